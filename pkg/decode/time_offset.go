package decode

import (
	"math"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/record"
)

// maxTimeChain bounds how far OffsetFrom is followed, which also ends a cycle.
const maxTimeChain = 16

// awaitsBase is the engineering word of a time that has no value, though its own bits are sound.
const awaitsBase = 1

// An offsetTime is a time that counts from another. The other may follow it in
// the packet, as when seconds come before days.
type offsetTime struct {
	link    *link
	scalar  *scalar
	watches []watch
}

// base returns the cell of the time that a type's OffsetFrom names.
func (c *compiler) base(s *scalar) (condition.Operand, error) {
	ref := *s.from.Time.OffsetFrom
	ref.UseCalibratedValue, s.readsCells = true, true
	return c.conditions.Operand(&ref)
}

func (c *compiler) compileOffsetTime(id uint32) {
	if s := c.byField[id]; s.base != nil {
		if link := c.linkTo(s.from.Time.OffsetFrom); link != nil {
			c.role(id).offset = &offsetTime{link: link, scalar: s}
		}
	}
}

// rebase works out a sample again if its base came after it, or was itself
// worked out again. It reports whether it did.
func (d *Decoder) rebase(at, depth int) bool {
	out := d.out
	r := d.plan.roles[out.IDs[at]]
	if r.offset == nil || depth > maxTimeChain || out.Status[at]&record.NoValue != 0 && out.Eng[at] != awaitsBase {
		return false
	}
	base := d.partner(r.offset.link, at, at)
	if base == nil || base.sample == at || !d.rebase(base.sample, depth+1) && base.sample < at {
		return false
	}
	s := r.offset.scalar
	cell := &d.cells[s.base.Cell]
	latest := *cell
	cell.Word, cell.Known = out.Raw[base.sample], out.Status[base.sample]&record.NoValue == 0
	if d.plan.dict.Fields[out.IDs[base.sample]].Converted {
		cell.Word = out.Eng[base.sample]
	}
	word, status := s.convert(d, out.Raw[at])
	*cell = latest
	out.Eng[at], out.Status[at] = word, status|out.Status[at]&record.Invalid
	for _, w := range r.offset.watches {
		if w.converted && len(w.indexes) == 0 {
			d.cells[w.cell].Word, d.cells[w.cell].Known = word, status&record.NoValue == 0
		}
	}
	return true
}

// byCalendar converts a count of months or years after a reference. A fraction
// is that part of the month or year that follows the whole ones.
func (c *compiler) byCalendar(s *scalar, after func(*Decoder, span) (tai.Time, bool)) conversion {
	const maxMonths = 12 * 600
	curve, encoding := c.curve(s), s.from.Time
	months := number.Months(encoding.Units)
	return func(d *Decoder, raw uint64) (uint64, record.Status) {
		count, counted := d.count(s, curve, raw)
		count = float64(count*encoding.Scale) + encoding.Offset
		start, known := after(d, span{})
		if !counted || !known || !(math.Abs(count*float64(months)) < maxMonths) {
			return awaitsBase, record.NoValue
		}
		whole := math.Floor(count)
		from, to := number.AddMonths(start.UTC(), int(whole)*months), number.AddMonths(start.UTC(), int(whole+1)*months)
		at := from.Add(time.Duration((count - whole) * float64(to.Sub(from))))
		if at.Year() < 1680 || at.Year() > 2260 { // the years that a tai.Time holds
			return awaitsBase, record.NoValue
		}
		return uint64(tai.FromUTC(at)), 0
	}
}
