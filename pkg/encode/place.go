package encode

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// shown is a value that has been placed, as text.
type shown struct {
	value, raw string
	origin     Origin
	composite  bool
	label      string // what precedes it in an aggregate
}

func join(opening string, parts []shown, closing string) shown {
	whole := shown{composite: true, origin: Default}
	values, raws := make([]string, len(parts)), make([]string, len(parts))
	for i, part := range parts {
		if !part.composite {
			part.value, part.raw = quote(part.value), quote(part.raw)
		}
		values[i], raws[i] = part.label+part.value, part.label+part.raw
		if whole.origin != Given && part.origin != Default && part.origin != Computed {
			whole.origin = part.origin
		}
	}
	whole.value, whole.raw = opening+strings.Join(values, ", ")+closing, opening+strings.Join(raws, ", ")+closing
	return whole
}

func (r *run) placeArgument(s subject, dimensions []mdb.Dimension) error {
	result, err := r.place(s, dimensions)
	r.record(s, result)
	return err
}

func (r *run) record(s subject, result shown) {
	if s.stated != nil && result.composite {
		result.origin = s.origin
	}
	r.sent[s.name] = Sent{Name: s.name, Value: result.value, Raw: result.raw, Origin: result.origin}
}

// place lays out a value of any type. After a fault in a value it goes on, to find the others.
func (r *run) place(s subject, dimensions []mdb.Dimension) (shown, error) {
	if err := r.step(); err != nil {
		return shown{}, err
	}
	switch s.of.Kind {
	case mdb.AggregateType:
		return r.placeMembers(s)
	case mdb.ArrayType:
		if len(dimensions) == 0 {
			dimensions = s.of.Dimensions
		}
		return r.placeElements(s, dimensions, 0)
	}
	result, err := r.placeScalar(s)
	if err == nil || errors.Is(err, errShort) {
		return result, err
	} else if r.refuse(s, err); r.decoding {
		return result, errReported
	}
	return result, nil
}

// misfit lists a value of the wrong shape.
func (r *run) misfit(s subject, err error) (shown, error) {
	if errors.Is(err, errShort) {
		return shown{}, err
	} else if r.refuse(s, err); r.decoding {
		return shown{}, errReported
	}
	return shown{}, nil
}

func (r *run) placeMembers(s subject) (shown, error) {
	if n, _ := s.chosen(); n != nil && !r.reads(s) {
		if n.members == nil {
			return r.misfit(s, fmt.Errorf("it takes members in braces; allowed: %s", r.set.allowed(s.of, 0)))
		}
		for _, name := range slices.Sorted(maps.Keys(n.members)) {
			if _, err := findMember(s.of, name); err != nil {
				return r.misfit(s, err)
			}
		}
	}
	r.enclosing = append(r.enclosing, s)
	defer func() { r.enclosing = r.enclosing[:len(r.enclosing)-1] }()
	parts := make([]shown, len(s.of.Members))
	for i, member := range s.of.Members {
		var err error
		if parts[i], err = r.place(s.member(member), nil); err != nil {
			return shown{}, err
		}
		parts[i].label = member.Name + ": "
	}
	return join("{", parts, "}"), nil
}

func (r *run) placeElements(s subject, dimensions []mdb.Dimension, dimension int) (shown, error) {
	first, count, err := r.elements(s, dimensions, dimension)
	if err != nil {
		return r.misfit(s, err)
	}
	var parts []shown
	for i := 0; i < count || count < 0 && r.position < r.inputEnd(); i++ {
		var part shown
		if element := s.index(dimension, first+i, first); dimension == fields.Rank(s.of)-1 {
			part, err = r.place(element, nil)
		} else if err = r.step(); err == nil {
			part, err = r.placeElements(element, dimensions, dimension+1)
		}
		if err != nil {
			return shown{}, err
		}
		parts = append(parts, part)
	}
	return join("[", parts, "]"), nil
}

// elements returns a dimension's first index and count. A count of -1 is the rest of the input.
func (r *run) elements(s subject, dimensions []mdb.Dimension, dimension int) (first, count int, err error) {
	n, _ := s.chosen()
	if r.reads(s) {
		n = nil
	}
	switch {
	case n != nil && !n.isList:
		return 0, 0, fmt.Errorf("it takes a list in brackets; allowed: %s", r.set.allowed(s.of, 0))
	case dimension >= len(dimensions) && n != nil:
		return 0, len(n.items), nil
	case dimension >= len(dimensions) && r.reads(s):
		return 0, -1, nil
	case dimension >= len(dimensions):
		return 0, 0, errMissing
	case r.reads(s) && r.unsent(dimensions[dimension].EndingIndex):
		return firstIndex(s.of, dimension), -1, nil
	}
	first, count, err = r.span(dimensions[dimension])
	if err == nil && n != nil && (len(n.items) > count || len(n.items) < count && !n.sparse) {
		err = fmt.Errorf("it has %d elements, and must have %d", len(n.items), count)
	}
	return first, count, err
}

func (r *run) placeScalar(s subject) (shown, error) {
	t := r.set.scalar(s.of)
	if t.fault != nil && !r.dry {
		return shown{}, t.fault
	}
	if r.reads(s) && t.checks.whole == nil {
		if err := r.read(s, t); err != nil {
			return shown{}, err
		}
	}
	v, err := r.evaluate(s)
	if err != nil {
		return shown{}, err
	}
	result := shown{value: t.format(v.engineering), raw: textOf(v.raw), origin: v.origin}
	if r.dry {
		return result, nil
	}
	f := &field{Field: Field{Name: s.name, Value: result.value, Raw: result.raw, Origin: v.origin}, key: s.name, scalar: t}
	if t.blob != nil {
		f.Size, err = r.writeBlob(s.name, t.blob, v.raw)
	} else {
		f.Size, f.encoding, err = t.number.Size, &t.number, r.writeNumber(t, v.raw)
	}
	if err != nil {
		return shown{}, err
	}
	r.add(f)
	err = r.protect(f)
	f.written = r.bitsOf(f)
	return result, err
}

func (r *run) writeNumber(t *scalar, raw record.Scalar) error {
	if err := r.reserve(t.number.Size); err != nil {
		return err
	}
	encoding := &t.checks.payload
	pattern, _ := encoding.Pattern(raw.Word) // quantize has seen that it fits
	if place := t.checks.parityBit; place >= 0 {
		encoding, pattern = &t.number, number.Pattern{Low: pattern.Low>>place<<(place+1) | pattern.Low&(1<<place-1)}
	}
	encoding.Write(r.data, r.position, pattern)
	return nil
}
