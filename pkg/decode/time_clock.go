package decode

import (
	"errors"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

// clockPlan turns the time that a packet states into true time.
type clockPlan struct {
	dater  *sclk.Dater      // nil without a correlation
	epochs map[uint32]epoch // of the fields that can date a packet
	doubts [sclk.Behind + 1]Incident
}

// epoch is what a time parameter counts from.
type epoch struct {
	at   tai.Time
	unix bool
}

func (c *compiler) chooseClock() (err error) {
	p := &c.plan.clockPlan
	p.epochs = map[uint32]epoch{}
	for id := range uint32(len(c.plan.dict.Fields)) {
		if c.datesPacket(id) {
			if e, ok := c.epochOf(c.table.Leaves[id].Type, 0); ok {
				p.epochs[id] = e
			}
		}
	}
	source := c.options.Clock
	if source == nil {
		return nil
	}
	if c.plan.timeField == nil && len(p.epochs) == 0 {
		return errors.New("a clock correlation needs packets to be dated by a time code, or by a time parameter that has an epoch")
	}
	p.doubts = [...]Incident{
		sclk.Outside:   {"clock.outside", source.Name, source.Name + " has no time for the packet's clock reading, so the receive time is used"},
		sclk.Ambiguous: {"clock.ambiguous", source.Name, "the packet's clock reading is in several partitions of " + source.Name + "; the latest that fits is used"},
		sclk.Ahead:     {"clock.ahead", source.Name, source.Name + " dates the packet after it was received; the clock may have jumped"},
		sclk.Behind:    {"clock.behind", source.Name, source.Name + " dates a real-time packet long before it was received; the clock may have been reset"},
	}
	p.dater, err = source.Dater()
	return err
}

func (c *compiler) epochOf(of *mdb.DataType, depth int) (epoch, bool) {
	if of == nil || of.Time == nil || depth > maxTimeChain {
		return epoch{}, false
	}
	if ref := of.Time.OffsetFrom; ref != nil {
		id, _, err := c.table.Resolve(ref)
		if err != nil {
			return epoch{}, false
		}
		return c.epochOf(c.table.Leaves[id].Type, depth+1)
	}
	if strings.EqualFold(of.Time.Epoch, "UNIX") {
		return epoch{unix: true}, true
	}
	at, err := number.ParseEpoch(of.Time.Epoch)
	return epoch{at: at}, err == nil && of.Time.Epoch != ""
}

// ClockReading returns what the spacecraft's clock showed in a packet, as the time since
// its epoch. The values are those that a decoder of this plan gave for the packet.
func (p *Plan) ClockReading(packet []byte, values *record.Values) (time.Duration, bool) {
	if p.timeField != nil {
		shown, ok := p.timeField.Count(packet)
		return shown, ok && values.TimeFromPacket
	}
	for i := 0; i < len(values.IDs) && values.TimeFromPacket; i++ {
		if id := values.IDs[i]; values.Status[i] == 0 && p.datesPacket(id) {
			e, ok := p.epochs[id]
			stated := tai.Time(values.Eng[i])
			if e.unix {
				return time.Duration(stated.UTC().UnixNano()), true
			}
			return stated.Sub(e.at), ok
		}
	}
	return 0, false
}

// correlate comes last, so that the samples' own times, which are offsets, move with the packet's.
func (d *Decoder) correlate(packet []byte, received tai.Time, out *record.Values) {
	doubt := sclk.Outside
	if shown, ok := d.plan.ClockReading(packet, out); ok {
		out.Time, doubt = d.plan.dater.Date(shown, received, d.from.RealTime)
	}
	if doubt == sclk.Outside {
		out.Time, out.TimeFromPacket = received, false
	}
	if doubt != sclk.Sound {
		d.incidents = append(d.incidents, d.plan.doubts[doubt])
	}
}
