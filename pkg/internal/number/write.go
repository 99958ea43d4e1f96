package number

import (
	"math"
	"math/bits"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
)

// Pattern is the bits of a number, each at its significance.
type Pattern struct{ High, Low uint64 }

// Limits returns the least and the greatest number that an integer encoding
// and a word can both hold.
func (e *Encoding) Limits() (least int64, greatest uint64) {
	size := min(e.Size, 64)
	half := uint64(1)<<(size-1) - 1
	switch e.Format {
	case TwosComplement:
		return -int64(half) - 1, half
	case OnesComplement, SignMagnitude:
		return -int64(half), half
	case BCD, PackedBCD:
		digits, rest := e.Size/e.digitBits(), e.Size%e.digitBits()
		greatest = min(10, uint64(1)<<rest)
		for range digits {
			if greatest > math.MaxUint64/10 {
				return 0, math.MaxUint64
			}
			greatest *= 10
		}
		return 0, greatest - 1
	default:
		return 0, half<<1 | 1
	}
}

func (e *Encoding) digitBits() int {
	if e.Format == BCD {
		return 8
	}
	return 4
}

// Pattern returns the bits for a word. An integer must lie within the Limits.
// A float is rounded to the nearest, and fails if it is too large for the format.
func (e *Encoding) Pattern(word uint64) (Pattern, bool) {
	sign := uint64(int64(word) >> 63)
	switch e.Format {
	case Unsigned, Double:
		return Pattern{Low: word}, true
	case TwosComplement:
		return Pattern{sign, word}, true
	case OnesComplement:
		return Pattern{sign, word + sign}, true
	case SignMagnitude:
		return Pattern{Low: (word ^ sign) - sign}.with(sign&1, e.Size-1), true
	case BCD, PackedBCD:
		var p Pattern
		for place := 0; word > 0; place, word = place+e.digitBits(), word/10 {
			p = p.with(word%10, place)
		}
		return p, true
	default:
		return e.floatPattern(math.Float64frombits(word))
	}
}

// with sets bits from a place on. They must not straddle the two halves.
func (p Pattern) with(value uint64, place int) Pattern {
	if place < 64 {
		p.Low |= value << place
	} else {
		p.High |= value << (place - 64)
	}
	return p
}

// Write is the reverse of Read. It stores the low Size bits of a pattern.
func (e *Encoding) Write(data []byte, bit int, p Pattern) {
	count := (e.Size + 7) / 8
	for i := range count {
		significance := e.significanceOf(i, count)
		size, b := min(8, e.Size-8*significance), p.Low>>(8*significance)
		if significance >= 8 {
			b = p.High >> (8 * (significance - 8))
		}
		switch {
		case e.Order == LittleEndian:
			bitfield.WriteLittle(data, bit, size, b)
		case e.reverseBytes || e.Order == Reversed:
			bitfield.Write(data, bit, size, bits.Reverse64(b)>>(64-size))
		default:
			bitfield.Write(data, bit, size, b)
		}
		bit += size
	}
}

// significanceOf returns that of a field's byte i, of count.
func (e *Encoding) significanceOf(i, count int) int {
	switch e.Order {
	case BigEndian:
		return count - 1 - i
	case Listed:
		return e.significance[i]
	default:
		return i
	}
}
