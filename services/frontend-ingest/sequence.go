package ingest

import (
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// sequences follows packets' sequence counts (CCSDS 133.0-B, 4.1.3.4.3).
type sequences struct {
	rules *[packet.IdleAPID]*config.SequenceRule
	// next holds 1 + the count that is due, and 0 before the first packet.
	next  [packet.IdleAPID]uint16
	keyed map[uint32]uint16
}

// check returns how far a packet's count is from the one that is due: positive
// if packets are missing, negative if it repeats or goes back.
func (s *sequences) check(p []byte) (ahead int) {
	apid, count := packet.APID(p), packet.Count(p)
	rule, following := s.rules[apid], 1+(count+1)%packet.CountModulus
	var due uint16
	switch {
	case rule != nil && rule.Ignore:
		return 0
	case rule != nil && rule.Key != nil:
		value, ok := rule.Key.Read(p)
		if !ok {
			return 0
		}
		if s.keyed == nil {
			s.keyed = map[uint32]uint16{}
		}
		key := uint32(apid)<<16 | value
		due, s.keyed[key] = s.keyed[key], following
	default:
		due, s.next[apid] = s.next[apid], following
	}
	if due == 0 || rule != nil && rule.Restart && packet.SequenceFlags(p[2]>>6) == packet.First {
		return 0
	}
	// The nearer way round the 14-bit circle.
	return int(int16((count-(due-1))<<2) >> 2)
}
