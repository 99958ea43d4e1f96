package coding

import (
	"bytes"
	"encoding/binary"
	"testing"
)

func TestRandomizeMatchesPublishedSequence(t *testing.T) {
	var vectors struct{ TM struct{ Sequence hexBytes } }
	readLinkJSON(t, &vectors, "vectors", "randomizers.json")
	want := bytes.Repeat(vectors.TM.Sequence[:255], 20)
	for _, length := range []int{0, 1, 31, 32, 33, 255, 1260, 2040, 2041, len(want)} {
		got := make([]byte, length+1)
		Randomize(got[:length])
		if !bytes.Equal(got[:length], want[:length]) || got[length] != 0 {
			t.Errorf("length %d differs", length)
		}
	}
}

// The first 40 bits of each sequence are printed in CCSDS 131.0-B, 10.4.
func TestSequencesStartAsInTheStandard(t *testing.T) {
	short, long := make([]byte, 5), make([]byte, 5)
	Randomize(short)
	RandomizeLong(long)
	if string(short) != "\xFF\x48\x0E\xC0\x9A" || string(long) != "\x1C\x71\xB9\x1B\xA9" {
		t.Errorf("the sequences start %x and %x", short, long)
	}
}

func TestCRC16MatchesPeers(t *testing.T) {
	var file struct {
		Vectors []struct{ Data, CRC hexBytes }
	}
	readLinkJSON(t, &file, "vectors", "crc16.json")
	for _, v := range file.Vectors {
		if got := CRC16(v.Data); got != binary.BigEndian.Uint16(v.CRC) {
			t.Errorf("CRC16(%x) = %04x, want %x", v.Data, got, v.CRC)
		}
	}
}

func TestCRCsMatchTheShiftRegister(t *testing.T) {
	register := func(width int, polynomial, state uint64, data []byte) uint64 {
		for i := range 8 * len(data) {
			if state = state<<1 ^ uint64(bitAt(data, i))<<width; state>>width != 0 {
				state ^= polynomial
			}
		}
		return state
	}
	r := seeded(2)
	for length := range 100 {
		data := randomBytes(r, length)
		if got, want := CRC16(data), register(16, 1<<16|1<<12|1<<5|1, 0xFFFF, data); uint64(got) != want {
			t.Errorf("CRC16(%x) = %x, want %x", data, got, want)
		}
		if got, want := CRC32(data), register(32, 1<<32|1<<23|1<<21|1<<11|1<<2|1, 0, data); uint64(got) != want {
			t.Errorf("CRC32(%x) = %x, want %x", data, got, want)
		}
	}
}

// The two headers' numbers are those that Yamcs tests its encoder with.
func TestFHEC(t *testing.T) {
	for _, want := range [][8]byte{{0x12, 0x34, 1, 2, 3, 0x56, 0x94, 0xDC}, {0x36, 0x9C, 0, 0, 0, 0xFA, 0x45, 0x7C}} {
		if got := FHEC(want[:6]); got != binary.BigEndian.Uint16(want[6:]) {
			t.Fatalf("FHEC(%x) = %04x", want, got)
		}
		r, refused := seeded(3), 0
		for range 5000 {
			header, count := want, r.IntN(4)
			for _, half := range r.Perm(10)[:count] {
				header[[]int{0, 1, 5, 6, 7}[half/2]] ^= byte(1+r.IntN(15)) << (half % 2 * 4)
			}
			received := header
			corrected, ok := CorrectFHEC(header[:])
			switch {
			case count <= 2 && (!ok || corrected != count || header != want):
				t.Fatalf("%x became %x: corrected %d, ok %v", received, header, corrected, ok)
			case !ok && header != received:
				t.Fatalf("%x was refused but changed", received)
			case !ok:
				refused++
			}
		}
		// The code's spheres cover a sixth of all words; about 1250 had three errors.
		if refused < 900 {
			t.Errorf("only %d headers with three errors were refused", refused)
		}
	}
}
