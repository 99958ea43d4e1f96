package decode

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// sizeOf returns the SizeInBits of a container's BinaryEncoding, or nil.
func sizeOf(from *mdb.SequenceContainer) *mdb.IntegerValue {
	if from.BinaryEncoding == nil {
		return nil
	}
	return from.BinaryEncoding.Size
}

// sizedAfter returns how many entries must be decoded before a container's
// size is known: a record often holds its own length.
func sizedAfter(from *mdb.SequenceContainer) int {
	size := sizeOf(from)
	if size == nil {
		return 0
	}
	var needed []*mdb.Parameter
	if size.Dynamic != nil {
		needed = append(needed, size.Dynamic.Ref.Parameter)
	}
	if size.Lookup != nil {
		for _, row := range size.Lookup.Lookups {
			needed = appendTested(needed, row.Match)
		}
	}
	count := 0
	for _, parameter := range needed {
		seen := map[*mdb.SequenceContainer]bool{}
		count = max(count, 1+slices.IndexFunc(from.Entries, func(e *mdb.Entry) bool { return places(e, parameter, seen) }))
	}
	return count
}

// appendTested appends the parameters that criteria read.
func appendTested(list []*mdb.Parameter, criteria *mdb.MatchCriteria) []*mdb.Parameter {
	if test := criteria.Comparison; test != nil {
		list = append(list, test.Left.Parameter)
		if test.Right != nil {
			list = append(list, test.Right.Parameter)
		}
	}
	if criteria.CustomAlgorithm != nil {
		for _, input := range criteria.CustomAlgorithm.Inputs {
			list = append(list, input.Ref.Parameter)
		}
	}
	for _, part := range slices.Concat(criteria.All, criteria.Any) {
		list = appendTested(list, part)
	}
	return list
}

// places reports whether an entry, or a container under it, holds a parameter.
func places(entry *mdb.Entry, parameter *mdb.Parameter, seen map[*mdb.SequenceContainer]bool) bool {
	for part := entry.Container; part != nil && !seen[part]; part = part.BaseContainer {
		seen[part] = true
		if slices.ContainsFunc(part.Entries, func(e *mdb.Entry) bool { return places(e, parameter, seen) }) {
			return true
		}
	}
	return entry.Parameter == parameter
}

// declareSize adds the step that gives a container the size that it declares, if any.
func (l *layout) declareSize(from *mdb.SequenceContainer) error {
	declared := sizeOf(from)
	if declared == nil {
		return nil
	}
	size, err := l.conditions.Integer(*declared)
	if err == nil {
		l.add(&setEnd{size})
	}
	return err
}

type setEnd struct{ size condition.Integer }

func (s *setEnd) decode(d *Decoder) bool {
	size, ok := s.size.Value(d.cells)
	if !ok || size < 0 {
		return d.stop(BadSize)
	}
	d.end = d.start + size
	if _, fixed := s.size.Fixed(); fixed {
		return true
	}
	// What lies past a length that the packet gives belongs to something else.
	d.size = min(d.size, d.end)
	return d.reach <= d.end || d.stop(BadSize)
}

// fill adds the step that consumes the rest of a container, if it or a base declares a size.
func (l *layout) fill(from *mdb.SequenceContainer) {
	for part := from; part != nil; part = part.BaseContainer {
		if sizeOf(part) != nil {
			l.add(fillToEnd{inherited: part != from})
			return
		}
	}
}

type fillToEnd struct{ inherited bool }

func (f fillToEnd) decode(d *Decoder) bool {
	if f.inherited && d.position >= d.end {
		return true // the base's size was that of its own entries
	}
	d.position = d.end
	_, ok := d.take(0)
	return ok
}
