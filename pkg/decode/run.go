package decode

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A run is a series of numbers at fixed offsets from one anchor. It decodes
// them in passes, each a tight loop over the fields that need one kind of work.
// A run with no fields just moves the position.
type run struct {
	anchor    anchor
	ids       []uint32
	fields    []placed
	low, high int // the bits that the fields span
	end       int // the position afterwards
	parts     []part

	// The passes, made by link. Each is in the order of the fields.
	loadEnd     int // the byte after the last that a load touches
	stretches   []stretch
	loads       []load
	little      []load
	irregular   []int32 // fields that no single load can read
	singles     []int32
	doubles     []int32
	polynomials []polynomial
	states      []stateCheck
	copies      []cellCopy
	finishers   []finisher
	refined     bool // some pass of refine has work
}

type placed struct {
	offset int
	scalar *scalar
}

type polynomial struct {
	curve calibrate.Polynomial
	field int32
	raw   record.Kind
}

// stateCheck is for an enumeration whose labelled values have no gap.
type stateCheck struct {
	first, span uint64
	field       int32
}

// cellCopy keeps a raw word for the conditions that come after the run.
type cellCopy struct{ field, cell int32 }

func (r *run) decode(d *Decoder) bool {
	base := d.origin(r.anchor)
	n := len(r.fields)
	if n > 0 && (base+r.low < 0 || base+r.high > d.size) {
		n = r.fitting(base, d.size)
	}
	r.fill(d, base, n)
	d.index(n)
	if n < len(r.fields) {
		return d.stop(Short)
	}
	d.position = base + r.end
	if n > 0 {
		d.reach = max(d.reach, base+r.high)
	}
	return true
}

// fitting counts the fields before the first that lies outside the packet.
func (r *run) fitting(base, size int) int {
	for i, field := range r.fields {
		if bit := base + field.offset; bit < 0 || bit+field.scalar.encoding.Size > size {
			return i
		}
	}
	return len(r.fields)
}

// fill appends the first n fields, which lie inside the packet.
func (r *run) fill(d *Decoder, base, n int) {
	if n == 0 {
		return
	}
	first := d.extend(n)
	raw, status := d.out.Raw[first:], d.out.Status[first:]
	copy(d.out.IDs[first:], r.ids)
	clear(status)
	if base&7 != 0 || n < len(r.fields) || base>>3+r.loadEnd > len(d.data) {
		r.fillOneByOne(d, base, first)
		return
	}

	for i := range r.stretches {
		r.stretches[i].read(raw, status, d.data, base>>3)
	}
	if len(r.loads) > 0 {
		loadBig(raw, r.loads, d.data, base>>3)
	}
	if len(r.little) > 0 {
		loadLittle(raw, r.little, d.data, base>>3)
	}
	for _, i := range r.singles {
		raw[i], status[i] = widen(uint32(raw[i]))
	}
	for _, keep := range r.copies {
		cell := &d.cells[keep.cell]
		cell.Word, cell.Known = raw[keep.field], true
	}
	if r.refined {
		r.refine(d, base, first)
	}
}

// refine runs the passes that plain counts and flags do not need.
func (r *run) refine(d *Decoder, base, first int) {
	raw, status := d.out.Raw[first:], d.out.Status[first:]
	for _, i := range r.doubles {
		status[i] = flagNaN(math.Float64frombits(raw[i]))
	}
	for _, i := range r.irregular {
		raw[i], status[i] = r.fields[i].scalar.read(d.data, base+r.fields[i].offset)
	}
	for i := range r.states {
		if check := &r.states[i]; raw[check.field]-check.first > check.span {
			status[check.field] = record.UnknownLabel
		}
	}
	if len(r.polynomials) > 0 {
		applyPolynomials(r.polynomials, raw, d.out.Eng[first:], status)
	}
	for i := range r.finishers {
		d.finish(&r.finishers[i], first+r.finishers[i].field)
	}
}

func applyPolynomials(polynomials []polynomial, raw, eng []uint64, status []record.Status) {
	for i := range polynomials {
		p := &polynomials[i]
		word := raw[p.field]
		value := float64(int64(word))
		if p.raw != record.Signed && (p.raw != record.Unsigned || int64(word) < 0) {
			value = number.Float(p.raw, word)
		}
		value = p.curve.At(value)
		eng[p.field], status[p.field] = math.Float64bits(value), flagNaN(value)
	}
}

// fillOneByOne is the plain form of the passes. It serves a run that is cut
// short, starts inside a byte, or is the last few bytes of its packet.
func (r *run) fillOneByOne(d *Decoder, base, first int) {
	out, finishers := d.out, r.finishers
	for i, field := range r.fields[:len(out.IDs)-first] {
		at := first + i
		out.Raw[at], out.Status[at] = field.scalar.read(d.data, base+field.offset)
		if len(finishers) > 0 && finishers[0].field == i {
			d.finish(&finishers[0], at)
			finishers = finishers[1:]
		} else {
			d.finish(&finisher{convert: field.scalar.convert}, at)
		}
	}
	for _, keep := range r.copies {
		if at := first + int(keep.field); at < len(out.Raw) {
			d.cells[keep.cell].Word, d.cells[keep.cell].Known = out.Raw[at], true
		}
	}
}

// link sorts the fields into passes.
func (r *run) link(c *compiler) {
	// A conversion that reads cells must see those of earlier fields, and not of later ones.
	ordered := false
	for i, field := range r.fields {
		ordered = ordered || field.scalar.readsCells || c.plan.validityOf(r.ids[i]) != nil
		c.reportBitField(field)
	}
	r.linkLoads()
	for i, field := range r.fields {
		s, last := field.scalar, c.finisher(r.ids[i], i)
		regular := field.regular()
		if regular && !ordered && len(last.watches) == 1 && last.watches[0].isRawWord() {
			r.copies, last.watches = append(r.copies, cellCopy{int32(i), int32(last.watches[0].cell)}), nil
		}
		switch plain := regular && len(last.watches) == 0 && !last.dates && last.validity == nil; {
		case plain && s.polynomial != nil:
			r.polynomials = append(r.polynomials, polynomial{s.polynomial, int32(i), s.raw})
		case plain && len(s.labelled) == 1:
			only := s.labelled[0]
			r.states = append(r.states, stateCheck{uint64(only.Min), uint64(only.Max - only.Min), int32(i)})
		case last.convert != nil || len(last.watches) > 0 || last.validity != nil:
			r.finishers = append(r.finishers, last)
		}
	}
	r.refined = len(r.doubles)+len(r.irregular)+len(r.states)+len(r.polynomials)+len(r.finishers) > 0
}
