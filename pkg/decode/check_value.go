package decode

import (
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// valueChecks are the checks in a type's encoding, by where their check value lies.
type valueChecks struct {
	inside    []*check // among the value's own bits
	elsewhere []*check // in another parameter
	whole     []*check // the value is the check value of its container

	// For a number with a check inside.
	payload   number.Encoding
	parityBit int // its significance, or -1
}

func (c *compiler) compileValueChecks(s *scalar) error {
	of := s.from.Encoding
	checks, size := &valueChecks{payload: s.encoding, parityBit: -1}, c.typeSize(s.from, nil)
	for _, from := range of.ErrorDetectCorrect {
		k, err := c.check(from, of)
		// If check bits may lie among a value's own, it cannot be read without its check.
		if apart := from.Parameter != nil || from.HashSizeInBits == 0 || int64(from.HashSizeInBits) >= size; apart && errors.Is(err, script.ErrLanguage) {
			c.warnf(from.Source, unsupported, "%v; this %s of %s is not checked", err, from.Kind, s.from.Name)
			continue
		}
		switch {
		case err != nil:
			return fmt.Errorf("the %s of %s: %w", from.Kind, s.from.Name, err)
		case k.holder != nil:
			checks.elsewhere, c.plan.checked = append(checks.elsewhere, k), true
		case size >= 0 && (size <= int64(k.width) || from.Parameter != nil) && (isInteger(s.raw) || s.raw == record.Binary):
			checks.whole, c.plan.checked = append(checks.whole, k), true
		case len(checks.inside) > 0:
			return fmt.Errorf("%s has two checks that both claim its last bits", s.from.Name)
		default:
			checks.inside = append(checks.inside, k)
			if err := checks.setAside(s, k); err != nil {
				return fmt.Errorf("%s has no room for its %s: %w", s.from.Name, from.Kind, err)
			}
		}
	}
	s.checks = checks
	return nil
}

// setAside takes the bits of a check out of the value that they protect.
func (v *valueChecks) setAside(s *scalar, k *check) (err error) {
	size := s.encoding.Size
	switch {
	case s.blob != nil:
		if s.blob.check = k; !k.parity {
			s.blob.trailer = k.trailer()
		}
	case !k.parity:
		v.payload, err = number.Compile(s.from.Encoding, size-k.trailer())
	case s.from.Encoding.Kind == mdb.FloatEncoding: // every bit has a meaning
	case k.skip >= size || size > 64:
		err = fmt.Errorf("it is bit %d of %d", k.skip, size)
	case k.fromEnd:
		v.parityBit = k.skip
	default:
		v.parityBit = size - 1 - k.skip
	}
	return err
}

// takesPartInCheck reports whether a field has checks, or holds the value of one.
func (c *compiler) takesPartInCheck(id uint32) bool {
	_, holds := c.holderLists[id]
	return holds || c.byField[id].checks != nil
}

// checkedValue lays out such a field.
func (l *layout) checkedValue(id uint32) {
	s, inner := l.byField[id], &layout{compiler: l.compiler}
	switch {
	case s.blob != nil:
		inner.add(&blob{id: id, layout: s.blob})
	case s.checks != nil && len(s.checks.inside) > 0:
		inner.add(&checkedNumber{id: id, scalar: s})
	default:
		inner.moveTo(atPosition, 0)
		inner.open.place(id, s)
	}
	step := &checkedField{body: inner.steps, checks: s.checks}
	step.list, step.holds = l.holderLists[id]
	l.add(step)
}

// A checkedField notes where its bits lie, for the checks that are settled later.
type checkedField struct {
	body   []step
	checks *valueChecks
	holds  bool
	list   int
}

func (f *checkedField) decode(d *Decoder) bool {
	at := occurrence{sample: len(d.out.IDs), bits: bitSpan{data: d.data, start: d.position}}
	ok := d.run(f.body)
	if at.bits.end = d.position; ok && f.holds {
		d.note(f.list, at)
	}
	if f.checks == nil {
		return ok
	}
	for _, k := range f.checks.whole {
		p := pendingCheck{check: k, bits: bitSpan{d.data, d.start, at.bits.start}, first: d.scopeFirst, value: at}
		if !k.fromEnd {
			p.bits.start += k.skip
		}
		if p.bits.end <= p.bits.start { // it leads what it covers
			p.bits.end, p.endsWithIt = d.end, true
		}
		if !ok { // an empty span holds no check value, and so fails
			p = pendingCheck{check: k, bits: bitSpan{start: -1}, first: d.scopeFirst}
		}
		d.pending = append(d.pending, p)
	}
	for i := 0; ok && i < len(f.checks.elsewhere); i++ {
		d.pending = append(d.pending, pendingCheck{check: f.checks.elsewhere[i], bits: at.bits, first: at.sample, last: at.sample + 1, closed: true})
	}
	return ok
}

// A checkedNumber is a number with a check among its bits.
type checkedNumber struct {
	id     uint32
	scalar *scalar
	last   finisher
}

func (n *checkedNumber) link(c *compiler) { n.last = c.finisher(n.id, 0) }

func (n *checkedNumber) decode(d *Decoder) bool {
	checks, size := n.scalar.checks, n.scalar.encoding.Size
	bit, ok := d.take(size)
	if !ok {
		return false
	}
	var raw uint64
	if checks.parityBit >= 0 {
		raw, ok = checks.payload.ReadWithout(d.data, bit, checks.parityBit)
	} else {
		raw, ok = checks.payload.Read(d.data, bit)
	}
	status := n.scalar.judge(raw, ok)
	if !checks.inside[0].holdsWithin(d, bitSpan{d.data, bit, bit + size}) {
		status |= failedCheck
	}
	d.out.Append(n.id, raw, 0, status)
	d.index(1)
	d.finish(&n.last, len(d.out.IDs)-1)
	return true
}
