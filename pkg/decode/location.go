package decode

import (
	"errors"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// An anchor is what an offset counts from.
type anchor uint8

const (
	atPosition anchor = iota
	atStart
	atEnd
)

func (d *Decoder) origin(from anchor) int {
	switch from {
	case atStart:
		return d.start
	case atEnd:
		return d.end
	default:
		return d.position
	}
}

// A place is where an entry starts: offset bits after the anchor, plus its terms.
type place struct {
	anchor anchor
	offset int
	terms  []term
}

// A term is a part of a place that only a packet can tell.
type term struct {
	factor int
	value  mdb.IntegerValue
}

// maxTerms bounds a chain of entries that are each placed by the next, and vary.
const maxTerms = 64

func (p place) plus(factor int, value mdb.IntegerValue) place {
	if value.IsFixed() && inBounds(value.Fixed) {
		p.offset += factor * int(value.Fixed)
	} else {
		p.terms = append(slices.Clip(p.terms), term{factor, value})
	}
	return p
}

// seek moves to a place that depends on values.
type seek struct {
	anchor  anchor
	offset  int
	factors []int
	values  []condition.Integer
}

func (s *seek) decode(d *Decoder) bool {
	distance := s.offset
	for i := range s.values {
		value, ok := s.values[i].Value(d.cells)
		if distance += s.factors[i] * value; !ok || !inBounds(int64(distance)) {
			return d.stop(BadSize)
		}
	}
	d.position = d.origin(s.anchor) + distance
	return true
}

// locate moves to the start of an entry.
func (l *layout) locate(entry *mdb.Entry, backward map[*mdb.Entry]place) error {
	if entry.Location == nil {
		return nil
	}
	to, known := backward[entry]
	switch entry.Location.Reference {
	case mdb.ContainerEnd, mdb.NextEntry:
		if !known {
			return errors.New("an entry placed by its end needs a size that is known before it is read and, for nextEntry, a next entry that is not placed by the previous one")
		}
	case mdb.ContainerStart:
		to = place{anchor: atStart}.plus(1, entry.Location.Offset)
	default:
		to = place{anchor: atPosition}.plus(1, entry.Location.Offset)
	}
	if len(to.terms) == 0 {
		l.moveTo(to.anchor, to.offset)
		return nil
	}
	move := &seek{anchor: to.anchor, offset: to.offset}
	for _, t := range to.terms {
		value, err := l.conditions.Integer(t.value)
		if err != nil {
			return err
		}
		move.factors, move.values = append(move.factors, t.factor), append(move.values, value)
	}
	l.add(move)
	return nil
}

// backwardPlaces finds the starts of the entries whose locations give their ends.
func (c *compiler) backwardPlaces(entries []*mdb.Entry) map[*mdb.Entry]place {
	places := map[*mdb.Entry]place{}
	var next *place // the start of the following entry, if it is known
	for _, entry := range slices.Backward(entries) {
		following := next
		next = nil
		if entry.Location == nil || entry.Disabled {
			continue
		}
		offset := entry.Location.Offset
		var at place
		switch reference := entry.Location.Reference; {
		case reference == mdb.ContainerStart:
			at = place{anchor: atStart}.plus(1, offset)
		case reference == mdb.ContainerEnd:
			at = place{anchor: atEnd}.plus(-1, offset)
		case reference == mdb.NextEntry && following != nil:
			at = following.plus(-1, offset)
		default:
			continue
		}
		if entry.Location.Reference != mdb.ContainerStart {
			var ok bool
			if at, ok = c.startOf(entry, at); !ok || !inBounds(int64(at.offset)) || len(at.terms) > maxTerms {
				continue
			}
			places[entry] = at
		}
		if entry.IncludeCondition == nil {
			next = &at
		}
	}
	return places
}

// startOf returns where an entry starts if it ends at end. It fails for an
// entry whose size shows only as it is read.
func (c *compiler) startOf(entry *mdb.Entry, end place) (place, bool) {
	if size := c.entrySize(entry); size >= 0 {
		end.offset -= int(size)
		return end, true
	}
	if repeat := entry.Repeat; repeat != nil {
		gap := fixed(&repeat.Offset)
		stride := sum(c.occurrenceSize(entry), gap)
		end.offset += int(gap)
		return end.plus(-int(stride), repeat.Count), stride >= 0
	}
	if entry.Parameter == nil {
		return end, false
	}
	of, dimensions := entry.Parameter.Type, entry.Dimensions
	if of.Encoding != nil && of.Encoding.Size != nil {
		return end.plus(-1, *of.Encoding.Size), true
	}
	if len(dimensions) == 0 {
		dimensions = of.Dimensions
	}
	if _, err := c.table.First(entry.Parameter); err != nil || len(dimensions) == 0 {
		return end, false
	}
	stride := c.typeSize(of.ElementType, nil)
	for _, inner := range dimensions[1:] {
		stride = product(stride, elementCount(inner))
	}
	end.offset -= int(stride)
	return end.plus(-int(stride), dimensions[0].EndingIndex).plus(int(stride), dimensions[0].StartingIndex), stride >= 0
}

func inBounds(bits int64) bool { return -condition.MaxInteger <= bits && bits <= condition.MaxInteger }
