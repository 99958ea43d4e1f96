package encode

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/internal/checksum"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A check is a compiled ErrorDetectCorrect. It lies where package decode looks for it.
type check struct {
	*mdb.ErrorDetectCorrect
	sum     checksum.Func
	program *script.Program // in place of sum
	skip    int
	value   number.Encoding // for a check value that has no field of its own
}

func compileCheck(from *mdb.ErrorDetectCorrect, of *mdb.DataEncoding) (k *check, err error) {
	k = &check{ErrorDetectCorrect: from, skip: max(from.BitsFromReference, -from.BitsFromReference)}
	if of.ByteOrder == mdb.LeastSignificantByteFirst {
		k.value.Order = number.LittleEndian
	}
	switch {
	case from.BitsFromReference < 0 && !from.FromEnd:
		err = errors.New("bitsFromReference is negative")
	case from.Algorithm == nil:
		k.sum, k.value.Size, err = checksum.New(from, of)
	case from.HashSizeInBits == 0 && from.Parameter == nil || from.HashSizeInBits > 64:
		err = errors.New("a custom checksum needs a hashSizeInBits of at most 64")
	default:
		k.value.Size = cmp.Or(from.HashSizeInBits, 64)
		k.program, err = script.Compile(from.Algorithm, "data")
	}
	if err != nil {
		return nil, fmt.Errorf("the %s at %s: %w", from.Kind, from.Source, err)
	}
	return k, nil
}

// trailer returns how many bits at the end of a span are not covered. The check value is the first of them.
func (k *check) trailer() int {
	if !k.FromEnd {
		return k.value.Size
	} else if k.skip < k.value.Size {
		return k.skip + k.value.Size
	}
	return k.skip
}

// lead returns how many bits at the start of a span are not covered.
func (k *check) lead() int {
	if k.FromEnd || k.Kind == "Parity" && k.Parameter == nil {
		return 0
	}
	return k.skip
}

// valueChecks are the checks in a type's encoding, by where their check value lies.
type valueChecks struct {
	inside    *check   // among the value's own bits
	elsewhere []*check // in another field
	whole     *check   // the value is the check value of its container

	payload   number.Encoding // a number without the bits of its check
	parityBit int             // its significance, or -1
}

// compileChecks takes the size of the field, or -1 if it varies.
func (t *scalar) compileChecks(size int) error {
	v, of := &t.checks, t.of.Encoding
	v.payload, v.parityBit = t.number, -1
	for _, from := range of.ErrorDetectCorrect {
		k, err := compileCheck(from, of)
		switch ref := from.Parameter; {
		case err != nil:
			return err
		case ref != nil && (ref.Parameter == nil || ref.Parameter.Type != t.of):
			v.elsewhere = append(v.elsewhere, k)
		case v.inside != nil || v.whole != nil:
			return errors.New("two checks claim its bits")
		case size >= 0 && size <= 64 && (size <= k.value.Size || ref != nil):
			v.whole = k
		default:
			v.inside = k
			if err := t.setAside(k); err != nil {
				return fmt.Errorf("it has no room for its %s: %w", from.Kind, err)
			}
		}
	}
	return nil
}

// setAside takes the bits of a check out of the value that they protect.
func (t *scalar) setAside(k *check) (err error) {
	size, v := t.number.Size, &t.checks
	switch {
	case k.Kind != "Parity" && t.blob != nil:
		t.blob.trailer = k.trailer()
	case k.Kind != "Parity":
		v.payload, err = number.Compile(t.of.Encoding, size-k.trailer())
	case t.blob != nil, t.of.Encoding.Kind == mdb.FloatEncoding: // every bit has a meaning
	case k.skip >= size || size > 64:
		err = fmt.Errorf("it is bit %d of %d", k.skip, size)
	case k.FromEnd:
		v.payload.Size, v.parityBit = size-1, k.skip
	default:
		v.payload.Size, v.parityBit = size-1, size-1-k.skip
	}
	return err
}

// A pendingCheck waits for the packet's length and count.
type pendingCheck struct {
	*check
	start, end int
	holder     *field // nil until the one that check.Parameter names is found
	after      int    // the first of the fields among which to look for it
}

