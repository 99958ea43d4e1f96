package encode

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
)

// The primary header of a space packet (CCSDS 133.0-B, 4.1.3). Places are in bits.
const (
	typeAt, secondaryAt, apidAt   = 3, 4, 5
	flagsAt, countAt, lengthAt    = 16, 18, 32
	apidBits, countBits           = 11, 14
	headerBits, headerSize        = 48, 6
	secondaryHeaderFlag           = 0x08
	unsegmented                   = 3
	maxDataSize                   = 1 << 16
	probeBits                     = headerBits + 16 // with cFS's secondary header
	versionAndType, asTelecommand = 0xF0, 0x10
)

// headerPlan is what Compile learns of a command's header.
type headerPlan struct {
	expected   bool            // it must turn out to be a space packet
	parameters map[string]bool // those that lie in it
}

// planHeader lays out the start of a command, to find the arguments and
// parameters that the encoder fills in.
func (c *Command) planHeader() {
	r := c.newRun(Context{})
	r.probing = true
	_ = r.container(c.layout) // it stops after the header, and Encode meets any fault again
	if !r.isSpacePacket() {
		c.header.expected = c.set.options.Header == CCSDSHeader
		return
	}
	c.header = headerPlan{expected: true, parameters: map[string]bool{}}
	// What a database does not say of a telecommand goes without saying.
	usual := map[[2]int]uint64{{0, 3}: 0, {typeAt, 1}: 1, {secondaryAt, 1}: 0, {flagsAt, 2}: unsegmented}
	for _, f := range r.fields {
		_, isArgument := c.subjects[f.key]
		isParameter := strings.HasPrefix(f.key, "/") && !isArgument
		if word, ok := usual[[2]int{f.Bit, f.Size}]; ok && isParameter && f.Origin == "" {
			c.computed[f.key] = word
		}
		c.header.parameters[f.key] = isParameter && f.Bit < headerBits
	}
	for _, f := range [...]*field{r.fieldAt(countAt, countBits), r.fieldAt(lengthAt, 16), r.cfsChecksum()} {
		if f != nil && f.key != "" && (f.Origin == "" || f.Origin == Default || f.Origin == Parameter) {
			c.computed[f.key] = 0
		}
	}
}

func (r *run) fieldAt(bit, size int) *field {
	for _, f := range slices.Backward(r.fields) {
		if f.Bit == bit && f.Size == size {
			return f
		}
	}
	return nil
}

func nameHas(f *field, words ...string) bool {
	name := strings.ToLower(f.Name[strings.LastIndex(f.Name, "/")+1:])
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
}

// chosenByUser reports whether any of some bits hold a value that the database does not settle.
func (r *run) chosenByUser(bit, size int) bool {
	return slices.ContainsFunc(r.fields, func(f *field) bool {
		return f.Bit < bit+size && f.end() > bit && (f.Origin == Given || f.Origin == Default || f.Origin == "")
	})
}

// isSpacePacket holds the rule that docs/encoding.md states.
func (r *run) isSpacePacket() bool {
	switch choice := r.set.options.Header; {
	case choice == NoHeader, len(r.data) < headerSize, r.data[0]>>5 != 0:
		return false
	case choice == CCSDSHeader:
		return true
	}
	length := r.fieldAt(lengthAt, 16)
	if length != nil && r.fieldAt(apidAt, apidBits) != nil && r.fieldAt(flagsAt, 2) != nil && r.fieldAt(countAt, countBits) != nil {
		return true
	}
	// Fields that are merged prove nothing by their sizes, so their bits must.
	stated := int(binary.BigEndian.Uint16(r.data[lengthAt/8:]))
	blank := stated == 0 && (!r.chosenByUser(lengthAt, 16) || length != nil && nameHas(length, "len"))
	right := stated > 0 && stated == len(r.data)-headerSize-1 && !r.chosenByUser(lengthAt, 16) && !r.probing
	return r.data[0]&versionAndType == asTelecommand && binary.BigEndian.Uint16(r.data[flagsAt/8:]) == unsegmented<<countBits &&
		!r.chosenByUser(0, typeAt+1) && !r.chosenByUser(flagsAt, 2) && len(r.data) > headerSize && (blank || right) &&
		(!r.chosenByUser(countAt, countBits) || r.fieldAt(countAt, countBits) != nil)
}

func (r *run) fillHeader(packet *Packet) error {
	size := len(r.data) - headerSize
	if size < 1 {
		return errors.New("it is only a header, and a space packet needs at least one byte of data")
	} else if size > maxDataSize {
		return fmt.Errorf("it has %d bytes of data, and a space packet holds at most %d", size, maxDataSize)
	}
	if err := r.fillHeaderField("packet length", lengthAt, 16, uint64(size-1)); err != nil {
		return err
	}
	packet.APID = uint16(bitfield.Read(r.data, apidAt, apidBits))
	packet.SequenceCount = uint16(bitfield.Read(r.data, countAt, countBits))
	switch {
	case packet.SequenceCount != 0 && !r.chosenByUser(countAt, countBits):
		return nil // the database gives a packet name in its place
	case r.decoding:
		packet.SequenceCount = uint16(bitfield.Read(r.input, countAt, countBits))
	case r.context.SequenceCount != nil:
		packet.SequenceCount = r.context.SequenceCount(r.command, packet.APID)
	}
	return r.fillHeaderField("sequence count", countAt, countBits, uint64(packet.SequenceCount))
}

// fillHeaderField also serves for bits that are only a part of a fixed value.
func (r *run) fillHeaderField(name string, bit, size int, word uint64) error {
	f := r.fieldAt(bit, size)
	if f == nil {
		f = &field{Field: Field{Name: name, Bit: bit, Size: size, Origin: Fixed}}
		if r.chosenByUser(bit, size) {
			f.Origin = Given
		}
		r.fields = append(r.fields, f)
	}
	f.encoding = nil // the standard decides the order of its bits
	return r.fill(f, word)
}
