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

// A place is where an entry starts: offset bits after the anchor, and then
// moved by distance, forwards or backwards.
type place struct {
	anchor    anchor
	offset    int
	distance  mdb.IntegerValue
	backwards bool
}

// seek moves to a place that depends on a value.
type seek struct {
	anchor            anchor
	offset, direction int
	distance          condition.Integer
}

func (s *seek) decode(d *Decoder) bool {
	distance, ok := s.distance.Value(d.cells)
	if !ok {
		return d.stop(BadSize)
	}
	d.position = d.origin(s.anchor) + s.offset + s.direction*distance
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
			return errors.New("an entry placed by its end needs a fixed size and, for nextEntry, a next entry that is not placed by the previous one")
		}
	case mdb.ContainerStart:
		to = place{anchor: atStart, distance: entry.Location.Offset}
	default:
		to = place{anchor: atPosition, distance: entry.Location.Offset}
	}
	distance, err := l.conditions.Integer(to.distance)
	if err != nil {
		return err
	}
	direction := 1
	if to.backwards {
		direction = -1
	}
	if bits, fixed := distance.Fixed(); fixed {
		l.moveTo(to.anchor, to.offset+direction*bits)
	} else {
		l.add(&seek{to.anchor, to.offset, direction, distance})
	}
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
			at = place{anchor: atStart, distance: offset}
		case reference == mdb.ContainerEnd:
			at = place{anchor: atEnd, distance: offset, backwards: true}
		case reference == mdb.NextEntry && following != nil && offset.IsFixed() && inBounds(offset.Fixed):
			at = *following
			at.offset -= int(offset.Fixed)
		default:
			continue
		}
		if entry.Location.Reference != mdb.ContainerStart {
			size := c.entrySize(entry)
			if size < 0 || !inBounds(int64(at.offset)-size) {
				continue
			}
			at.offset -= int(size)
			places[entry] = at
		}
		if entry.IncludeCondition == nil {
			next = &at
		}
	}
	return places
}

func inBounds(bits int64) bool { return -condition.MaxInteger <= bits && bits <= condition.MaxInteger }
