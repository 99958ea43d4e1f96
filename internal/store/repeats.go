package store

import (
	"math"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// liveIDs is one query's own copy of the ids in a live shard.
type liveIDs struct {
	seen *bus.Seen
	// ends has the ordinal after the last in each lane that was asked about.
	ends map[bus.ID]uint64
}

// has may be asked once about each id, since it finds out by admitting it.
func (l *liveIDs) has(id bus.ID) bool {
	beyond := bus.ID{Stream: id.Stream, Lane: id.Lane, Ordinal: math.MaxInt64}
	end, known := l.ends[beyond]
	if !known {
		_, skipped := l.seen.Admit(beyond)
		end = beyond.Ordinal - skipped
		l.ends[beyond] = end
	}
	if id.Ordinal >= end {
		return false
	}
	fresh, _ := l.seen.Admit(id)
	return !fresh
}

// hides reports whether a row is the playback copy of a packet that also came live.
func (v *View) hides(s *segment, id bus.ID) bool {
	return s.playback && slices.ContainsFunc(v.live, func(l *liveIDs) bool { return l.has(id) })
}

// content is what makes two packets from different streams the same.
type content struct {
	time tai.Time
	hash uint64
}

// repeats reports whether the same packet has been answered from another stream.
// Like packets in one stream were each sent by the spacecraft, and all count.
func (q *sampleQuery) repeats(at *place, packet content) bool {
	if packet.hash == 0 {
		return false
	}
	if at.time != q.now || q.answered == nil {
		if q.now = at.time; q.answered == nil || len(q.answered) > 8 { // a map that has grown is slow to clear
			q.answered = map[content]uint64{}
		}
		clear(q.answered)
	}
	stream, found := q.answered[packet]
	if !found {
		q.answered[packet] = at.id.Stream
	}
	return found && stream != at.id.Stream
}
