package coding

import (
	"encoding/binary"
	"sync"
)

// FHEC returns the frame header error control field, bytes 6 and 7, of an AOS
// primary header (CCSDS 732.0-B, 4.1.2.6). It is the parity of a Reed-Solomon
// (10,6) code over the half-bytes of bytes 0, 1 and 5.
func FHEC(header []byte) uint16 {
	// g(x) = x^4 + a^3 x^3 + a x^2 + a^3 x + 1 in GF(16), where a^4 = a + 1.
	// These are its four lower coefficients times 1, a, a^2 and a^3.
	multiples := [4]uint16{0x8281, 0x3432, 0x6864, 0xC3C8}
	data := uint32(header[0])<<16 | uint32(header[1])<<8 | uint32(header[5])
	var parity uint16
	for shift := 20; shift >= 0; shift -= 4 {
		feedback := parity>>12 ^ uint16(data>>shift&0xF)
		parity <<= 4
		for bit, multiple := range multiples {
			parity ^= multiple * (feedback >> bit & 1)
		}
	}
	return parity
}

// CorrectFHEC repairs up to two wrong half-bytes in an eight-byte AOS primary
// header, in place. If it cannot, it changes nothing and ok is false.
func CorrectFHEC(header []byte) (corrected int, ok bool) {
	syndrome := fhecSyndrome(header)
	if syndrome == 0 {
		return 0, true
	}
	for _, e := range fhecErrors()[syndrome] {
		if e.mask != 0 {
			header[e.offset] ^= e.mask
			corrected++
		}
	}
	return corrected, corrected > 0
}

func fhecSyndrome(header []byte) uint16 {
	return FHEC(header) ^ binary.BigEndian.Uint16(header[6:])
}

// headerError is one wrong half-byte. The zero value is no error.
type headerError struct{ offset, mask byte }

// fhecErrors gives the errors behind each syndrome that can be corrected.
var fhecErrors = sync.OnceValue(func() *[1 << 16][2]headerError {
	singles := []headerError{{}}
	for _, offset := range []byte{0, 1, 5, 6, 7} {
		for value := byte(1); value < 16; value++ {
			singles = append(singles, headerError{offset, value}, headerError{offset, value << 4})
		}
	}
	table := new([1 << 16][2]headerError)
	for i, a := range singles {
		for _, b := range singles[:i] {
			if b.mask != 0 && a.offset == b.offset && (a.mask < 16) == (b.mask < 16) {
				continue // the same half-byte twice
			}
			var header [8]byte
			header[a.offset] ^= a.mask
			header[b.offset] ^= b.mask
			table[fhecSyndrome(header[:])] = [2]headerError{a, b}
		}
	}
	return table
})
