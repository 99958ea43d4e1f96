package coding

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

var wiseCode = RSConfig{Interleave: 5, VirtualFill: 3, DualBasis: true}

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

// readLinkJSON reads a file of the link-layer reference data.
func readLinkJSON(t testing.TB, into any, path ...string) {
	t.Helper()
	if err := json.Unmarshal(testkit.ReadFile(t, testkit.Shared(t, append([]string{"link"}, path...)...)), into); err != nil {
		t.Fatal(err)
	}
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func randomBytes(r *rand.Rand, n int) []byte {
	p := make([]byte, n)
	for i := range p {
		p[i] = byte(r.Uint32())
	}
	return p
}

func newCodec(t testing.TB, config RSConfig) *ReedSolomon {
	t.Helper()
	rs, err := NewReedSolomon(config)
	if err != nil {
		t.Fatal(err)
	}
	return rs
}

func randomCodeblock(r *rand.Rand, rs *ReedSolomon) []byte {
	block := randomBytes(r, rs.BlockLength())
	rs.Encode(block)
	return block
}

// damage changes count symbols of one codeword.
func damage(r *rand.Rand, block []byte, interleave, word, count int) {
	for _, i := range r.Perm(len(block) / interleave)[:count] {
		block[i*interleave+word] ^= byte(1 + r.IntN(255))
	}
}

func TestReedSolomonAgreesWithLibfec(t *testing.T) {
	var vectors struct {
		Frame, Parity hexBytes
		CADUs         []struct {
			CADU      hexBytes
			Corrected []int
			Decodes   bool
		}
	}
	readLinkJSON(t, &vectors, "vectors", "rs_wise_geometry.json")
	rs := newCodec(t, wiseCode)
	want := slices.Concat(vectors.Frame, vectors.Parity)
	block := slices.Concat(vectors.Frame, make([]byte, len(vectors.Parity)))
	if rs.Encode(block); !bytes.Equal(block, want) {
		t.Errorf("parity is %x, want %x", block[rs.DataLength():], vectors.Parity)
	}
	for i, v := range vectors.CADUs {
		block := v.CADU[4:]
		Randomize(block)
		_, ok := rs.Decode(block)
		if ok != v.Decodes || bytes.Equal(block, want) != v.Decodes || !slices.Equal(rs.Corrections(), v.Corrected) {
			t.Errorf("CADU %d: ok %v with %v, want %v with %v", i, ok, rs.Corrections(), v.Decodes, v.Corrected)
		}
	}
}

func TestCorrectionInsideVirtualFillFails(t *testing.T) {
	var vectors struct{ Codewords []hexBytes }
	readLinkJSON(t, &vectors, "vectors", "rs_virtual_fill_must_fail.json")
	shortened := newCodec(t, RSConfig{Interleave: 1, VirtualFill: 3, DualBasis: true})
	full := newCodec(t, RSConfig{Interleave: 1, DualBasis: true})
	for i, word := range vectors.Codewords {
		block := bytes.Clone(word)
		if _, ok := shortened.Decode(block); ok || !bytes.Equal(block, word) {
			t.Errorf("codeword %d was accepted or changed", i)
		}
		if _, ok := full.Decode(append(make([]byte, 3), word...)); !ok {
			t.Errorf("codeword %d is not near a full-length codeword", i)
		}
	}
}

func TestReedSolomonCorrectsUpToSixteenErrors(t *testing.T) {
	r := seeded(1)
	for range 3000 {
		config := RSConfig{Interleave: 1 + r.IntN(8), VirtualFill: r.IntN(223) * r.IntN(2), DualBasis: r.IntN(2) == 0}
		rs := newCodec(t, config)
		want := randomCodeblock(r, rs)
		block := bytes.Clone(want)
		counts, total := make([]int, config.Interleave), 0
		for word := range counts {
			counts[word] = r.IntN(19)
			damage(r, block, config.Interleave, word, counts[word])
			if counts[word] <= 16 {
				total += counts[word]
				continue
			}
			counts[word] = -1
			for i := word; i < len(block); i += config.Interleave {
				want[i] = block[i]
			}
		}
		corrected, ok := rs.Decode(block)
		if corrected != total || ok == slices.Contains(counts, -1) || !slices.Equal(rs.Corrections(), counts) || !bytes.Equal(block, want) {
			t.Fatalf("%+v: corrected %d %v, ok %v; want %v", config, corrected, rs.Corrections(), ok, counts)
		}
	}
}

func TestReedSolomonRefusesBadShapes(t *testing.T) {
	for _, config := range []RSConfig{{}, {Interleave: 9}, {Interleave: 1, VirtualFill: -1}, {Interleave: 1, VirtualFill: 223}} {
		if _, err := NewReedSolomon(config); err == nil {
			t.Errorf("%+v was accepted", config)
		}
	}
	for _, length := range []int{0, 1259, 1261, 5000} {
		if _, ok := newCodec(t, wiseCode).Decode(make([]byte, length)); ok {
			t.Errorf("a block of %d bytes was accepted", length)
		}
	}
}

// FuzzReedSolomon reads its input as errors on the all-zero codeword.
func FuzzReedSolomon(f *testing.F) {
	f.Add([]byte{1, 2, 3}, byte(0), true)
	f.Add(bytes.Repeat([]byte{0xFF}, 255), byte(0), false)
	f.Add(bytes.Repeat([]byte{7, 0, 0}, 17), byte(3), true)
	f.Fuzz(func(t *testing.T, data []byte, fill byte, dual bool) {
		rs := newCodec(t, RSConfig{Interleave: 1, VirtualFill: int(fill % 223), DualBasis: dual})
		block := make([]byte, rs.BlockLength())
		copy(block, data)
		weight := len(block) - bytes.Count(block, []byte{0})
		corrected, ok := rs.Decode(block)
		if weight <= 16 && (!ok || corrected != weight) {
			t.Fatalf("%d errors: corrected %d, ok %v", weight, corrected, ok)
		}
		if again, stillOK := rs.Decode(block); again != 0 || stillOK != ok {
			t.Fatalf("the result is not stable: ok %v, then %v with %d", ok, stillOK, again)
		}
	})
}
