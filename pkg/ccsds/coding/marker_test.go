package coding

import (
	"slices"
	"testing"
)

var standardMarker = []byte{0x1A, 0xCF, 0xFC, 0x1D}

func bitAt(data []byte, i int) byte { return data[i/8] >> (7 - i%8) & 1 }

// bitString holds one bit in each byte, so that tests can cut it anywhere.
type bitString []byte

func toBits(data []byte) bitString {
	b := make(bitString, 8*len(data))
	for i := range b {
		b[i] = bitAt(data, i)
	}
	return b
}

// flipped returns a copy with the first n bits inverted.
func (b bitString) flipped(n int) bitString {
	b = slices.Clone(b)
	for i := range n {
		b[i] ^= 1
	}
	return b
}

func pack(parts ...bitString) []byte {
	all := slices.Concat(parts...)
	data := make([]byte, (len(all)+7)/8)
	for i, bit := range all {
		data[i/8] |= bit << (7 - i%8)
	}
	return data
}

func TestFindMarkersMatchesBitByBitSearch(t *testing.T) {
	r := seeded(8)
	for range 400 {
		marker := toBits(randomBytes(r, 2+r.IntN(11)))
		stream := toBits(randomBytes(r, 12+r.IntN(300)))
		maxErrors := r.IntN(len(marker) / 4)
		last := len(stream) - len(marker)
		for _, at := range []int{0, r.IntN(last + 1), r.IntN(last + 1), last} {
			copy(stream[at:], marker.flipped(r.IntN(maxErrors+2)).flipped(r.IntN(2)*len(marker)))
		}
		var want []Hit
		for at := range last + 1 {
			wrong := 0
			for i, bit := range marker {
				wrong += int(bit ^ stream[at+i])
			}
			if errors := min(wrong, len(marker)-wrong); errors <= maxErrors {
				want = append(want, Hit{BitOffset: int64(at), Errors: errors, Inverted: errors != wrong})
			}
		}
		if got := FindMarkers(pack(stream), pack(marker), maxErrors); !slices.Equal(got, want) {
			t.Fatalf("marker %x with %d errors: got %v, want %v", pack(marker), maxErrors, got, want)
		}
	}
}

func TestFindMarkersWithNothingToFind(t *testing.T) {
	if hits := slices.Concat(FindMarkers(standardMarker[:3], standardMarker, 8), FindMarkers(standardMarker, nil, 0)); len(hits) > 0 {
		t.Errorf("found %v", hits)
	}
}
