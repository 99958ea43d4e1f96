package number

import (
	"math"
	"math/bits"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
)

// MaxSize is the most bits that a number may take.
const MaxSize = 128

// gatherBytes returns a field's bits, a byte at a time. The most significant
// byte is the one that may be short.
func (e *Encoding) gatherBytes(data []byte, bit int) (high, low uint64) {
	count := (e.Size + 7) / 8
	reverse := e.reverseBytes || e.Order == Reversed
	for i := range count {
		significance := e.significanceOf(i, count)
		size := min(8, e.Size-8*significance)
		b := bitfield.Read(data, bit, size)
		if e.Order == LittleEndian {
			b = bitfield.ReadLittle(data, bit, size)
		} else if reverse {
			b = bits.Reverse64(b) >> (64 - size)
		}
		if bit += size; significance < 8 {
			low |= b << (8 * significance)
		} else {
			high |= b << (8 * (significance - 8))
		}
	}
	return high, low
}

// readWide is Read for more than 64 bits. A float is rounded to the nearest
// float64, and an integer must fit a word.
func (e *Encoding) readWide(data []byte, bit int) (uint64, bool) {
	high, low := e.gatherBytes(data, bit)
	upper := e.Size - 64
	negative := high>>(upper-1) != 0
	switch e.Format {
	case Extended: // x87: 15 bits of exponent, and a significand with its leading bit
		return wideFloat(negative, int(high&0x7FFF), low)
	case Quadruple: // binary128; the bits that do not fit only break a tie
		return wideFloat(negative, int(high>>48&0x7FFF), 1<<63|high<<15|low>>49|min(low<<15, 1))
	case TwosComplement:
		return low, bitfield.SignExtend(high, upper) == int64(low)>>63
	case OnesComplement:
		return low + low>>63, bitfield.SignExtend(high, upper) == int64(low)>>63
	case SignMagnitude:
		fits := high&^(1<<(upper-1)) == 0 && int64(low) >= 0
		if negative && fits {
			return -low, true
		}
		return low, fits
	case BCD:
		return wideDecimal(high, low, 8, 1e8)
	case PackedBCD:
		return wideDecimal(high, low, 4, 1e16)
	default:
		return low, high == 0
	}
}

func wideFloat(negative bool, exponent int, significand uint64) (uint64, bool) {
	value := math.Ldexp(float64(significand), exponent-16383-63)
	ok := !math.IsInf(value, 0) || exponent == 0x7FFF
	if exponent == 0x7FFF && significand != 1<<63 {
		value = math.NaN()
	} else if negative {
		value = -value
	}
	return math.Float64bits(value), ok
}

func wideDecimal(high, low uint64, digitBits int, weight uint64) (uint64, bool) {
	upper, upperOK := decimal(high, digitBits)
	lower, lowerOK := decimal(low, digitBits)
	overflow, value := bits.Mul64(upper, weight)
	value, carry := bits.Add64(value, lower, 0)
	if !upperOK || !lowerOK || overflow|carry != 0 {
		return low, false
	}
	return value, true
}
