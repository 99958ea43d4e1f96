package coding

import (
	"bytes"
	"slices"
	"testing"
)

// These tests hold the kernel that this processor selects equal to plain Go.

func TestDivisionKernel(t *testing.T) {
	r := seeded(4)
	for range 1000 {
		rs := newCodec(t, RSConfig{Interleave: 1 + r.IntN(8), DualBasis: r.IntN(2) == 0})
		d, steps := &rs.division, 1+r.IntN(64)
		copy(d.padded[:], randomBytes(r, len(d.padded)))
		d.run(steps)
		got := slices.Clone(d.remainders[:d.interleave])
		d.remainders = [maxInterleave]remainder{}
		if d.runGeneric(steps); !slices.Equal(got, d.remainders[:d.interleave]) {
			t.Fatalf("%+v differs over %d steps", rs.config, steps)
		}
	}
}

func TestCombineKernel(t *testing.T) {
	r, f := seeded(5), sharedField()
	for range 1000 {
		width, coefficients := 32*(1+r.IntN(8)), randomBytes(r, 1+r.IntN(32))
		rows, got, want := randomBytes(r, width*len(coefficients)), randomBytes(r, width), randomBytes(r, width)
		stride := 1 + r.IntN(width)
		f.combine(got, coefficients, rows, stride)
		if f.combineGeneric(want, coefficients, rows, stride); !bytes.Equal(got, want) {
			t.Fatalf("%d rows of %d bytes differ", len(coefficients), width)
		}
	}
}

func TestXORKernel(t *testing.T) {
	r := seeded(6)
	for length := range 300 {
		got, src := randomBytes(r, length+1), randomBytes(r, length)
		want := bytes.Clone(got)
		for i, b := range src {
			want[i] ^= b
		}
		if xorBytes(got[:length], src); !bytes.Equal(got, want) {
			t.Fatalf("length %d differs", length)
		}
	}
}

func TestSkipKernel(t *testing.T) {
	r := seeded(7)
	for range 3000 {
		m, data := newMatcher(randomBytes(r, 1+r.IntN(8))), randomBytes(r, r.IntN(600))
		n, maxErrors := r.IntN(len(data)+1), r.IntN(1+r.IntN(18))
		if got, want := m.skip(data, n, maxErrors), m.skipGeneric(data, n, maxErrors); got != want {
			t.Fatalf("%d-bit marker with %d errors: byte %d, want %d", m.bits, maxErrors, got, want)
		}
	}
}
