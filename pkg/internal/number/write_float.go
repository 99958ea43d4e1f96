package number

import "math"

// floatPattern is the reverse of the functions in float.go and wide.go. Ties round to even.
func (e *Encoding) floatPattern(value float64) (Pattern, bool) {
	var word uint64
	var ok bool
	finite := !math.IsNaN(value) && !math.IsInf(value, 0)
	switch {
	case e.Format == Extended, e.Format == Quadruple:
		return e.widePattern(value), true
	case e.Format == Single:
		word, ok = uint64(math.Float32bits(float32(value))), !finite || math.Abs(value) < 0x1.ffffffp127
	case e.Format == Half:
		word, ok = toHalf(value)
	case !finite:
		ok = false
	case e.Format == MIL1750:
		mantissa, exponent := toMantissa(value, 23, -128)
		word, ok = uint64(mantissa)<<8|uint64(uint8(exponent)), exponent <= 127
	case e.Format == MIL1750Extended:
		mantissa, exponent := toMantissa(value, 39, -128)
		word, ok = uint64(mantissa)>>16<<24|uint64(uint8(exponent))<<16|uint64(uint16(mantissa)), exponent <= 127
	case e.Format == IBM:
		word, ok = toIBM(value, e.Size)
	case e.Format == DEC:
		word, ok = toDEC(value, e.Size)
	default:
		word, ok = toTI(value, e.Size)
	}
	return Pattern{Low: word}, ok
}

func signOf(value float64) uint64 { return math.Float64bits(value) >> 63 }

// scaled returns value times a power of two, as the nearest integer.
func scaled(value float64, power int) int64 { return int64(math.RoundToEven(math.Ldexp(value, power))) }

func toHalf(value float64) (uint64, bool) {
	sign, size := signOf(value)<<15, math.Abs(value)
	switch {
	case math.IsNaN(value):
		return 0x7E00, true
	case math.IsInf(value, 0):
		return sign | 0x7C00, true
	case size < 0x1p-14:
		return sign | uint64(scaled(size, 24)), true
	}
	_, exponent := math.Frexp(size)
	// A fraction that rounds up to 2 carries into the exponent.
	word := uint64(exponent+13)<<10 + uint64(scaled(size, 11-exponent))
	return sign | word, word < 0x7C00
}

// toMantissa returns a two's complement mantissa with the given bits after its
// point. It lies in [0.5, 1) or [-1, -0.5), unless the exponent would be below least.
func toMantissa(value float64, fractionBits, least int) (mantissa int64, exponent int) {
	_, exponent = math.Frexp(value)
	exponent = max(exponent, least)
	switch mantissa = scaled(value, fractionBits-exponent); {
	case mantissa == 0:
		return 0, 0
	case mantissa == 1<<fractionBits:
		return mantissa / 2, exponent + 1
	case mantissa == -1<<(fractionBits-1) && exponent > least:
		return mantissa * 2, exponent - 1
	}
	return mantissa, exponent
}

func toIBM(value float64, size int) (uint64, bool) {
	fractionBits := size - 8
	_, power := math.Frexp(value)
	exponent := max((power+3)>>2, -64)
	fraction := uint64(scaled(math.Abs(value), fractionBits-4*exponent))
	switch fraction {
	case 0:
		return 0, true
	case 1 << fractionBits:
		fraction, exponent = fraction>>4, exponent+1
	}
	return signOf(value)<<(size-1) | uint64(exponent+64)<<fractionBits | fraction, exponent < 64
}

func toDEC(value float64, size int) (uint64, bool) {
	fractionBits := size - 9
	if math.Abs(value) < 0x1p-129 {
		return 0, true
	}
	fraction, exponent := math.Frexp(max(math.Abs(value), 0x1p-128))
	word := uint64(exponent+127)<<fractionBits + uint64(scaled(fraction, fractionBits+1))
	return signOf(value)<<(size-1) | word, exponent < 128 && word>>(size-1) == 0
}

func toTI(value float64, size int) (uint64, bool) {
	fractionBits := size - 9
	mantissa, exponent := toMantissa(value, fractionBits+1, -1000)
	if exponent--; mantissa == 0 || exponent <= math.MinInt8 {
		return 0x80 << (size - 8), true
	}
	return uint64(uint8(exponent))<<(size-8) | signOf(value)<<fractionBits | uint64(mantissa)&(1<<fractionBits-1), exponent <= 127
}

// widePattern is exact, since both formats hold every float64.
func (e *Encoding) widePattern(value float64) Pattern {
	var exponent, significand uint64
	switch fraction, power := math.Frexp(math.Abs(value)); {
	case math.IsNaN(value):
		exponent, significand = 0x7FFF, 3<<62
	case math.IsInf(value, 0):
		exponent, significand = 0x7FFF, 1<<63
	case value != 0:
		exponent, significand = uint64(power+16382), uint64(math.Ldexp(fraction, 53))<<11
	}
	head := signOf(value)<<15 | exponent
	if e.Format == Extended {
		return Pattern{head, significand}
	}
	return Pattern{head<<48 | significand<<1>>16, significand << 49}
}
