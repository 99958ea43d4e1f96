// Package completeness finds the gaps in a spacecraft's packets, by their sequence
// counts (CCSDS 133.0-B, 4.1.3.4.3) and by their times, whatever order they came in.
package completeness

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const (
	// maxRuns bounds a survey's memory.
	maxRuns = 500_000
	// openRuns is how many runs of a count can grow at once, as live data and a recorder dump do.
	openRuns = 4
)

// ErrTooBroken is the error for more pieces than a survey holds.
var ErrTooBroken = errors.New("the packets come in more than 500,000 pieces; ask for a shorter range, fewer APIDs or longer gaps")

// Survey takes packets in the order in which they were received. It keeps only the ends of each unbroken run.
type Survey struct {
	from, to tai.Time
	silence  time.Duration
	rules    map[uint16]config.SequenceRule
	counters map[counterID]*counter
	runs     int
}

// counterID names a sequence count: an APID's, or that of one value of its key.
type counterID struct {
	apid uint16
	key  int // -1 without a key
}

type counter struct {
	ignored bool // its counts mean nothing
	runs    []*run
	open    []*run // those that grew last, the latest at the end
}

// run is packets that followed each other, with nothing missing.
type run struct {
	first, last tai.Time
	// count is the first packet's, and end the last one's, counted on without wrapping.
	count, end int
	// timed says that the times are the packets' own, and not when they were received.
	timed bool
	// restart says that the count may start afresh with the first packet.
	restart bool
}

// New starts a survey from one time to another, in which a silence longer than the given one, unless that is 0, is a gap.
func New(rules []config.SequenceRule, from, to tai.Time, silence time.Duration) *Survey {
	s := &Survey{from: from, to: to, silence: silence, rules: map[uint16]config.SequenceRule{}, counters: map[counterID]*counter{}}
	for _, rule := range rules {
		s.rules[uint16(rule.APID)] = rule
	}
	return s
}

// Add takes a packet with its own time, or else, if timed is false, with the time at which it was received.
func (s *Survey) Add(p []byte, at tai.Time, timed bool) error {
	if len(p) < packet.HeaderLength {
		return nil
	}
	id, count := counterID{packet.APID(p), -1}, int(packet.Count(p))
	rule := s.rules[id.apid]
	if rule.Key != nil && !rule.Ignore {
		key, ok := rule.Key.Read(p)
		if !ok {
			return nil
		}
		id.key = int(key)
	}
	c := s.counters[id]
	if c == nil {
		c = &counter{ignored: rule.Ignore}
		s.counters[id] = c
	}
	restart := rule.Restart && packet.SequenceFlags(p[2]>>6) == packet.First
	inRange := s.from <= at && at <= s.to
	for i, r := range slices.Backward(c.open) {
		step := distance(r.end, count)
		switch {
		case r.timed && !timed && step == 1: // it has come, though it could not be decoded
		case inRange && r.timed == timed && at >= r.last && !s.silent(r.last, at) && (step == 0 || step == 1 || c.ignored):
			r.last = at
		default:
			continue
		}
		r.end, c.open = r.end+modulo(count-r.end), append(slices.Delete(c.open, i, i+1), r)
		return nil
	}
	if !inRange {
		return nil
	}
	if s.runs++; s.runs > maxRuns {
		return ErrTooBroken
	}
	r := &run{at, at, count, count, timed, restart}
	c.runs, c.open = append(c.runs, r), append(slices.Delete(c.open, 0, max(0, len(c.open)+1-openRuns)), r)
	return nil
}

func (s *Survey) silent(from, to tai.Time) bool {
	return s.silence > 0 && to > from && uint64(to-from) > uint64(s.silence)
}

func modulo(count int) int { return count & (packet.CountModulus - 1) }

// distance goes the nearer way round the circle of counts.
func distance(from, to int) int {
	return modulo(to-from+packet.CountModulus/2) - packet.CountModulus/2
}

// Result lists each count's spans and gaps, by APID and key. An expected APID is listed even if it has no packets.
func (s *Survey) Result(expected []uint32) []api.Coverage {
	result := []api.Coverage{}
	for _, id := range slices.SortedFunc(maps.Keys(s.counters), func(a, b counterID) int {
		return cmp.Or(cmp.Compare(a.apid, b.apid), cmp.Compare(a.key, b.key))
	}) {
		c := s.counters[id]
		if len(c.runs) == 0 {
			continue
		}
		j := &joiner{Survey: s, ignored: c.ignored, Coverage: api.Coverage{APID: int(id.apid), Gaps: []api.Gap{}}}
		if id.key >= 0 {
			j.Key = &id.key
		}
		j.join(c.runs)
		result = append(result, j.Coverage)
	}
	for _, apid := range expected {
		if at, found := slices.BinarySearchFunc(result, int(apid), func(c api.Coverage, apid int) int { return c.APID - apid }); !found {
			none := api.Coverage{APID: int(apid), Spans: []api.DataSpan{}, Gaps: []api.Gap{}}
			if s.from != tai.Min && s.to != tai.Max {
				none.Gaps = append(none.Gaps, api.Gap{From: s.from, To: s.to, Kind: api.GapInTime})
			}
			result = slices.Insert(result, at, none)
		}
	}
	return result
}
