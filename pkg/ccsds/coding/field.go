package coding

import "sync"

// The code of CCSDS 131.0-B, 4.3. Its generator's roots are consecutive powers
// of b = a^11, so every logarithm here is to the base b.
const (
	fieldPolynomial = 0x187 // x^8 + x^7 + x^2 + x + 1
	codewordLength  = 255
	parityLength    = 32
	maxSymbolErrors = parityLength / 2
	firstRoot       = 112
	maxInterleave   = 8

	// logZero stands for the logarithm of 0. A sum of two logarithms that
	// includes it falls in the zeros at the end of field.exp.
	logZero = 511
)

// field is arithmetic in GF(256), in the conventional basis.
type field struct {
	// halves holds c times each low half-byte, then times each high one.
	halves [256][32]byte
	// syndromeRows turn a remainder into syndromes, 32 bytes a row.
	syndromeRows [parityLength * parityLength]byte
	// chienRows hold b^(-pk) in row k, column p, 256 bytes a row.
	chienRows [(maxSymbolErrors + 1) * 256]byte
	exp       [1024]byte
	log       [256]uint16
}

var sharedField = sync.OnceValue(func() *field {
	f := new(field)
	f.log[0] = logZero
	x := 1
	for i := range 255 {
		f.exp[i], f.exp[i+255], f.log[x] = byte(x), byte(x), uint16(i)
		for range 11 {
			x = x<<1 ^ fieldPolynomial*(x>>7)
		}
	}
	for c := range f.halves {
		for n := range byte(16) {
			f.halves[c][n], f.halves[c][16+n] = f.mul(byte(c), n), f.mul(byte(c), n<<4)
		}
	}
	// Byte i of a remainder has degree 31-i, and the word was multiplied by x^32.
	for i := range f.syndromeRows {
		f.syndromeRows[i] = f.power(-(firstRoot + i%parityLength) * (i/parityLength + 1))
	}
	for i := range f.chienRows {
		f.chienRows[i] = f.power(-(i % 256) * (i / 256))
	}
	return f
})

func (f *field) mul(a, b byte) byte { return f.mulLogs(f.log[a], f.log[b]) }

func (f *field) mulLogs(a, b uint16) byte { return f.exp[(a+b)%1024] }

// div returns a/b. b must not be 0.
func (f *field) div(a, b byte) byte { return f.mulLogs(f.log[a], 255-f.log[b]) }

// power returns b^n, for n of either sign.
func (f *field) power(n int) byte { return f.exp[n%255+255] }

// dual returns x in Berlekamp's basis, the dual of the first eight powers of
// a^117 (CCSDS 131.0-B, 4.3.9).
func (f *field) dual(x byte) (z byte) {
	step := f.power(117 * int(f.log[2]))
	for range 8 {
		var trace byte
		for i, conjugate := 0, x; i < 8; i, conjugate = i+1, f.mul(conjugate, conjugate) {
			trace ^= conjugate
		}
		z = z<<1 | trace
		x = f.mul(x, step)
	}
	return z
}

// generator returns the coefficients of g(x), highest degree first.
func (f *field) generator() [parityLength + 1]byte {
	g := [parityLength + 1]byte{1}
	for j := range parityLength {
		for i := j + 1; i > 0; i-- {
			g[i] ^= f.mul(g[i-1], f.power(firstRoot+j))
		}
	}
	return g
}
