package store

import (
	"cmp"
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Mark is a packet's place in the order of NewestPackets.
type Mark struct {
	Received tai.Time
	ID       bus.ID
}

func (m Mark) compare(o Mark) int {
	return cmp.Or(cmp.Compare(m.Received, o.Received), cmp.Compare(m.ID.Stream, o.ID.Stream),
		cmp.Compare(m.ID.Lane, o.ID.Lane), cmp.Compare(m.ID.Ordinal, o.ID.Ordinal))
}

func (r run) last() tai.Time { return tai.Time(r.segment.Groups[r.group].Last) }

// newestRuns lists the row groups of some APIDs and times, the one that ends last first.
func (v *View) newestRuns(apids []uint32, from, to tai.Time) []run {
	apids = slices.Sorted(slices.Values(apids))
	runs, _ := v.runs(from, to, func(s *segment) bool { return len(apids) == 0 || s.holdsAny(apids) })
	slices.SortFunc(runs, func(a, b run) int { return cmp.Compare(b.last(), a.last()) })
	return runs
}

// NewestPackets returns, newest first, the last limit packets of those that
// Packets gives. If before is not nil, they all come before it.
func (v *View) NewestPackets(ctx context.Context, apids []uint32, from, to tai.Time, before *Mark, limit int) ([]Packet, error) {
	if before != nil {
		to = min(to, before.Received)
	}
	var kept []Packet
	keep := func(p *Packet) error {
		if before == nil || (Mark{p.Received, p.ID}).compare(*before) < 0 {
			kept = append(kept, *p)
		}
		return nil
	}
	for _, at := range v.newestRuns(apids, from, to) {
		if at.last() < from {
			break
		}
		err := v.eachGroup(ctx, []run{at}, func(_ int, r *groupReader) error {
			c := v.packetCursor(r, apids, from, to, keep)
			for r.err == nil && c.next() != nil {
				_ = c.emit() // keep does not fail
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		slices.SortFunc(kept, func(a, b Packet) int { return Mark{b.Received, b.ID}.compare(Mark{a.Received, a.ID}) })
		if len(kept) >= limit {
			kept = kept[:limit]
			from = kept[limit-1].Received
		}
		for i := range kept {
			kept[i].Data = slices.Clone(kept[i].Data) // so that no row group stays in memory
		}
	}
	return kept, nil
}
