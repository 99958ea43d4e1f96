package stream

import "encoding/binary"

// wordBits is the most that one read returns, wherever in a byte it starts.
const wordBits = 56

// tape is a window on a run of bits, most significant first. Places count from
// the start of the run, and the bits from Base to End are at hand.
type tape struct {
	Data      []byte
	Base, End int64 // Base is a multiple of 8
}

func (t *tape) appendBit(bit byte) {
	if t.End&7 == 0 {
		t.Data = append(t.Data, 0)
	}
	t.Data[len(t.Data)-1] |= bit << (7 - t.End&7)
	t.End++
}

// appendBits adds the bits of p from one place up to another, each XORed with flip.
func (t *tape) appendBits(p []byte, from, to int, flip byte) {
	if t.End&7 == 0 && from&7 == 0 && flip == 0 {
		whole := p[from/8 : to/8]
		t.Data = append(t.Data, whole...)
		t.End += int64(8 * len(whole))
		from += 8 * len(whole)
	}
	for ; from < to; from++ {
		t.appendBit(bitOf(p, from) ^ flip)
	}
}

func bitOf(p []byte, at int) byte { return p[at>>3] >> (7 - at&7) & 1 }

func (t *tape) bit(at int64) byte { return bitOf(t.Data, int(at-t.Base)) }

// word returns n bits, where n is from 1 to wordBits.
func (t *tape) word(at int64, n int) uint64 {
	rest := t.Data[(at-t.Base)>>3:]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		return binary.BigEndian.Uint64(padded[:]) << (at & 7) >> (64 - n)
	}
	return binary.BigEndian.Uint64(rest) << (at & 7) >> (64 - n)
}

// extract appends n bits to dst, and fills the last byte with zeros.
func (t *tape) extract(dst []byte, at int64, n int, inverted bool) []byte {
	first, size := len(dst), (n+7)/8
	source, shift := t.Data[(at-t.Base)>>3:], at&7
	dst = append(dst, source[:size]...)
	out := dst[first:]
	for i := 0; shift != 0 && i < size; i++ {
		if out[i] <<= shift; i+1 < len(source) {
			out[i] |= source[i+1] >> (8 - shift)
		}
	}
	for i := 0; inverted && i < size; i++ {
		out[i] = ^out[i]
	}
	out[size-1] &= 0xFF << (-n & 7)
	return dst
}

// release lets go of the bits before a place, when that is worth a copy.
func (t *tape) release(before int64) {
	if n := int((min(before, t.End) - t.Base) >> 3); n > len(t.Data)/2 {
		t.Data = t.Data[:copy(t.Data, t.Data[n:])]
		t.Base += int64(8 * n)
	}
}
