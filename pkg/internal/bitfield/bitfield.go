// Package bitfield reads fields of any width at any bit offset. Callers check
// that a field lies inside the data.
package bitfield

import (
	"encoding/binary"
	"math/bits"
)

// Read returns size bits (1 to 64) from the given bit on. Bit 0 is the most
// significant of the first byte.
func Read(data []byte, bit, size int) uint64 {
	window, ninth := load(data[bit>>3:])
	skip := bit & 7
	return (bits.ReverseBytes64(window)<<skip | ninth>>(8-skip)) >> (64 - size)
}

// ReadLittle returns size bits (1 to 64) as an x86 C struct lays them out: bit
// 0 is the least significant of the first byte.
func ReadLittle(data []byte, bit, size int) uint64 {
	window, ninth := load(data[bit>>3:])
	skip := bit & 7
	return (window>>skip | ninth<<(64-skip)) << (64 - size) >> (64 - size)
}

// load returns the first eight bytes as a little-endian word, and the ninth.
// Those past the end read as 0.
func load(data []byte) (window, ninth uint64) {
	if len(data) > 8 {
		return binary.LittleEndian.Uint64(data), uint64(data[8])
	}
	for i, b := range data {
		window |= uint64(b) << (8 * i)
	}
	return window, 0
}

// Append appends size bits from the given bit on, and pads the last byte with
// zeros on the right.
func Append(dst, data []byte, bit, size int) []byte {
	whole, rest := size>>3, size&7
	if skip := bit & 7; skip == 0 {
		dst = append(dst, data[bit>>3:][:whole]...)
	} else {
		from := data[bit>>3:]
		for i := range whole {
			dst = append(dst, from[i]<<skip|from[i+1]>>(8-skip))
		}
	}
	if rest > 0 {
		dst = append(dst, byte(Read(data, bit+8*whole, rest)<<(8-rest)))
	}
	return dst
}

// SignExtend reads the low size bits of word as two's complement.
func SignExtend(word uint64, size int) int64 {
	return int64(word<<(64-size)) >> (64 - size)
}
