package xtce

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// yamcsIgnore is what Yamcs databases write where the schema demands a dynamic
// size, but a terminator, a tag or an algorithm gives it.
const yamcsIgnore = "_yamcs_ignore"

// maxOccurrences limits the elements of an array and the repeats of an entry.
// No packet may give more values than this.
const maxOccurrences = 1 << 20

// readIntegerValue reads an IntegerValueType. A fixed one must be at least low.
func readIntegerValue(parent element, low int64) (v mdb.IntegerValue) {
	switch e := parent.needChild("FixedValue", "DynamicValue", "DiscreteLookupList"); e.Name() {
	case "FixedValue":
		v.Fixed = e.toInteger("the value", e.TakeText(), low, maxCount)
	case "DynamicValue":
		v.Dynamic = readDynamicValue(e)
	case "DiscreteLookupList":
		v.Lookup = readLookups(e)
	}
	return v
}

func readDynamicValue(e element) *mdb.DynamicValue {
	adjustment := e.child("LinearAdjustment")
	return &mdb.DynamicValue{Ref: e.needInstanceRef().sizeRef(), Slope: adjustment.float("slope", 1), Intercept: adjustment.float("intercept", 0)}
}

func readLookups(e element) *mdb.DiscreteLookupList {
	list := &mdb.DiscreteLookupList{Source: e.source()}
	if text, ok := e.attr("defaultValue"); ok {
		list.DefaultValue = new(e.toInteger("defaultValue", text, math.MinInt32, maxCount))
	}
	e.needChild("DiscreteLookup")
	for row := range e.each("DiscreteLookup") {
		row.need("value")
		list.Lookups = append(list.Lookups, mdb.DiscreteLookup{Match: readCriteria(row), Value: int64(row.integer("value", 0, math.MinInt32))})
	}
	return list
}

// readSize reads the size of a string or of binary data, with or without a
// <Fixed> around it. It returns nil if none is given.
func readSize(e element) *mdb.IntegerValue {
	if fixed := e.child("Fixed"); fixed.Exists() {
		e = fixed
	}
	value := e.child("FixedValue", "DynamicValue", "DiscreteLookupList")
	if !value.Exists() {
		return nil
	}
	parameter, _ := value.child("ParameterInstanceRef").attr("parameterRef")
	argument, _ := value.child("ArgumentInstanceRef").attr("argumentRef")
	if parameter == yamcsIgnore || argument == yamcsIgnore {
		value.warnf("irregular", "%s is a placeholder of Yamcs, and is read as no size", yamcsIgnore)
		value.Close()
		return nil
	}
	size := readIntegerValue(e, -1)
	if size.Fixed < 0 {
		value.warnf("irregular", "a size of -1 is a placeholder of Yamcs, and is read as no size")
		return nil
	}
	return &size
}

func readDimensions(list element) (dimensions []mdb.Dimension) {
	list.needChild("Dimension", "Size")
	for e := range list.each("Dimension", "Size") {
		if e.Name() == "Size" {
			e.warnf("irregular", "<Size> in <DimensionList> is not XTCE, and is read as the indexes from 0 to size-1")
			dimensions = append(dimensions, mdb.Dimension{EndingIndex: lessOne(readIntegerValue(e, 0))})
			continue
		}
		d := mdb.Dimension{
			StartingIndex: readIntegerValue(e.needChild("StartingIndex"), 0),
			EndingIndex:   readIntegerValue(e.needChild("EndingIndex"), -1),
		}
		if first, last := d.StartingIndex, d.EndingIndex; first.IsFixed() && last.IsFixed() && last.Fixed < first.Fixed-1 {
			e.faultf("value", "the dimension ends at index %d, before its start at %d", last.Fixed, first.Fixed)
		}
		dimensions = append(dimensions, d)
	}
	elements := 1.0 // a product of many dimensions would overflow an integer
	for _, d := range dimensions {
		if d.StartingIndex.IsFixed() && d.EndingIndex.IsFixed() {
			elements *= float64(d.EndingIndex.Fixed - d.StartingIndex.Fixed + 1)
		}
	}
	if elements > maxOccurrences {
		list.faultf("limit", "the array has %.0f elements, and the limit is %d", elements, maxOccurrences)
	}
	return dimensions
}

func lessOne(v mdb.IntegerValue) mdb.IntegerValue {
	switch {
	case v.Dynamic != nil:
		v.Dynamic.Intercept--
	case v.Lookup != nil:
		for i := range v.Lookup.Lookups {
			v.Lookup.Lookups[i].Value--
		}
		if v.Lookup.DefaultValue != nil {
			*v.Lookup.DefaultValue--
		}
	default:
		v.Fixed--
	}
	return v
}

// scaled turns a number of units into one of bits.
func scaled(e element, v mdb.IntegerValue, unit int64) mdb.IntegerValue {
	scale := func(n *int64) {
		if *n *= unit; max(*n, -*n) > maxCount && unit != 1 {
			e.faultf("limit", "<%s> is more than %d bits, which is the limit", e.Name(), maxCount)
		}
	}
	switch {
	case v.Dynamic != nil:
		v.Dynamic.Slope *= float64(unit)
		v.Dynamic.Intercept *= float64(unit)
	case v.Lookup != nil:
		for i := range v.Lookup.Lookups {
			scale(&v.Lookup.Lookups[i].Value)
		}
		if v.Lookup.DefaultValue != nil {
			scale(v.Lookup.DefaultValue)
		}
	default:
		scale(&v.Fixed)
	}
	return v
}
