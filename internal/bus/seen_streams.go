package bus

import (
	"maps"
	"slices"
	"sort"
)

// Has reports whether Admit would call the ID a repeat.
func (s *Seen) Has(id ID) bool {
	l := s.lanes[laneKey{id.Stream, id.Lane}]
	if l == nil || id.Ordinal >= l.next {
		return false
	}
	i := sort.Search(len(l.holes), func(i int) bool { return l.holes[i].to > id.Ordinal })
	return i == len(l.holes) || l.holes[i].from > id.Ordinal
}

// Streams lists the streams that are remembered, from the one used last.
func (s *Seen) Streams() (streams []uint64) {
	listed := map[uint64]bool{}
	for _, l := range slices.Backward(slices.SortedFunc(maps.Values(s.lanes), byUse)) {
		if !listed[l.stream] {
			listed[l.stream], streams = true, append(streams, l.stream)
		}
	}
	return streams
}

// MoveTo forgets a stream, and has another Seen remember it.
func (s *Seen) MoveTo(other *Seen, stream uint64) {
	for key, l := range s.lanes {
		if key.stream == stream {
			moved := other.lane(key)
			moved.next, moved.count, moved.holes = l.next, l.count, l.holes
			delete(s.lanes, key)
		}
	}
	s.last = nil
}
