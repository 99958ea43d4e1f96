package packet

import (
	"encoding/binary"
	"fmt"
)

// JoinRule asks for the segments of an APID to be joined.
type JoinRule struct {
	APID int `yaml:"apid"`
	// SecondaryHeader is the length in bytes of the secondary header, which is
	// left out of each later segment that is flagged as having one.
	SecondaryHeader int `yaml:"secondary_header"`
}

// SegmentLoss is some segments that are in no joined packet.
type SegmentLoss struct {
	APID uint16
	// Count is the sequence count of the first of the segments.
	Count    uint16
	Segments int
	Reason   string
}

func (l SegmentLoss) String() string {
	return fmt.Sprintf("APID %d: %d segment(s) from count %d dropped: %s", l.APID, l.Segments, l.Count, l.Reason)
}

// JoinStats are a Joiner's totals.
type JoinStats struct {
	Joined       uint64 // packets made
	Segments     uint64 // in those packets
	LostSegments uint64
}

// Joiner makes one packet of each group of segments (CCSDS 133.0-B, 4.1.3.4.2).
// It has the first segment's headers, is flagged as unsegmented, and has its
// true length, so it can be no longer than MaxLength. A group with any count
// missing is dropped. A Joiner holds at most one group for each rule.
type Joiner struct {
	// OnLoss, if set, is called for each loss.
	OnLoss func(SegmentLoss)

	groups []group
	index  [IdleAPID + 1]uint16 // 1 + the place in groups
	stats  JoinStats
}

type group struct {
	JoinRule
	data     []byte
	segments int
	last     uint16 // the count of the last packet seen
}

// NewJoiner returns a Joiner for the APIDs that have a rule.
func NewJoiner(rules []JoinRule) *Joiner {
	j := &Joiner{}
	for _, rule := range rules {
		if rule.APID >= 0 && rule.APID < IdleAPID && j.index[rule.APID] == 0 {
			j.groups = append(j.groups, group{JoinRule: rule})
			j.index[rule.APID] = uint16(len(j.groups))
		}
	}
	return j
}

// Add takes the next packet, and returns the whole packet that it completes, or
// nil. That is p itself if it is not to be joined, and is valid until the next call.
func (j *Joiner) Add(p []byte) []byte {
	place := j.index[APID(p)]
	if place == 0 {
		return p
	}
	g, flags, count := &j.groups[place-1], SequenceFlags(p[2]>>6), Count(p)
	switch {
	case g.segments == 0:
	case flags == First:
		j.drop(g, "another group began before their last segment")
	case flags != Unsegmented && count == g.last:
		j.lose(SegmentLoss{APID(p), count, 1, "it repeats the one before"})
		return nil
	case count != (g.last+1)%CountModulus:
		j.drop(g, "the segment after them is missing")
	}
	g.last = count
	switch {
	case flags == Unsegmented:
		return p
	case flags == First:
		g.data, g.segments = append(g.data[:0], p...), 1
		return nil
	case g.segments == 0:
		j.lose(SegmentLoss{APID(p), count, 1, "the start of its group is missing"})
		return nil
	}
	g.segments++
	skip := HeaderLength
	if p[0]&0x08 != 0 {
		skip += max(g.SecondaryHeader, 0)
	}
	switch {
	case skip > len(p):
		j.drop(g, "one is shorter than the secondary header")
		return nil
	case len(g.data)+len(p)-skip > MaxLength:
		j.drop(g, "together they are longer than a space packet can be")
		return nil
	}
	if g.data = append(g.data, p[skip:]...); flags != Last {
		return nil
	}
	g.data[2] |= byte(Unsegmented) << 6
	binary.BigEndian.PutUint16(g.data[4:], uint16(len(g.data)-MinLength))
	j.stats.Joined++
	j.stats.Segments += uint64(g.segments)
	g.segments = 0
	return g.data
}

// Finish ends all input, and gives up the groups that are open.
func (j *Joiner) Finish() {
	for i := range j.groups {
		if g := &j.groups[i]; g.segments > 0 {
			j.drop(g, "the input ended before their last segment")
		}
	}
}

// Stats returns the totals so far.
func (j *Joiner) Stats() JoinStats { return j.stats }

func (j *Joiner) drop(g *group, reason string) {
	j.lose(SegmentLoss{uint16(g.APID), Count(g.data), g.segments, reason})
	g.segments = 0
}

func (j *Joiner) lose(loss SegmentLoss) {
	j.stats.LostSegments += uint64(loss.Segments)
	if j.OnLoss != nil {
		j.OnLoss(loss)
	}
}
