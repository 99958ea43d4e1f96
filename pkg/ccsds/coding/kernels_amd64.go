package coding

import (
	"crypto/subtle"

	"golang.org/x/sys/cpu"
)

// vector is the number of bytes in an AVX2 register.
const vector = 32

var (
	hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI2
	hasGFNI = hasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512GFNI
)

func xorBytes(dst, src []byte) {
	if n := len(dst) &^ (vector - 1); hasAVX2 && n > 0 {
		xorAVX2(dst[:n], src[:n])
		dst, src = dst[n:], src[n:]
	}
	subtle.XORBytes(dst, dst, src)
}

func (d *division) run(steps int) {
	if !hasAVX2 {
		d.runGeneric(steps)
		return
	}
	divideAVX2(&d.remainders, d.table, &d.gather, &d.padded[0], steps, d.interleave)
}

// knownClean reports that the loaded block has no errors, if this processor has
// a quicker way to tell than division.
func (d *division) knownClean(roots *rootMatrices, steps int) bool {
	return hasGFNI && cleanGFNI(roots, &d.padded[0], steps, d.interleave, 1<<(8*d.interleave)-1)
}

// combine is combineGeneric for one coefficient or more, and rows of whole vectors.
func (f *field) combine(dst, coefficients, rows []byte, stride int) {
	if !hasAVX2 {
		f.combineGeneric(dst, coefficients, rows, stride)
		return
	}
	combineAVX2(dst, coefficients, rows[:(len(coefficients)-1)*stride+len(dst)], stride, &f.halves)
}

func (m *matcher) skip(data []byte, n, maxErrors int) int {
	done := 0
	// The kernel reads four bytes past the last one that it tests.
	whole := min(n, len(data)-4) &^ (vector - 1)
	if hasAVX2 && whole > 0 && maxErrors < m.prefixBits/2 {
		done = skipAVX2(data[:whole], &m.distances, -(maxErrors + 1), m.prefixBits-2*maxErrors-1)
		if done < whole {
			return done
		}
	}
	return done + m.skipGeneric(data[done:], n-done, maxErrors)
}

//go:noescape
func xorAVX2(dst, src []byte)

//go:noescape
func divideAVX2(out *[maxInterleave]remainder, table *feedbackTable, gather *[2][vector]byte, in *byte, steps, interleave int)

// cleanGFNI reports whether all syndromes are zero. words has a byte of ones for each codeword.
//
//go:noescape
func cleanGFNI(roots *rootMatrices, in *byte, steps, interleave int, words uint64) bool

//go:noescape
func combineAVX2(dst, coefficients, rows []byte, stride int, halves *[256][vector]byte)

// skipAVX2 returns the first byte of data with a bit offset at which
// byte(distance+bias) >= threshold, or len(data). The bias wraps the smallest
// distances round to the top, so one comparison serves both polarities.
//
//go:noescape
func skipAVX2(data []byte, distances *[8][10][16]byte, bias, threshold int) int