// protect writes the check inside a field, and notes those that lie elsewhere.
func (r *run) protect(f *field) error {
	checks := &f.scalar.checks
	for _, k := range checks.elsewhere {
		r.checks = append(r.checks, pendingCheck{check: k, start: f.Bit, end: f.end(), after: len(r.fields)})
	}
	k := checks.inside
	if k == nil {
		return nil
	} else if k.Kind != "Parity" {
		end := f.end() - k.trailer()
		sum, err := r.sum(k, f.Bit+k.lead(), end, nil)
		k.value.Write(r.data, end, number.Pattern{Low: sum})
		return err
	}
	wrong, err := r.sum(k, f.Bit, f.end(), nil)
	if wrong == 0 || err != nil {
		return err
	} else if checks.parityBit < 0 {
		return errors.New("its bits have the wrong parity")
	}
	plain := *f.encoding
	plain.Format = number.Unsigned
	word, _ := plain.Read(r.data, f.Bit)
	plain.Write(r.data, f.Bit, number.Pattern{Low: word | 1<<checks.parityBit})
	return nil
}

// openChecks notes the checks over a container that has just been laid out,
// whose fields start at first, and makes room for those that have no field.
func (r *run) openChecks(chain []*mdb.SequenceContainer, start, first int, sized bool) error {
	for _, f := range r.fields[first:] {
		held := func(p pendingCheck) bool { return p.holder == f }
		if f.scalar != nil && f.scalar.checks.whole != nil && !slices.ContainsFunc(r.checks, held) {
			p := pendingCheck{check: f.scalar.checks.whole, start: start + f.scalar.checks.whole.lead(), end: f.Bit, holder: f}
			if p.end <= p.start { // it leads what it covers
				p.end = r.position
			}
			r.checks = append(r.checks, p)
		}
	}
	for _, part := range slices.Backward(chain) {
		for _, k := range r.command.checks[part] {
			p := pendingCheck{check: k, start: start + k.lead(), end: r.position, after: first}
			if k.Parameter == nil {
				var err error
				if p.holder, err = r.trailerField(k, first, sized); err != nil {
					return err
				}
				p.end = p.holder.Bit
			} else if k.FromEnd {
				p.end -= k.skip
			}
			r.checks = append(r.checks, p)
		}
	}
	return nil
}

// trailerField returns the place of a check value at the end of a container:
// its last bits if the database leaves them zero, or else new ones.
func (r *run) trailerField(k *check, first int, sized bool) (*field, error) {
	end := r.position
	at, taken := end-k.trailer(), false
	for _, f := range r.fields[first:] {
		if f.Bit == at && f.Size == k.value.Size && (r.isPlaceholder(f) || f.Origin == Computed) {
			f.encoding = &k.value
			return f, nil
		}
		taken = taken || f.Bit < at+k.value.Size && f.end() > at
	}
	if sized && (taken || at < 0) {
		return nil, fmt.Errorf("the entries leave no room for the %s at %s", k.Kind, k.Source)
	} else if !sized {
		at, end = end, end+k.trailer()
	}
	r.position = at
	err := r.reserve(end - at)
	f := &field{Field: Field{Name: k.Kind, Size: k.value.Size, Origin: Computed}, encoding: &k.value}
	r.add(f)
	r.position = end
	return f, err
}

// settle computes a check, and writes it in its field.
func (r *run) settle(p pendingCheck) error {
	if p.holder == nil {
		s, err := r.subjectOf(p.Parameter)
		if err != nil {
			return err
		}
		for i, f := range r.fields {
			if f.key == s.name && (p.holder == nil || i >= p.after) {
				if p.holder = f; i >= p.after {
					break
				}
			}
		}
		if p.holder == nil {
			return nil // a condition has left it out
		}
	}
	sum, err := r.sum(p.check, p.start, p.end, p.holder)
	if err != nil {
		return err
	}
	if p.holder.encoding == nil {
		p.holder.encoding = &number.Encoding{Size: p.holder.Size, Order: p.value.Order}
	}
	return r.fill(p.holder, sum&checksum.Mask(min(p.holder.Size, 64)))
}

// sum returns the check value of some bits, less those of a field among them.
func (r *run) sum(k *check, start, end int, gap *field) (uint64, error) {
	if start > end {
		return 0, fmt.Errorf("the %s at %s skips more bits than there are", k.Kind, k.Source)
	}
	head, tail := end, end
	if gap != nil && gap.Bit < end && gap.end() > start {
		head, tail = max(gap.Bit, start), min(gap.end(), end)
	}
	data := bitfield.Join(nil, 0, r.data, start, head-start)
	data = bitfield.Join(data, head-start, r.data, tail, end-tail)
	if k.program == nil {
		return k.sum(data, head-start+end-tail), nil
	}
	result, err := r.call(k.Algorithm, k.program, data)
	sum, ok := result.(float64)
	if err == nil && (!ok || !(math.Abs(sum) < 1<<53)) {
		err = fmt.Errorf("the algorithm %s returned %.40v, not a check value", k.Algorithm.Name, result)
	}
	return uint64(int64(sum)) & checksum.Mask(k.value.Size), err
}
