package decode

import (
	"encoding/binary"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A load cuts a field out of the 64-bit word at a byte offset.
type load struct {
	mask, sign uint64 // sign is the field's sign bit, or 0
	at, field  int32
	shift      uint8
}

func (l *load) cut(word uint64) uint64 { return (word>>(l.shift&63)&l.mask ^ l.sign) - l.sign }

// The loops stay out of line, where they keep everything in registers.

//go:noinline
func loadBig(raw []uint64, loads []load, data []byte, base int) {
	for i := range loads {
		l := &loads[i]
		at := base + int(l.at)
		raw[l.field] = l.cut(binary.BigEndian.Uint64(data[at : at+8 : at+8]))
	}
}

//go:noinline
func loadLittle(raw []uint64, loads []load, data []byte, base int) {
	for i := range loads {
		l := &loads[i]
		at := base + int(l.at)
		raw[l.field] = l.cut(binary.LittleEndian.Uint64(data[at : at+8 : at+8]))
	}
}

// widen returns the word for an IEEE 754 binary32.
func widen(bits uint32) (uint64, record.Status) {
	value := float64(math.Float32frombits(bits))
	return math.Float64bits(value), flagNaN(value)
}

// A stretch is big-endian fields of one common kind, end to end from a byte
// boundary. They need no shifts and no table.
type stretch struct {
	at, field, count int32
	size             uint8
	float            bool
}

// minStretch is the fewest fields for which a stretch beats single loads.
const minStretch = 4

func (s *stretch) read(raw []uint64, status []record.Status, data []byte, base int) {
	raw, data = raw[s.field:][:s.count], data[base+int(s.at):]
	switch {
	case s.float:
		status = status[s.field:][:len(raw)]
		for i := range raw {
			raw[i], status[i] = widen(binary.BigEndian.Uint32(data[4*i : 4*i+4]))
		}
	case s.size == 8:
		for i, b := range data[:len(raw)] {
			raw[i] = uint64(b)
		}
	case s.size == 16:
		for i := range raw {
			raw[i] = uint64(binary.BigEndian.Uint16(data[2*i : 2*i+2]))
		}
	default:
		for i := range raw {
			raw[i] = uint64(binary.BigEndian.Uint32(data[4*i : 4*i+4]))
		}
	}
}

// regular reports whether one load reads the field.
func (p placed) regular() bool {
	switch encoding := &p.scalar.encoding; encoding.Format {
	case number.Unsigned, number.TwosComplement, number.Single, number.Double:
		return p.offset&7+encoding.Size <= 64 && encoding.Order <= number.LittleEndian
	default:
		return false
	}
}

// stretchLength counts the fields that can form a stretch with the first.
func stretchLength(fields []placed) int {
	first := &fields[0].scalar.encoding
	if size := first.Size; fields[0].offset&7 != 0 || size != 8 && size != 16 && size != 32 ||
		first.Format != number.Unsigned && first.Format != number.Single {
		return 0
	}
	for i, field := range fields {
		e := &field.scalar.encoding
		if e.Size != first.Size || e.Format != first.Format || e.Order != number.BigEndian || field.offset != fields[0].offset+i*e.Size {
			return i
		}
	}
	return len(fields)
}

// linkLoads chooses how each raw value is read.
func (r *run) linkLoads() {
	r.loadEnd = r.low >> 3
	for i := 0; i < len(r.fields); {
		field, count := r.fields[i], stretchLength(r.fields[i:])
		if count < minStretch {
			r.linkLoad(int32(i), field)
			i++
			continue
		}
		encoding := &field.scalar.encoding
		r.stretches = append(r.stretches, stretch{
			at: int32(field.offset >> 3), field: int32(i), count: int32(count),
			size: uint8(encoding.Size), float: encoding.Format == number.Single,
		})
		i += count
	}
}

func (r *run) linkLoad(i int32, field placed) {
	if !field.regular() {
		r.irregular = append(r.irregular, i)
		return
	}
	// The word stays inside the run if that is long enough, so a packet needs no padding.
	at := max(r.low>>3, min(field.offset>>3, (r.high+7)>>3-8))
	r.loadEnd = max(r.loadEnd, at+8)
	encoding, skip := &field.scalar.encoding, field.offset-8*at
	l := load{mask: math.MaxUint64 >> (64 - encoding.Size), at: int32(at), field: i}
	switch encoding.Format {
	case number.TwosComplement:
		l.sign = 1 << (encoding.Size - 1)
	case number.Single:
		r.singles = append(r.singles, i)
	case number.Double:
		r.doubles = append(r.doubles, i)
	}
	if encoding.Order == number.LittleEndian {
		l.shift = uint8(skip)
		r.little = append(r.little, l)
	} else {
		l.shift = uint8(64 - encoding.Size - skip)
		r.loads = append(r.loads, l)
	}
}
