package decode

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// An association is a TimeAssociation: it times samples by a clock, which is an absolute-time field.
type association struct {
	link        *link
	cell, clock int
	interpolate bool
	offset      span
}

// A stamp says when the packet that last gave a clock was made and received.
type stamp struct {
	Known      bool  `json:"known"`
	FromPacket bool  `json:"from_packet,omitempty"`
	Time       int64 `json:"time,string"`
	Received   int64 `json:"received,string"`
}

// since prefers the packets' own times, which a playback does not change.
func (s stamp) since(earlier stamp) int64 {
	switch {
	case !earlier.Known:
		return 0
	case s.FromPacket && earlier.FromPacket:
		return s.Time - earlier.Time
	}
	return s.Received - earlier.Received
}

// association returns nil if samples keep their packet's time.
func (c *compiler) association(from *mdb.TimeAssociation) *association {
	if from == nil || c.options.ReceiveTime {
		return nil
	}
	ref := *from.Ref
	ref.UseCalibratedValue = true
	operand, err := c.conditions.Operand(&ref)
	offset, inRange := spanOf(from.Offset * number.UnitSeconds(from.Unit))
	switch {
	case err != nil:
		c.warnf(from.Source, "time", "%v; samples get their packet's time", err)
	case operand.Kind != record.Time:
		c.warnOftenf(from.Source, "time", "TimeAssociation names %s, which is not an absolute time with an epoch; samples get their packet's time", ref.Parameter.Name)
	case !inRange:
		c.warnf(from.Source, "time", "the offset of a TimeAssociation is too long; samples get their packet's time")
	default:
		id, _, _ := c.table.Resolve(&ref) // Operand has resolved it
		c.listOf(id)
		clock := c.role(id)
		if clock.clock < 0 {
			clock.clock, c.plan.clocks = len(c.plan.clocks), append(c.plan.clocks, id)
		}
		c.plan.timed = true
		return &association{link: c.linkTo(&ref), cell: operand.Cell, clock: clock.clock, interpolate: from.InterpolateTime, offset: offset}
	}
	return nil
}

// timed lays out an entry's content, under its TimeAssociation if it has one.
func (l *layout) timed(entry *mdb.Entry, content func(*layout) error) error {
	by := l.association(entry.TimeAssociation)
	if by == nil {
		return content(l)
	}
	body, err := l.nested(content)
	if err == nil {
		l.add(&timedEntry{by, body})
	}
	return err
}

type timedEntry struct {
	by   *association
	body []step
}

// A timedSpan is the samples of one occurrence of a timedEntry.
type timedSpan struct {
	by          *association
	first, last int
}

func (t *timedEntry) decode(d *Decoder) bool {
	first := len(d.out.IDs)
	ok := d.run(t.body)
	if last := len(d.out.IDs); last > first {
		d.timedSpans = append(d.timedSpans, timedSpan{t.by, first, last})
	}
	return ok
}

const untimed = math.MinInt64

// timeSamples fills in the samples' own times. The innermost entry that has a
// TimeAssociation wins, and a parameter's serves where no entry has one.
func (d *Decoder) timeSamples(received tai.Time) {
	out, roles := d.out, d.plan.roles
	now := stamp{Known: true, FromPacket: out.TimeFromPacket, Time: int64(out.Time), Received: int64(received)}
	out.TimeOffsets = out.TimeOffsets[:0]
	for at, id := range out.IDs {
		if r := roles[id]; r != nil && r.clock >= 0 && out.Status[at]&record.NoValue == 0 {
			d.stamps[r.clock] = now
		}
		out.TimeOffsets = append(out.TimeOffsets, untimed)
	}
	for _, s := range d.timedSpans {
		offset := s.by.timeOffset(d, now, s.first, s.last)
		for at := s.first; at < s.last; at++ {
			if out.TimeOffsets[at] == untimed {
				out.TimeOffsets[at] = offset
			}
		}
	}
	differs := false
	for at, id := range out.IDs {
		if out.TimeOffsets[at] == untimed {
			out.TimeOffsets[at] = 0
			if r := roles[id]; r != nil && r.association != nil {
				out.TimeOffsets[at] = r.association.timeOffset(d, now, at, at+1)
			}
		}
		differs = differs || out.TimeOffsets[at] != 0
	}
	if !differs {
		out.TimeOffsets = out.TimeOffsets[:0]
	}
}

// timeOffset returns how long after their packet's time some samples were
// taken. It is 0 if their clock has no good value.
func (a *association) timeOffset(d *Decoder, now stamp, first, last int) int64 {
	clock, known, elapsed := d.cells[a.cell].Word, d.cells[a.cell].Known, a.offset
	if found := d.partner(a.link, first, last); found != nil {
		clock, known = d.out.Eng[found.sample], d.out.Status[found.sample] == 0
	} else if a.interpolate {
		age := now.since(d.stamps[a.clock])
		elapsed = elapsed.plus(span{age / nanosPerSecond, age % nanosPerSecond})
	}
	at, ok := elapsed.after(tai.Time(clock))
	if !ok || !known {
		return 0
	}
	return int64(at - d.out.Time)
}
