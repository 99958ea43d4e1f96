package store

import (
	"math"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// shardIDs is one query's own copy of the ids in a shard.
type shardIDs struct {
	seen *bus.Seen
	// ends has the ordinal after the last in each lane that was asked about.
	ends map[bus.ID]uint64
}

// has finds out by admitting the id, so it may remember one that it was asked about.
func (l *shardIDs) has(id bus.ID) bool {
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

// hides reports whether a row has the id of one in an earlier shard, as when a
// file has come both live and as playback.
func (v *View) hides(s *segment, id bus.ID) bool {
	return slices.ContainsFunc(v.shards[:s.shard], func(l *shardIDs) bool { return l.has(id) })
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
