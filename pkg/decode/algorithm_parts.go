package decode

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// maxParts bounds the members and elements of one input, output or local parameter.
const maxParts = 1024

// A valuePart is what a reference names: one value, or an aggregate or array of parts.
type valuePart struct {
	ref   mdb.ParameterInstanceRef
	parts []*valuePart

	// For one value: its field, and its cells as an input or its target as an output.
	record.Selection
	value, raw condition.Operand
	target     *target
}

// member returns a part's name in its aggregate, or "" for an array's element.
func (p *valuePart) member() string { return p.ref.Path[len(p.ref.Path)-1].Member }

func (p *valuePart) leaves(yield func(*valuePart) bool) { p.walk(yield) }

func (p *valuePart) walk(yield func(*valuePart) bool) bool {
	if p.parts == nil {
		return yield(p)
	}
	return !slices.ContainsFunc(p.parts, func(inner *valuePart) bool { return !inner.walk(yield) })
}

// A location is where a reference's path leads.
type location struct {
	record.Selection // of the first field there
	of               *mdb.DataType
	dimension        int // the next one, if of is an array
}

func locate(table *fields.Table, ref *mdb.ParameterInstanceRef) (at location, err error) {
	if at.ID, err = table.First(ref.Parameter); err != nil {
		return at, err
	}
	at.of = ref.Parameter.Type
	for _, step := range ref.Path {
		if at.of.Kind == mdb.ArrayType {
			at.Indexes = append(at.Indexes, uint32(step.Index))
			if at.dimension++; at.dimension == fields.Rank(at.of) {
				at.of, at.dimension = at.of.ElementType, 0
			}
			continue
		}
		for _, member := range at.of.Members {
			if member.Name == step.Member {
				at.of = member.Type
				break
			}
			at.ID += table.Count(member.Type)
		}
	}
	return at, nil
}

// selectAll returns a selection for each field under a reference.
func selectAll(table *fields.Table, ref *mdb.ParameterInstanceRef) (selections []record.Selection, err error) {
	at, err := locate(table, ref)
	if err != nil {
		return nil, err
	}
	for i := range table.Count(at.of) {
		selections = append(selections, record.Selection{ID: at.ID + i, Indexes: at.Indexes})
	}
	return selections, nil
}

func newPart(table *fields.Table, ref *mdb.ParameterInstanceRef) (*valuePart, error) {
	all := []*valuePart{{ref: *ref}}
	for i := 0; i < len(all); i++ {
		p := all[i]
		at, err := locate(table, &p.ref)
		if err != nil {
			return nil, err
		}
		p.Selection = at.Selection
		steps, ok := at.steps()
		switch {
		case !ok:
			return nil, fmt.Errorf("the array %s has no fixed size", ref.Parameter.Name)
		case len(all)-1+len(steps) > maxParts:
			return nil, fmt.Errorf("%s has more than %d members and elements", ref.Parameter.Name, maxParts)
		case at.of.Kind == mdb.ArrayType, at.of.Kind == mdb.AggregateType:
			p.parts = make([]*valuePart, len(steps))
		}
		for n, step := range steps {
			p.parts[n] = &valuePart{ref: p.ref}
			p.parts[n].ref.Path = append(slices.Clip(p.ref.Path), step)
		}
		all = append(all, p.parts...)
	}
	return all[0], nil
}

// steps lists the ways on from a location, up to one more than maxParts. It
// fails for an array whose size is not fixed.
func (at location) steps() (steps []mdb.PathStep, ok bool) {
	if at.of.Kind != mdb.ArrayType {
		for _, member := range at.of.Members {
			steps = append(steps, mdb.PathStep{Member: member.Name})
		}
		return steps, true
	}
	if at.dimension >= len(at.of.Dimensions) {
		return nil, false
	}
	span := at.of.Dimensions[at.dimension]
	for index := span.StartingIndex.Fixed; index <= span.EndingIndex.Fixed && len(steps) <= maxParts; index++ {
		steps = append(steps, mdb.PathStep{Index: int(index)})
	}
	return steps, span.StartingIndex.IsFixed() && span.EndingIndex.IsFixed()
}
