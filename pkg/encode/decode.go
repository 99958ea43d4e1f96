package encode

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Decode returns the commands that encode to exactly these bytes, the one with the most fixed bits first.
// If there is none, the error says what is wrong for the command that comes nearest.
func (s *Set) Decode(data []byte, context Context) ([]*Packet, error) {
	if len(data) == 0 || len(data) > maxBits/8 {
		return nil, fmt.Errorf("a command has 1 to %d bytes, and this has %d", maxBits/8, len(data))
	}
	var found []*Packet
	var nearest error
	fixed, best := map[*Packet]int{}, 0
	for _, c := range s.commands {
		if c.Fault != nil || c.Steps != nil {
			continue
		}
		r := c.newRun(context)
		r.decoding, r.input = true, data
		packet, err := r.build()
		if err == nil && !bytes.Equal(packet.Bytes, data) {
			err = refusal(c.Definition.Name, []error{r.difference()})
		}
		switch score := r.matchingBits(); {
		case err == nil:
			found, fixed[packet] = append(found, packet), score
		case score > best:
			nearest, best = err, score
		}
	}
	if len(found) > 0 {
		slices.SortStableFunc(found, func(a, b *Packet) int { return cmp.Compare(fixed[b], fixed[a]) })
		return found, nil
	} else if nearest != nil {
		return nil, fmt.Errorf("no command has these bytes; the nearest is %w", nearest)
	}
	return nil, errors.New("no command has these bytes")
}

// differs reports whether the input has other bits than a field should.
func (r *run) differs(f *field) bool {
	if f.end() > 8*len(r.input) {
		return true
	}
	input := run{data: r.input}
	return !bytes.Equal(r.bitsOf(f), input.bitsOf(f))
}

// matchingBits counts the bits that the database settles, or gives 0 if any of them differs.
func (r *run) matchingBits() (count int) {
	for _, f := range r.fields {
		switch {
		case f.Origin != Fixed && f.Origin != Assigned && f.Origin != Restriction:
		case !r.differs(f):
			count += f.Size
		case !r.isPlaceholder(f) && (!r.command.header.expected || f.end() <= countAt || f.Bit >= headerBits):
			return 0
		}
	}
	return count
}

// difference says why the input is not what was laid out.
func (r *run) difference() error {
	if len(r.data) != len(r.input) {
		return fmt.Errorf("it has %d bytes, not %d", len(r.data), len(r.input))
	}
	for _, f := range r.fields {
		if r.differs(f) {
			return fmt.Errorf("%s, at bit %d, should be %s", cmp.Or(f.Name, "a fixed value"), f.Bit, f.Value)
		}
	}
	return errors.New("a bit that no field uses is set")
}
