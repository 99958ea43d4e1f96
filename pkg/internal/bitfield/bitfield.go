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

// Append appends size bits from the given bit on. If they are not whole bytes,
// the first byte is padded with zeros on the left, as a number would be.
func Append(dst, data []byte, bit, size int) []byte {
	if odd := size & 7; odd > 0 {
		dst = append(dst, byte(Read(data, bit, odd)))
		bit += odd
	}
	from, skip := data[bit>>3:], bit&7
	if skip == 0 {
		return append(dst, from[:size>>3]...)
	}
	for i := range size >> 3 {
		dst = append(dst, from[i]<<skip|from[i+1]>>(8-skip))
	}
	return dst
}

// SignExtend reads the low size bits of word as two's complement.
func SignExtend(word uint64, size int) int64 {
	return int64(word<<(64-size)) >> (64 - size)
}

// Join appends size bits from the given bit on to the first held bits of dst,
// which must end in the byte that has the last of those, and in zeros.
func Join(dst []byte, held int, data []byte, bit, size int) []byte {
	for size > 0 {
		room := 8 - held&7
		if room == 8 {
			dst = append(dst, 0)
		}
		n := min(room, size)
		dst[len(dst)-1] |= byte(Read(data, bit, n) << (room - n))
		held, bit, size = held+n, bit+n, size-n
	}
	return dst
}
