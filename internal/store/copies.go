package store

import (
	"cmp"
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// findCopies looks through a view of values for packets with the bytes and the
// time of one that came earlier in another stream. It reads only where an
// unsettled segment shares a time with another stream.
func (v *View) findCopies(ctx context.Context, found func(copied, first bus.ID)) error {
	for _, c := range v.contested() {
		var now tai.Time
		firsts := map[uint64]bus.ID{}
		visit := func(at *place, hash uint64) {
			if at.time != now {
				now = at.time
				clear(firsts)
			}
			if first, known := firsts[hash]; !known {
				firsts[hash] = at.id
			} else if first.Stream != at.id.Stream {
				found(at.id, first)
			}
		}
		err := v.merge(ctx, c.from, c.to, func(s *segment) bool { return c.segments[s] }, func(r *groupReader) cursor {
			return &hashCursor{reader: r, places: r.places(columnTime), hashes: r.column(columnHash), row: -1, contest: c, visit: visit}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// findRenewedCopies looks through a view of packets for copies that were set
// aside as playback, and have come again live with the same id. findCopies
// misses those that have been reprocessed, since their values are superseded.
func (v *View) findRenewedCopies(ctx context.Context, l *ledger, found func(bus.ID)) error {
	var runs []run
	for _, s := range v.segments {
		if s.Copies && v.maySupersede(s) {
			for i := range s.Groups {
				runs = append(runs, run{segment: s, group: i})
			}
		}
	}
	return v.eachGroup(ctx, runs, func(_ int, r *groupReader) error {
		for _, at := range r.places(columnReceived) {
			reprocessed := func(by replaced) bool { return by.Spacecraft == r.Spacecraft && by.IDs.has(at.id) }
			if v.superseded(r.segment, at.id) && slices.ContainsFunc(l.Replaced, reprocessed) {
				found(at.id)
			}
		}
		return nil
	})
}

// contest is a span of time in which segments of several streams overlap.
type contest struct {
	from, to tai.Time
	segments map[*segment]bool
}

// contested returns the contests in order. None overlaps another.
func (v *View) contested() (contests []*contest) {
	type bounded struct {
		*segment
		group
	}
	var all, open []bounded
	for _, s := range v.segments {
		all = append(all, bounded{s, s.span()})
	}
	slices.SortFunc(all, func(a, b bounded) int { return cmp.Compare(a.First, b.First) })
	for _, b := range all {
		open = append(slices.DeleteFunc(open, func(a bounded) bool { return a.Last < b.First }), b)
		for _, a := range open {
			oneStream := len(a.Streams) == 1 && slices.Equal(a.Streams, b.Streams)
			// The same bytes match the same container, unless the database has changed.
			if oneStream || !a.unsettled && !b.unsettled || a.Database == b.Database && a.Container != b.Container {
				continue
			}
			if len(contests) == 0 || contests[len(contests)-1].to < tai.Time(b.First) {
				contests = append(contests, &contest{tai.Time(b.First), tai.Time(b.First), map[*segment]bool{}})
			}
			c := contests[len(contests)-1]
			c.to, c.segments[a.segment], c.segments[b.segment] = max(c.to, tai.Time(min(a.Last, b.Last))), true, true
		}
	}
	return contests
}

// hashCursor walks the packets of a contest that have a time of their own.
type hashCursor struct {
	reader  *groupReader
	places  []place
	hashes  *columnar.Column
	row     int
	contest *contest
	visit   func(at *place, hash uint64)
}

func (c *hashCursor) next() *place {
	for c.row++; c.row < len(c.places); c.row++ {
		at := &c.places[c.row]
		if c.contest.from <= at.time && at.time <= c.contest.to && c.hashes.Words[c.row] != 0 && !c.reader.view.hides(c.reader.segment, at.id) {
			return at
		}
	}
	return nil
}

func (c *hashCursor) emit() error {
	c.visit(&c.places[c.row], uint64(c.hashes.Words[c.row]))
	return nil
}
