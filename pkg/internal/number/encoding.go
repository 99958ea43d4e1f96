// Package number holds the integer and float encodings of XTCE, and exact
// tests of the numbers that they give. A number is a word, as in package record.
package number

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Format says what number a field's bits stand for.
type Format uint8

// The formats.
const (
	Unsigned Format = iota
	TwosComplement
	OnesComplement
	SignMagnitude
	BCD
	PackedBCD
	Half
	Single
	Double
	MIL1750
	MIL1750Extended
	IBM
	TI
	DEC
	Extended
	Quadruple
)

// Order says how a field's bits are arranged.
type Order uint8

// The orders.
const (
	BigEndian    Order = iota
	LittleEndian       // as in an x86 C struct
	Reversed           // the field's least significant bit comes first
	Listed             // each byte has its own significance
)

// Encoding is a compiled IntegerDataEncoding or FloatDataEncoding.
type Encoding struct {
	Size   int // 1 to MaxSize bits
	Format Format
	Order  Order

	// For the Listed order.
	significance []int
	reverseBytes bool
}

var integerFormats = map[mdb.Format]Format{
	"": Unsigned, mdb.Unsigned: Unsigned, mdb.TwosComplement: TwosComplement, mdb.OnesComplement: OnesComplement,
	mdb.SignMagnitude: SignMagnitude, mdb.BCD: BCD, mdb.PackedBCD: PackedBCD,
}

type sizedFormat struct {
	format mdb.Format
	size   int
}

var floatFormats = map[sizedFormat]Format{
	{mdb.IEEE754, 16}: Half, {mdb.IEEE754, 32}: Single, {mdb.IEEE754, 64}: Double,
	{mdb.MILSTD1750A, 32}: MIL1750, {mdb.MILSTD1750A, 48}: MIL1750Extended,
	{mdb.IBM, 32}: IBM, {mdb.IBM, 64}: IBM, {mdb.TI, 32}: TI, {mdb.TI, 40}: TI,
	{mdb.DEC, 32}: DEC, {mdb.DEC, 64}: DEC, {mdb.IEEE754, 80}: Extended, {mdb.IEEE754, 128}: Quadruple,
}

// Compile prepares an encoding of the given size. A binary one is taken as an
// unsigned integer.
func Compile(from *mdb.DataEncoding, size int) (Encoding, error) {
	format, ok := integerFormats[from.Format]
	if from.Kind == mdb.FloatEncoding {
		format, ok = floatFormats[sizedFormat{from.Format, size}]
	}
	if !ok || size < 1 || size > MaxSize {
		return Encoding{}, fmt.Errorf("a %d-bit number in a %s %s is not supported", size, from.Format, from.Kind)
	}
	encoding := Encoding{Size: size, Format: format}
	switch {
	case from.ByteOrder == mdb.ArbitraryByteOrder:
		if len(from.ByteSignificance) != (size+7)/8 {
			return Encoding{}, fmt.Errorf("the byte order lists %d bytes for %d bits", len(from.ByteSignificance), size)
		}
		encoding.Order, encoding.significance = Listed, from.ByteSignificance
		encoding.reverseBytes = from.BitOrder == mdb.LeastSignificantBitFirst
	case ReversesBits(from):
		encoding.Order = Reversed
	case from.ByteOrder == mdb.LeastSignificantByteFirst:
		encoding.Order = LittleEndian
	}
	return encoding, nil
}

// ReversesBits reports whether an encoding's bitOrder changes anything. Together
// with a little-endian byteOrder it only restates how such a machine numbers its bits.
func ReversesBits(from *mdb.DataEncoding) bool {
	return from.BitOrder == mdb.LeastSignificantBitFirst && from.ByteOrder != mdb.LeastSignificantByteFirst
}

// Kind says how to read the words that Read returns.
func (e *Encoding) Kind() record.Kind {
	switch e.Format {
	case Unsigned, BCD, PackedBCD:
		return record.Unsigned
	case TwosComplement, OnesComplement, SignMagnitude:
		return record.Signed
	case Half, Single:
		return record.Float32
	default:
		return record.Float64
	}
}

// Read returns the number at a bit of data. If the bits are no number of this
// format, it returns them as they are, and false.
func (e *Encoding) Read(data []byte, bit int) (word uint64, ok bool) {
	if e.Size > 64 {
		return e.readWide(data, bit)
	}
	return e.interpret(e.gather(data, bit))
}

// ReadWithout is Read for a field of at most 64 bits, one of which is no part
// of the number. Its place counts from the least significant.
func (e *Encoding) ReadWithout(data []byte, bit, place int) (word uint64, ok bool) {
	word = e.gather(data, bit)
	rest := Encoding{Size: e.Size - 1, Format: e.Format}
	return rest.interpret(word>>(place+1)<<place | word&(1<<place-1))
}

func (e *Encoding) interpret(word uint64) (uint64, bool) {
	switch e.Format {
	case Unsigned, Double:
		return word, true
	case TwosComplement:
		return uint64(bitfield.SignExtend(word, e.Size)), true
	case OnesComplement:
		return uint64(bitfield.SignExtend(word, e.Size)) + word>>(e.Size-1), true
	case SignMagnitude:
		return uint64(signMagnitude(word, e.Size)), true
	case BCD:
		return decimal(word, 8)
	case PackedBCD:
		return decimal(word, 4)
	case DEC:
		value, ok := dec(word, e.Size)
		return math.Float64bits(value), ok
	default:
		return math.Float64bits(e.float(word)), true
	}
}

func (e *Encoding) float(word uint64) float64 {
	switch e.Format {
	case Half:
		return half(word)
	case Single:
		return float64(math.Float32frombits(uint32(word)))
	case MIL1750:
		return mil1750(word)
	case MIL1750Extended:
		return mil1750Extended(word)
	case IBM:
		return ibm(word, e.Size)
	default:
		return ti(word, e.Size)
	}
}

// gather returns the field's bits, each at its significance.
func (e *Encoding) gather(data []byte, bit int) uint64 {
	switch e.Order {
	case BigEndian:
		return bitfield.Read(data, bit, e.Size)
	case LittleEndian:
		return bitfield.ReadLittle(data, bit, e.Size)
	case Reversed:
		return bits.Reverse64(bitfield.Read(data, bit, e.Size)) >> (64 - e.Size)
	}
	_, word := e.gatherBytes(data, bit)
	return word
}

// IsFloat reports whether words of a kind hold the bits of a float64.
func IsFloat(kind record.Kind) bool { return kind == record.Float32 || kind == record.Float64 }

// Float returns a word of a numeric kind as a float64.
func Float(kind record.Kind, word uint64) float64 {
	value, _ := record.Scalar{Kind: kind, Word: word}.Float()
	return value
}
