package writer

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// arrayUse says how an array type is used. XTCE 1.1 gives an array's dimensions
// in its entries alone, and later versions demand them in its type.
type arrayUse struct {
	nested     bool            // in an aggregate or another array
	entered    bool            // a container has an entry of this type
	dimensions []mdb.Dimension // those of the entry that reaches furthest
}

func findArrayUses(db *mdb.Database) map[*mdb.DataType]*arrayUse {
	uses := map[*mdb.DataType]*arrayUse{}
	of := func(t *mdb.DataType) *arrayUse {
		if t == nil || t.Kind != mdb.ArrayType {
			return &arrayUse{}
		}
		if uses[t] == nil {
			uses[t] = &arrayUse{}
		}
		return uses[t]
	}
	var visit func(systems []*mdb.SpaceSystem)
	visit = func(systems []*mdb.SpaceSystem) {
		for _, s := range systems {
			for _, t := range slices.Concat(s.ParameterTypes, s.ArgumentTypes) {
				of(t)
				of(t.ElementType).nested = true
				for _, m := range t.Members {
					of(m.Type).nested = true
				}
			}
			visit(s.Children)
		}
	}
	visit(db.Systems)
	enter := func(e *mdb.Entry, t *mdb.DataType) {
		use := of(t)
		use.entered = true
		if len(e.Dimensions) > 0 && (use.dimensions == nil || e.Dimensions[0].EndingIndex.Fixed > use.dimensions[0].EndingIndex.Fixed) {
			use.dimensions = e.Dimensions
		}
	}
	for _, c := range allContainers(db) {
		for _, e := range c.Entries {
			if !c.Disabled && !e.Disabled && e.Parameter != nil {
				enter(e, e.Parameter.Type)
			}
		}
	}
	for _, c := range db.Commands {
		if c.Disabled || c.CommandContainer == nil {
			continue
		}
		for _, e := range c.CommandContainer.Entries {
			if a := c.Argument(e.Argument); a != nil {
				enter(e, a.Type)
			}
		}
	}
	return uses
}

func (w *Writer) array(n *node, t *mdb.DataType) *node {
	n.set("arrayTypeRef", w.ref(&t.ElementType.Definition))
	use, dimensions := w.arrays[t], t.Dimensions
	if w.version == V11 {
		switch {
		case dimensions == nil:
		case use.nested:
			w.lose("dimensions", "the dimensions of an array within an aggregate or another array")
		case use.entered:
			w.recast("dimensions", "its dimensions move to its entries")
		default:
			w.omit("dimensions", "the <DimensionList> of an array that no container holds")
		}
		return n.set("numberOfDimensions", t.NumberOfDimensions)
	}
	if dimensions == nil {
		if use.nested {
			w.lose("dimensions", "an array of unknown size within an aggregate or another array")
		}
		if dimensions = use.dimensions; dimensions != nil {
			w.recast("dimensions", "the type needs dimensions, and takes those of an entry")
		} else {
			w.report(mdb.Warning, "dimensions", fmt.Sprintf("%s needs dimensions, and no entry gives any; the array is written with one element", w.version))
			dimensions = make([]mdb.Dimension, t.NumberOfDimensions)
		}
	}
	return n.add(w.dimensions(dimensions))
}

func (w *Writer) dimensions(list []mdb.Dimension) *node {
	return wrap("DimensionList", each(list, func(d mdb.Dimension) *node {
		return element("Dimension", element("StartingIndex", w.integerValue(d.StartingIndex)), element("EndingIndex", w.integerValue(d.EndingIndex)))
	})...)
}
