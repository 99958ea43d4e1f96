package coding

import (
	"math/bits"
	"sync"
)

// The sequences of CCSDS 131.0-B, 10.4. Each table holds whole periods.
var (
	// h(x) = x^8 + x^7 + x^5 + x^3 + 1, starting with all ones.
	shortSequence = pseudoRandom(8, 1<<7|1<<5|1<<3|1, 0xFF, 8*255)
	// h(x) = x^17 + x^14 + 1.
	longSequence = sync.OnceValue(func() []byte {
		return pseudoRandom(17, 1<<14|1, 0b11000111000111000, 131071)
	})
)

// Randomize applies the 255-bit pseudo-random sequence to one frame or
// codeblock, in place. It is its own inverse.
func Randomize(data []byte) { applySequence(data, shortSequence) }

// RandomizeLong is Randomize with the 131071-bit sequence.
func RandomizeLong(data []byte) { applySequence(data, longSequence()) }

func applySequence(data, sequence []byte) {
	for len(data) > 0 {
		n := min(len(data), len(sequence))
		xorBytes(data[:n], sequence[:n])
		data = data[n:]
	}
}

// pseudoRandom runs a shift register whose lowest bit leaves first.
func pseudoRandom(degree int, taps, state uint32, length int) []byte {
	sequence := make([]byte, length)
	for i := range 8 * length {
		sequence[i/8] |= byte(state&1) << (7 - i%8)
		state = state>>1 | uint32(bits.OnesCount32(state&taps)&1)<<(degree-1)
	}
	return sequence
}
