package number

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
)

// half reads IEEE 754 binary16.
func half(word uint64) float64 {
	exponent, fraction := int(word>>10&0x1F), float64(word&0x3FF)
	var value float64
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent < 0x1F:
		value = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		value = math.Inf(1)
	default:
		return math.NaN()
	}
	if word&0x8000 != 0 {
		return -value
	}
	return value
}

// mil1750 reads 24 bits of mantissa and 8 of exponent, both in two's
// complement (MIL-STD-1750A, 4.1.5).
func mil1750(word uint64) float64 {
	return math.Ldexp(float64(bitfield.SignExtend(word>>8, 24)), int(int8(word))-23)
}

// mil1750Extended has 16 more bits of mantissa after the exponent (MIL-STD-1750A, 4.1.6).
func mil1750Extended(word uint64) float64 {
	mantissa := bitfield.SignExtend(word>>24<<16|word&0xFFFF, 40)
	return math.Ldexp(float64(mantissa), int(int8(word>>16))-39)
}

// ibm reads System/360 hexadecimal floating point: a sign, a power of 16 in
// excess 64, and a fraction.
func ibm(word uint64, size int) float64 {
	fractionBits := size - 8
	exponent := int(word>>fractionBits&0x7F) - 64
	value := math.Ldexp(float64(word&(1<<fractionBits-1)), 4*exponent-fractionBits)
	if word>>(size-1) != 0 {
		return -value
	}
	return value
}

// dec reads VAX F_floating and D_floating: a sign, an exponent in excess 128,
// and a fraction that follows an implied 0.1. Minus zero is the reserved operand.
func dec(word uint64, size int) (float64, bool) {
	fractionBits := size - 9
	exponent, negative := int(word>>fractionBits&0xFF), word>>(size-1) != 0
	switch {
	case exponent == 0 && negative:
		return math.NaN(), false
	case exponent == 0:
		return 0, true
	}
	value := math.Ldexp(float64(word&(1<<fractionBits-1)|1<<fractionBits), exponent-129-fractionBits)
	if negative {
		value = -value
	}
	return value, true
}

// ti reads the TMS320C3x format: an exponent in two's complement, a sign, and
// a fraction that follows an implied 01 or, if negative, 10.
func ti(word uint64, size int) float64 {
	fractionBits := size - 9
	exponent := int(int8(word >> (size - 8)))
	if exponent == math.MinInt8 {
		return 0
	}
	lead := 1.0
	if word>>fractionBits&1 != 0 {
		lead = -2
	}
	fraction := math.Ldexp(float64(word&(1<<fractionBits-1)), -fractionBits)
	return math.Ldexp(lead+fraction, exponent)
}
