package writer

import (
	"fmt"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) entry(e *mdb.Entry) *node {
	if e.Disabled { // without it, what follows would be read from the wrong bits
		w.report(mdb.Warning, "disabled-entry", fmt.Sprintf("the entry at %s is disabled by a fault, and is written as one of the parameter %s", e.Source, undefined))
		return element(string(mdb.ParameterRefEntry)).set("parameterRef", undefined)
	}
	n := w.placed(e)
	switch {
	case e.Kind == mdb.FixedValueEntry || e.Argument != "":
		return w.commandEntry(n, e)
	case e.Parameter != nil:
		n.set("parameterRef", w.ref(&e.Parameter.Definition))
	case e.Container != nil:
		n.set("containerRef", w.ref(&e.Container.Definition))
	case e.Stream != nil:
		n.set("streamRef", w.ref(&e.Stream.Definition))
	default:
		if w.renamedParameter && e.AliasNameSpace == "" {
			w.lose("name", "an indirect entry that may name a parameter which has to be renamed")
		}
		n.unless("", "aliasNameSpace", e.AliasNameSpace).add(w.instanceRef("ParameterInstance", e.ParameterInstance))
	}
	switch e.Kind {
	case mdb.ParameterRefEntry, mdb.ArrayParameterRefEntry:
		w.arrayEntry(n, e, e.Parameter.QualifiedName, e.Parameter.Type)
	case mdb.ParameterSegmentRefEntry, mdb.ContainerSegmentRefEntry, mdb.StreamSegmentEntry:
		n.setIf(e.Order >= 0, "order", w.segmentOrder(e)).set("sizeInBits", e.SizeInBits)
	}
	return n
}

// placed starts an entry with what all kinds share.
func (w *Writer) placed(e *mdb.Entry) *node {
	defer w.withArgumentForms(w.command != nil)()
	has := w.brief()
	if e.Kind != mdb.FixedValueEntry {
		has &^= forName
	}
	n := w.described(string(e.Kind), &e.Description, has)
	ancillary := n.children // here it comes last
	n.children = nil
	open := func(v mdb.IntegerValue) bool { return v.Lookup != nil && v.Lookup.DefaultValue == nil }
	if w.version == V13 && (e.Location != nil && open(e.Location.Offset) || e.Repeat != nil && open(e.Repeat.Offset)) {
		w.report(mdb.Warning, "lookup", fmt.Sprintf("in %s, a packet that matches no lookup of a location or an offset will be reported as too short", w.version))
	}
	if e.Location != nil {
		n.add(element("LocationInContainerInBits", w.integerValue(e.Location.Offset)).set("referenceLocation", e.Location.Reference))
	}
	if e.Repeat != nil {
		repeat := element("RepeatEntry", element("Count", w.integerValue(e.Repeat.Count)))
		if e.Repeat.Offset != (mdb.IntegerValue{}) {
			repeat.add(element("Offset", w.integerValue(e.Repeat.Offset)))
		}
		n.add(repeat)
	}
	n.add(w.criteria("IncludeCondition", e.IncludeCondition))
	if w.version > V11 && w.command == nil {
		n.add(w.timeAssociation(e.TimeAssociation))
	} else if e.TimeAssociation != nil {
		w.lose("time-association", "the <TimeAssociation> of an entry")
	}
	return n.add(ancillary...)
}

func (w *Writer) arrayEntry(n *node, e *mdb.Entry, name string, t *mdb.DataType) {
	defer w.withArgumentForms(e.Argument != "")()
	dimensions := e.Dimensions
	if w.version == V11 && t.Kind == mdb.ArrayType && dimensions == nil {
		w.recast("dimensions", "the entry of %s takes the dimensions of its type", name)
		n.name, dimensions = "Array"+strings.TrimPrefix(n.name, "Array"), t.Dimensions
	}
	if w.command != nil && w.version > V11 && dimensions == nil && strings.HasPrefix(n.name, "Array") {
		w.recast("dimensions", "the array entry of %s has no dimensions, and is written as a plain one", name)
		n.name = strings.TrimPrefix(n.name, "Array")
	}
	if e.LastEntryForThisArrayInstance && w.version > V11 {
		w.omit("last-entry", "lastEntryForThisArrayInstance")
	}
	n.setIf(e.LastEntryForThisArrayInstance && w.version == V11, "lastEntryForThisArrayInstance", true).add(w.dimensions(dimensions))
}
