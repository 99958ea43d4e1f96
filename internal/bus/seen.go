package bus

import (
	"cmp"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"sort"
)

const (
	seenFormat = 1
	// maxHoles bounds a lane's memory. Past it, the oldest hole can no longer be filled.
	maxHoles = 1 << 14
)

// Seen remembers which IDs have passed, so that repeats can be dropped.
// The zero value is empty and ready. It is not safe for concurrent use.
type Seen struct {
	// MaxStreams, if not 0, is how many lanes of streams are remembered. The one
	// that has been quiet for longest is forgotten first.
	MaxStreams int

	lanes map[laneKey]*laneSeen
	last  *laneSeen
	clock uint64
}

type laneKey struct {
	stream uint64
	lane   uint32
}

type laneSeen struct {
	laneKey
	next, count, used uint64
	// holes lists, in order, the ordinals below next that have not come.
	holes []hole
}

type hole struct{ from, to uint64 } // to is excluded

// Admit reports whether the ID is new, and how many ordinals just before it are missing.
// A missing one that comes later is new too.
func (s *Seen) Admit(id ID) (fresh bool, skipped uint64) {
	l := s.lane(laneKey{id.Stream, id.Lane})
	if id.Ordinal >= l.next {
		if skipped = id.Ordinal - l.next; skipped > 0 {
			l.holes = append(l.holes, hole{l.next, id.Ordinal})
		}
		l.next = id.Ordinal + 1
	} else if !l.fill(id.Ordinal) {
		return false, 0
	}
	if len(l.holes) > maxHoles {
		l.holes = l.holes[1:]
	}
	l.count++
	return true, skipped
}

func (l *laneSeen) fill(ordinal uint64) bool {
	i := sort.Search(len(l.holes), func(i int) bool { return l.holes[i].to > ordinal })
	if i == len(l.holes) || l.holes[i].from > ordinal {
		return false
	}
	var rest []hole
	for _, h := range [...]hole{{l.holes[i].from, ordinal}, {ordinal + 1, l.holes[i].to}} {
		if h.from < h.to {
			rest = append(rest, h)
		}
	}
	l.holes = slices.Replace(l.holes, i, i+1, rest...)
	return true
}

func (s *Seen) lane(key laneKey) *laneSeen {
	if s.last != nil && s.last.laneKey == key {
		return s.last
	}
	l := s.lanes[key]
	if l == nil {
		if s.lanes == nil {
			s.lanes = map[laneKey]*laneSeen{}
		}
		for s.MaxStreams > 0 && len(s.lanes) >= s.MaxStreams {
			delete(s.lanes, slices.MinFunc(slices.Collect(maps.Values(s.lanes)), byUse).laneKey)
		}
		l = &laneSeen{laneKey: key}
		s.lanes[key] = l
	}
	s.clock++
	l.used, s.last = s.clock, l
	return l
}

func byUse(a, b *laneSeen) int { return cmp.Compare(a.used, b.used) }

// Count returns how many different IDs of a stream were admitted, in all its lanes.
func (s *Seen) Count(stream uint64) (count uint64) {
	for key, l := range s.lanes {
		if key.stream == stream {
			count += l.count
		}
	}
	return count
}

// MarshalBinary returns all but MaxStreams, in the format that docs/topics.md gives.
func (s *Seen) MarshalBinary() ([]byte, error) {
	data := []byte{seenFormat}
	put := func(numbers ...uint64) {
		for _, n := range numbers {
			data = binary.AppendUvarint(data, n)
		}
	}
	put(uint64(len(s.lanes)))
	for _, l := range slices.SortedFunc(maps.Values(s.lanes), byUse) {
		put(l.stream, uint64(l.lane), l.next, l.count, uint64(len(l.holes)))
		for _, h := range l.holes {
			put(h.from, h.to)
		}
	}
	return data, nil
}

// UnmarshalBinary replaces what is remembered. Empty data stands for nothing seen.
func (s *Seen) UnmarshalBinary(data []byte) error {
	read := Seen{}
	if len(data) > 0 {
		if data[0] != seenFormat {
			return errors.New("the list of seen ids has an unknown format")
		}
		c := cursor{data: data[1:]}
		for lanes := c.uvarint(); lanes > 0 && !c.failed; lanes-- {
			l := read.lane(laneKey{c.uvarint(), uint32(c.uvarint())})
			l.next, l.count = c.uvarint(), c.uvarint()
			for holes := c.uvarint(); holes > 0 && !c.failed; holes-- {
				l.holes = append(l.holes, hole{c.uvarint(), c.uvarint()})
			}
		}
		if c.failed || len(c.rest()) > 0 {
			return errors.New("the list of seen ids is damaged")
		}
	}
	read.MaxStreams = s.MaxStreams
	*s = read
	return nil
}
