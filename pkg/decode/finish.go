package decode

import (
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A finisher is the work on a sample, after its raw value, that has to be done
// in packet order.
type finisher struct {
	field    int // its place in a run
	convert  conversion
	watches  []watch
	dates    bool
	validity *validity
}

func (c *compiler) finisher(id uint32, field int) finisher {
	return finisher{field: field, convert: c.byField[id].convert, watches: c.watches[id], dates: c.datesPacket(id), validity: c.plan.validityOf(id)}
}

// finish completes the sample at a place in the output. The raw value is kept
// first, since a context may test the very value that it calibrates.
func (d *Decoder) finish(f *finisher, at int) {
	out := d.out
	raw, status := out.Raw[at], out.Status[at]
	d.remember(f.watches, false, raw, status)
	var eng uint64
	if f.convert != nil && status&record.NoValue == 0 {
		eng, status = f.convert(d, raw)
	}
	out.Eng[at], out.Status[at] = eng, status
	d.remember(f.watches, true, eng, status)
	if f.validity != nil {
		status |= f.validity.status(d)
		out.Status[at] = status
	}
	if f.dates && status == 0 && !out.TimeFromPacket {
		out.Time, out.TimeFromPacket = tai.Time(eng), true
	}
}
