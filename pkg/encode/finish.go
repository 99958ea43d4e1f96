package encode

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/internal/checksum"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// pusCRC is the packet error control of ECSS-E-ST-70-41: CRC-16-CCITT, preset to ones.
var pusCRC = &mdb.ErrorDetectCorrect{Kind: "CRC", Width: 16, Polynomial: []byte{0x10, 0x21}, InitRemainder: []byte{0xFF, 0xFF}}

// finish fills in the length, the count and the checks, each before what covers it.
func (r *run) finish(packet *Packet) error {
	if len(r.data) == 0 {
		return errors.New("it has no bytes to send")
	} else if err := r.checkOverlaps(); err != nil {
		return err
	}
	packet.SpacePacket = r.isSpacePacket()
	if !packet.SpacePacket && r.command.header.expected {
		return errors.New("its first bytes are not the header of a space packet")
	}
	if packet.SpacePacket {
		if err := r.appendCRC(); err != nil {
			return err
		} else if err := r.fillHeader(packet); err != nil {
			return err
		}
	}
	for _, p := range r.checks {
		if err := r.settle(p); err != nil {
			return err
		}
	}
	if packet.SpacePacket {
		return r.fillCFSChecksum()
	}
	return nil
}

func (r *run) appendCRC() error {
	if r.set.options.Checksum != CRC16Checksum {
		return nil
	}
	k, err := compileCheck(pusCRC, &mdb.DataEncoding{})
	if err != nil {
		return err
	}
	r.position = 8 * len(r.data)
	f := r.fieldAt(r.position-16, 16)
	if f == nil || !r.isPlaceholder(f) || !nameHas(f, "crc", "checksum", "error") {
		if err := r.reserve(16); err != nil {
			return err
		}
		f = &field{Field: Field{Name: "CRC", Size: 16, Origin: Computed}}
		r.add(f)
	}
	f.encoding = &k.value
	r.checks = append(r.checks, pendingCheck{check: k, end: f.Bit, holder: f})
	return nil
}

// cfsChecksum returns the byte of a cFS command's secondary header that holds
// its checksum. The other holds the function code, and they come in either order.
func (r *run) cfsChecksum() *field {
	choice := r.set.options.Checksum
	if choice != DetectChecksum && choice != CFSChecksum || len(r.data) < 8 || r.data[0]&secondaryHeaderFlag == 0 {
		return nil
	}
	for _, at := range [...][2]int{{56, 48}, {48, 56}} {
		f := r.fieldAt(at[0], 8)
		if f == nil || !nameHas(f, "checksum") || f.scalar != nil && f.scalar.checks.whole != nil {
			continue
		}
		open := r.isPlaceholder(f) || f.Origin == Computed || f.Origin == ""
		if choice == CFSChecksum || len(r.checks) == 0 && open && r.fieldAt(at[1]+1, 7) != nil {
			return f
		}
	}
	if choice == CFSChecksum {
		return r.fieldAt(56, 8)
	}
	return nil
}

func (r *run) fillCFSChecksum() error {
	f := r.cfsChecksum()
	if f == nil && r.set.options.Checksum == CFSChecksum {
		return errors.New("it has no secondary header with a byte for the cFS checksum")
	} else if f == nil {
		return nil
	}
	sum := 0xFF ^ r.data[f.Bit/8]
	for _, b := range r.data {
		sum ^= b
	}
	return r.fill(f, uint64(sum))
}

// isPlaceholder reports whether the database itself leaves a field zero.
func (r *run) isPlaceholder(f *field) bool {
	return f.Origin != Given && f.Origin != "" && f.Size > 0 && f.Size <= 64 && bitfield.Read(r.data, f.Bit, f.Size) == 0
}

// fill writes a computed value in a field. It does not replace what a user gave.
func (r *run) fill(f *field, word uint64) error {
	plain := number.Encoding{Size: f.Size}
	if f.encoding != nil {
		plain = *f.encoding
		plain.Format = number.Unsigned
	}
	if f.Size < 1 || f.Size > 64 || word > checksum.Mask(f.Size) {
		return fmt.Errorf("%s cannot hold %d", f.Name, word)
	}
	if before, _ := plain.Read(r.data, f.Bit); before != word && f.Origin == Given && !r.decoding {
		return fmt.Errorf("%s is filled in, with %d; leave it out", f.Name, word)
	} else if before != word && before != 0 && f.Origin != Computed {
		r.notef("%s is %d in the database, and is sent as %d", f.Name, before, word)
	}
	plain.Write(r.data, f.Bit, number.Pattern{Low: word})
	f.Origin, f.Raw, f.filled = Computed, textOf(unsigned(word)), true
	if f.scalar != nil && f.scalar.raw == record.Binary {
		f.Raw = fmt.Sprintf("%x", bitfield.Append(nil, r.data, f.Bit, f.Size))
	}
	f.Value = f.Raw
	if _, isArgument := r.sent[f.key]; isArgument {
		r.sent[f.key] = Sent{Name: f.key, Value: f.Value, Raw: f.Raw, Origin: Computed}
	}
	return nil
}

// checkOverlaps refuses a layout in which a later entry changed a value.
// A fixed value or a default may be overwritten, since databases do that on purpose.
func (r *run) checkOverlaps() error {
	for _, f := range r.fields {
		if f.Origin == Fixed || f.Origin == Computed || bytes.Equal(f.written, r.bitsOf(f)) {
			continue
		} else if f.Origin != Default {
			return fmt.Errorf("%s would be overwritten by a later entry that shares its bits", f.Name)
		}
		r.notef("the default of %s is overwritten by a later entry that shares its bits", f.Name)
	}
	return nil
}

// bitsOf returns a field's bits. A little-endian number counts them from the other end of a byte.
func (r *run) bitsOf(f *field) []byte {
	if f.encoding != nil && f.encoding.Order == number.LittleEndian && f.Size <= 64 {
		return unsigned(bitfield.ReadLittle(r.data, f.Bit, f.Size)).AppendText(nil)
	}
	return bitfield.Append(nil, r.data, f.Bit, f.Size)
}
