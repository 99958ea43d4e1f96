package decode

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/internal/checksum"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A check is a compiled ErrorDetectCorrect.
type check struct {
	sum    checksum.Func
	custom *byteScript // in place of sum
	width  int
	// skip is bitsFromReference.
	skip            int
	fromEnd, parity bool
	little          bool  // the order of a check value that no parameter holds
	holder          *link // to the parameter that holds the check value, if one is named
}

// A bitSpan is a part of a packet, or of a container joined from segments.
type bitSpan struct {
	data       []byte
	start, end int
}

func (c *compiler) check(from *mdb.ErrorDetectCorrect, of *mdb.DataEncoding) (*check, error) {
	k := &check{
		skip: from.BitsFromReference, fromEnd: from.FromEnd, parity: from.Kind == "Parity",
		little: of.ByteOrder == mdb.LeastSignificantByteFirst,
	}
	if k.skip < 0 {
		if !k.fromEnd {
			return nil, errors.New("bitsFromReference is negative")
		}
		k.skip = -k.skip
	}
	if err := c.chooseSum(k, from, of); err != nil {
		return nil, err
	}
	if from.Parameter == nil {
		return k, nil
	}
	id, _, err := c.table.Resolve(from.Parameter)
	if err != nil || c.table.Leaves[id].Type.Encoding == of { // a value that names itself
		return k, err
	}
	if raw := c.byField[id].raw; !isInteger(raw) && raw != record.Binary {
		return nil, fmt.Errorf("%s cannot hold a check value, since it is a %s", from.Parameter.Parameter.Name, raw)
	}
	if _, listed := c.holderLists[id]; !listed {
		c.holderLists[id] = c.newList()
	}
	k.holder = c.newLink(c.holderLists[id])
	return k, nil
}

func (c *compiler) chooseSum(k *check, from *mdb.ErrorDetectCorrect, of *mdb.DataEncoding) (err error) {
	if from.Algorithm == nil {
		k.sum, k.width, err = checksum.New(from, of)
		return err
	}
	program, err := script.Compile(from.Algorithm, byteScriptData)
	if err != nil {
		return fmt.Errorf("the algorithm %s cannot run: %w", from.Algorithm.Name, err)
	}
	if from.HashSizeInBits == 0 && from.Parameter == nil || from.HashSizeInBits > 64 {
		return errors.New("a custom checksum needs a hashSizeInBits of at most 64")
	}
	k.width = cmp.Or(from.HashSizeInBits, 64)
	k.custom, err = c.byteScript(from.Algorithm, program)
	return err
}

// compileContainerChecks must come before any layout, which treats the
// parameters that hold check values apart.
func (c *compiler) compileContainerChecks() {
	c.containerChecks = map[*mdb.SequenceContainer][]*check{}
	for _, container := range c.db.Containers {
		if container.BinaryEncoding == nil || container.Disabled || !carriesTelemetry(container) {
			continue
		}
		for _, from := range container.BinaryEncoding.ErrorDetectCorrect {
			k, err := c.check(from, container.BinaryEncoding)
			if err != nil {
				c.warnf(from.Source, unsupported, "%v; this %s of %s is not checked", err, from.Kind, container.Name)
				continue
			}
			c.containerChecks[container], c.plan.checked = append(c.containerChecks[container], k), true
		}
	}
}

func (p *pendingCheck) passes(d *Decoder) bool {
	k, bits, value := p.check, p.bits, &p.value
	switch {
	case value.bits.data != nil:
	case k.holder == nil:
		return k.holdsWithin(d, bits)
	default:
		if value = d.partner(k.holder, p.first, p.last); value == nil {
			return d.result == Complete // a packet may leave its check out, but not lose it
		}
		if k.fromEnd {
			bits.end -= k.skip
		} else {
			bits.start += k.skip
		}
	}
	stored, ok := d.out.Raw[value.sample], true
	if d.plan.dict.Fields[d.out.IDs[value.sample]].Raw == record.Binary {
		stored, ok = unsignedOf(d.out.Blob(stored), k.little)
	}
	sum, summed := k.compute(d, bits, value.bits)
	size := value.bits.end - value.bits.start
	return ok && summed && (sum^stored)&checksum.Mask(size) == 0
}

// trailer returns how many bits at the end of a span are not covered. The check value is the first of them.
func (k *check) trailer() int {
	switch {
	case !k.fromEnd:
		return k.width
	case k.skip < k.width:
		return k.skip + k.width
	}
	return k.skip
}

// holdsWithin tests a span that carries its own check value.
func (k *check) holdsWithin(d *Decoder, bits bitSpan) bool {
	if k.parity { // wherever the parity bit lies, the whole needs no other
		sum, ok := k.compute(d, bits, bitSpan{})
		return ok && sum == 0
	}
	if bits.end > 8*len(bits.data) {
		return false
	}
	if bits.end -= k.trailer(); !k.fromEnd {
		bits.start += k.skip
	}
	sum, ok := k.compute(d, bits, bitSpan{})
	if ok && k.little {
		return sum == bitfield.ReadLittle(bits.data, bits.end, k.width)
	}
	return ok && sum == bitfield.Read(bits.data, bits.end, k.width)
}

// compute returns the check value of some bits, less those of a gap among them.
func (k *check) compute(d *Decoder, bits, gap bitSpan) (uint64, bool) {
	if bits.start < 0 || bits.end < bits.start || bits.end > 8*len(bits.data) {
		return 0, false
	}
	head, tail := bits.end, bits.end
	if sameBytes(bits.data, gap.data) && gap.start < bits.end && gap.end > bits.start {
		head, tail = max(gap.start, bits.start), min(gap.end, bits.end)
	}
	data, size := bits.data[bits.start/8:head/8], head-bits.start+bits.end-tail
	if tail < bits.end || (bits.start|head)&7 != 0 {
		d.covered = bitfield.Join(d.covered[:0], 0, bits.data, bits.start, head-bits.start)
		d.covered = bitfield.Join(d.covered, head-bits.start, bits.data, tail, bits.end-tail)
		data = d.covered
	}
	if k.custom == nil {
		return k.sum(data, size), true
	}
	sum, ok := k.custom.run(d, data).(float64)
	return uint64(int64(sum)) & checksum.Mask(k.width), ok && math.Abs(sum) < 1<<53
}
