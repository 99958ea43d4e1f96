package store

import (
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Only narrows a view of values to the packets that keep accepts, all of which
// were received from one time to another. It returns v.
func (v *View) Only(from, to tai.Time, keep func(bus.ID) bool) *View {
	v.only = keep
	v.segments = slices.DeleteFunc(v.segments, func(s *segment) bool {
		over := s.ReceivedLast != 0 && tai.Time(s.ReceivedLast) < from
		for _, g := range s.Groups {
			if tai.Time(g.Received) <= to {
				return over
			}
		}
		return true
	})
	return v
}

// SamplesOf calls yield for each sample of one packet, in the order of Samples. It narrows v, a view of values, to that packet.
func (v *View) SamplesOf(ctx context.Context, packet Mark, yield func(*Sample) error) error {
	v.Only(packet.Received, packet.Received, func(id bus.ID) bool { return id == packet.ID })
	runs, _ := v.runs(tai.Min, tai.Max, func(*segment) bool { return true })
	runs = slices.DeleteFunc(runs, func(at run) bool { return at.first.received > packet.Received })
	from, to, selections := tai.Max, tai.Min, map[string][]record.Selection{}
	err := v.eachGroup(ctx, runs, func(i int, r *groupReader) error {
		if !slices.ContainsFunc(r.places(columnTime), func(at place) bool { return at.id == packet.ID }) {
			return nil
		}
		from, to = min(from, runs[i].first.time), max(to, runs[i].last())
		for _, ids := range r.Holds {
			for id := ids[0]; id <= ids[1]; id++ {
				selections[r.Database] = append(selections[r.Database], record.Selection{ID: id})
			}
		}
		return nil
	})
	if err != nil || len(selections) == 0 {
		return err
	}
	return v.Samples(ctx, selections, from, to, yield)
}
