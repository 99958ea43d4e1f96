package store

import (
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// shardIDs is one query's own copy of the ids in a shard.
type shardIDs struct {
	id   ShardID
	seen *bus.Seen
}

// repeated is what a view knows of the rows that it must not answer.
type repeated struct {
	// both has the streams that came live and as playback, and whose repeats may still be there.
	both       map[uint64]bool
	replaced   []replaced
	applied    uint64
	copies     idSet
	withCopies bool
	only       func(bus.ID) bool
}

// WithCopies has a view of packets also answer with those that had come by
// another route before, and so with all that each link received. It returns v.
func (v *View) WithCopies() *View {
	v.withCopies = true
	return v
}

func (v *View) learnRepeats(ctx context.Context, p *picture, kind Kind, spacecraft string) error {
	l := p.upkeep.ledger
	if kind == Values || kind == Packets {
		v.copies, v.applied = l.Copies, l.Applied
	}
	for _, r := range l.Replaced {
		if kind == Values && r.Spacecraft == spacecraft {
			v.replaced = append(v.replaced, r)
		}
	}
	played, unsettled := map[uint64]bool{}, map[uint64]bool{}
	for _, s := range v.segments {
		for _, stream := range s.Streams {
			played[stream], unsettled[stream] = played[stream] || s.playback(), unsettled[stream] || s.unsettled
		}
	}
	v.both = map[uint64]bool{}
	for stream := range played {
		for _, shard := range v.shards {
			if shard.id.Playback || !played[stream] || !unsettled[stream] {
				continue
			}
			if err := v.store.unshelve(ctx, shard.id, p.shards[shard.id].number, stream, shard.seen); err != nil {
				return err
			}
			v.both[stream] = v.both[stream] || shard.seen.Count(stream) > 0
		}
	}
	return nil
}

// hides reports whether a row is superseded, or is the copy of a packet that came first by another route.
func (v *View) hides(s *segment, id bus.ID) bool {
	return !v.withCopies && (s.Copies || len(v.copies) > 0 && v.copies.has(id)) || v.superseded(s, id) || v.only != nil && !v.only(id)
}

// superseded reports whether a row has been reprocessed, or came as playback and then live with the same id.
func (v *View) superseded(s *segment, id bus.ID) bool {
	for i := range v.replaced {
		if r := &v.replaced[i]; r.Generation > s.Generation && r.IDs.has(id) {
			return true
		}
	}
	return s.playback() && v.both[id.Stream] &&
		slices.ContainsFunc(v.shards, func(l *shardIDs) bool { return !l.id.Playback && l.seen.Has(id) })
}

// mayHide is false only if hides is false for all of a segment's rows.
func (v *View) mayHide(s *segment) bool {
	return v.only != nil || s.Copies || v.copies.touches(s.Streams) || v.maySupersede(s)
}

func (v *View) maySupersede(s *segment) bool {
	return s.playback() && slices.ContainsFunc(s.Streams, func(stream uint64) bool { return v.both[stream] }) ||
		slices.ContainsFunc(v.replaced, func(r replaced) bool {
			return r.Generation > s.Generation && (s.unsettled || r.Generation > v.applied) && r.IDs.touches(s.Streams)
		})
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
