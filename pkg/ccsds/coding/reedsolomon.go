package coding

import (
	"fmt"
	"sync"
)

// RSConfig is the shape of a Reed-Solomon (255,223) codeblock.
type RSConfig struct {
	// Interleave is the number of codewords in a block, from 1 to 8.
	Interleave int
	// VirtualFill is the number of leading zeros left out of each codeword.
	VirtualFill int
	// DualBasis selects Berlekamp's symbols, as the standard requires.
	DualBasis bool
}

// ReedSolomon encodes and decodes codeblocks. It is for one goroutine at a time.
type ReedSolomon struct {
	division    division
	config      RSConfig
	field       *field
	basis       *basis
	corrections [maxInterleave]int
}

// NewReedSolomon returns a codec. Codecs share their tables, so one is cheap.
func NewReedSolomon(config RSConfig) (*ReedSolomon, error) {
	if config.Interleave < 1 || config.Interleave > maxInterleave {
		return nil, fmt.Errorf("interleave is %d; it must be from 1 to %d", config.Interleave, maxInterleave)
	}
	if most := codewordLength - parityLength - 1; config.VirtualFill < 0 || config.VirtualFill > most {
		return nil, fmt.Errorf("virtual fill is %d; it must be from 0 to %d", config.VirtualFill, most)
	}
	symbols := conventionalBasis
	if config.DualBasis {
		symbols = dualBasis
	}
	rs := &ReedSolomon{config: config, field: sharedField(), basis: symbols()}
	rs.division.init(&rs.basis.feedback, config.Interleave)
	return rs, nil
}

// BlockLength returns the number of bytes in a codeblock, parity included.
func (rs *ReedSolomon) BlockLength() int {
	return (codewordLength - rs.config.VirtualFill) * rs.config.Interleave
}

// DataLength returns the number of bytes before the parity.
func (rs *ReedSolomon) DataLength() int {
	return rs.BlockLength() - parityLength*rs.config.Interleave
}

// Encode fills in the parity at the end of block. It panics if the block's
// length is not BlockLength.
func (rs *ReedSolomon) Encode(block []byte) {
	if len(block) != rs.BlockLength() {
		panic(fmt.Sprintf("coding: Encode got %d bytes for a codeblock of %d", len(block), rs.BlockLength()))
	}
	data, parity := block[:rs.DataLength()], block[rs.DataLength():]
	remainders := rs.division.divide(rs.division.load(data))
	for word := range remainders {
		for i, symbol := range &remainders[word] {
			parity[i*len(remainders)+word] = symbol
		}
	}
}

// Decode corrects block in place and returns the number of symbols it changed,
// parity included. ok is false if any codeword is beyond repair; such a
// codeword is left as it came. A block of the wrong length is beyond repair.
func (rs *ReedSolomon) Decode(block []byte) (corrected int, ok bool) {
	if len(block) != rs.BlockLength() {
		for word := range rs.corrections {
			rs.corrections[word] = -1
		}
		return 0, false
	}
	steps := rs.division.load(block)
	if rs.division.knownClean(&rs.basis.roots, steps) {
		clear(rs.corrections[:])
		return 0, true
	}
	ok = true
	remainders := rs.division.divide(steps)
	for word := range remainders {
		n := 0
		if remainders[word] != (remainder{}) {
			n = rs.correct(block, word, &remainders[word])
		}
		rs.corrections[word] = n
		corrected += max(n, 0)
		ok = ok && n >= 0
	}
	return corrected, ok
}

// Corrections returns how many symbols the last Decode changed in each
// codeword, or -1 for one beyond repair. The next Decode overwrites the slice.
func (rs *ReedSolomon) Corrections() []int { return rs.corrections[:rs.config.Interleave] }

// basis is one way to write symbols on the link. A change of basis is linear
// in the bits, so it is folded into the tables, and a block without
// errors is never converted.
type basis struct {
	feedback         feedbackTable
	roots            rootMatrices
	toLink, fromLink [256]byte
}

var (
	conventionalBasis = sync.OnceValue(func() *basis { return newBasis(func(x byte) byte { return x }) })
	dualBasis         = sync.OnceValue(func() *basis { return newBasis(sharedField().dual) })
)

func newBasis(toLink func(byte) byte) *basis {
	f, b := sharedField(), new(basis)
	for x := range 256 {
		z := toLink(byte(x))
		b.toLink[x], b.fromLink[z] = z, byte(x)
	}
	b.roots.init(f, b)
	g := f.generator()
	for x, z := range b.toLink {
		register := [parityLength + 1]byte{byte(x)}
		for k := stepSymbols - 1; k >= 0; k-- {
			top := register[0]
			for i := range parityLength {
				register[i] = register[i+1] ^ f.mul(top, g[i+1])
				b.feedback[k][z][i] = b.toLink[register[i]]
			}
		}
	}
	return b
}
