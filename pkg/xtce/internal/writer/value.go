package writer

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// noMatch is the default that XTCE 1.3 demands of a list of lookups. No size,
// count, index or location can be this, so a packet that matches none still fails.
const noMatch = -999_999_999

func (w *Writer) integerValue(v mdb.IntegerValue) *node {
	switch {
	case v.Dynamic != nil:
		return w.dynamicValue(v.Dynamic)
	case v.Lookup != nil:
		return w.lookups(v.Lookup)
	}
	return textElement("FixedValue", format(v.Fixed))
}

func (w *Writer) dynamicValue(d *mdb.DynamicValue) *node {
	n := element("DynamicValue", w.instanceRef("ParameterInstanceRef", d.Ref))
	slope, intercept := d.Slope, d.Intercept
	if slope == 1 && intercept == 0 {
		return n
	}
	if w.version == V11 {
		if slope, intercept = math.Round(slope), math.Round(intercept); slope != d.Slope || intercept != d.Intercept {
			w.lose("adjustment", "a <LinearAdjustment> of slope %v and intercept %v, which must be integers", d.Slope, d.Intercept)
		}
	}
	return n.add(element("LinearAdjustment").set("slope", slope).set("intercept", intercept))
}

func (w *Writer) lookups(list *mdb.DiscreteLookupList) *node {
	row := func(l mdb.DiscreteLookup) *node { return w.criteria("DiscreteLookup", l.Match).set("value", l.Value) }
	n := element("DiscreteLookupList", each(list.Lookups, row)...)
	switch {
	case w.version == V13 && list.DefaultValue == nil:
		w.recast("lookup", "a <DiscreteLookupList> needs a default, and is given the impossible %d", noMatch)
		n.set("defaultValue", noMatch)
	case w.version == V13:
		n.set("defaultValue", *list.DefaultValue)
	case list.DefaultValue == nil:
	case *list.DefaultValue == noMatch:
		w.recast("lookup", "the impossible default of a <DiscreteLookupList> is not needed")
	default:
		always := alwaysTrue(firstTested(list.Lookups[0].Match))
		if always == nil {
			w.lose("lookup", "the default of a <DiscreteLookupList>")
			break
		}
		w.recast("lookup", "the default of a <DiscreteLookupList> is written as a last row that always matches")
		n.add(row(mdb.DiscreteLookup{Match: always, Value: *list.DefaultValue}))
	}
	return n
}
