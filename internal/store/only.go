package store

import (
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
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
