package coding

import (
	"encoding/binary"
	"math/bits"
)

// Hit is a place where a sync marker was found.
type Hit struct {
	// BitOffset is the marker's first bit; bit 0 is the first byte's highest.
	BitOffset int64
	// Errors is the number of wrong bits in the marker.
	Errors int
	// Inverted says that the marker was found with every bit flipped.
	Inverted bool
}

// FindMarkers returns, in order, every bit offset of data that holds marker, in
// either polarity, with at most maxErrors wrong bits.
func FindMarkers(data, marker []byte, maxErrors int) []Hit {
	if len(marker) == 0 || maxErrors < 0 {
		return nil
	}
	m := newMatcher(marker)
	end := 8*int64(len(data)) - m.bits + 1
	var hits []Hit
	for from := int64(0); ; {
		hit, ok := m.find(data, from, end, maxErrors)
		if !ok {
			return hits
		}
		hits = append(hits, hit)
		from = hit.BitOffset + 1
	}
}

// matcher looks for one marker. A quick filter on its first 32 bits picks the
// bytes in which a marker may start, and only those are compared in full.
type matcher struct {
	// distances holds, for each bit offset in a byte and each of the ten
	// half-bytes from there, how many bits of each value differ from the prefix.
	distances  [8][10][16]byte
	words      []markerWord
	bits       int64
	prefixBits int
}

// markerWord is up to four bytes of a marker, in the high bits.
type markerWord struct{ value, mask uint64 }

func newMatcher(marker []byte) *matcher {
	m := &matcher{bits: 8 * int64(len(marker)), prefixBits: 8 * min(len(marker), 4)}
	for i := 0; i < len(marker); i += 4 {
		mask := ^uint64(0) << (64 - 8*min(len(marker)-i, 4))
		m.words = append(m.words, markerWord{load64(marker[i:]) & mask, mask})
	}
	for shift := range m.distances {
		value, mask := m.words[0].value>>shift, m.words[0].mask>>shift
		for half := range m.distances[shift] {
			for n := range uint64(16) {
				at := 60 - 4*half
				m.distances[shift][half][n] = byte(bits.OnesCount64((value>>at ^ n) & (mask >> at) & 0xF))
			}
		}
	}
	return m
}

// at compares the marker with data at one bit offset, in the nearer polarity.
func (m *matcher) at(data []byte, offset int64) Hit {
	wrong := 0
	for i, w := range m.words {
		wrong += bits.OnesCount64((load64(data[int(offset>>3)+4*i:])<<(offset&7) ^ w.value) & w.mask)
	}
	if right := int(m.bits) - wrong; right < wrong {
		return Hit{BitOffset: offset, Errors: right, Inverted: true}
	}
	return Hit{BitOffset: offset, Errors: wrong}
}

// find returns the first marker that starts in the bits [from, to). data must
// hold a whole marker's length from each of them.
func (m *matcher) find(data []byte, from, to int64, maxErrors int) (Hit, bool) {
	for from < to {
		if from&7 == 0 {
			from += 8 * int64(m.skip(data[from>>3:], int((to-from)>>3), maxErrors))
			if from == to {
				break
			}
		}
		if hit := m.at(data, from); hit.Errors <= maxErrors {
			return hit, true
		}
		from++
	}
	return Hit{}, false
}

// skipGeneric returns the first of n bytes in which the prefix may start, or n.
func (m *matcher) skipGeneric(data []byte, n, maxErrors int) int {
	prefix := m.words[0]
	for i := range n {
		window := load64(data[i:])
		for range 8 {
			wrong := bits.OnesCount64((window ^ prefix.value) & prefix.mask)
			if wrong <= maxErrors || m.prefixBits-wrong <= maxErrors {
				return i
			}
			window <<= 1
		}
	}
	return n
}

// load64 reads eight bytes, highest first, with zeros for those past the end.
func load64(p []byte) uint64 {
	if len(p) >= 8 {
		return binary.BigEndian.Uint64(p)
	}
	var padded [8]byte
	copy(padded[:], p)
	return binary.BigEndian.Uint64(padded[:])
}

// extract fills dst from a bit offset of src, and flips it if asked.
func extract(dst, src []byte, offset int64, invert bool) {
	src, shift := src[offset>>3:], uint(offset&7)
	if shift == 0 && !invert {
		copy(dst, src)
		return
	}
	var flip uint64
	if invert {
		flip = ^flip
	}
	for ; len(dst) >= 8 && len(src) > 8; dst, src = dst[8:], src[8:] {
		word := binary.BigEndian.Uint64(src)<<shift | uint64(src[8])>>(8-shift)
		binary.BigEndian.PutUint64(dst, word^flip)
	}
	for i := range dst {
		dst[i] = byte(load64(src[i:])<<shift>>56 ^ flip)
	}
}
