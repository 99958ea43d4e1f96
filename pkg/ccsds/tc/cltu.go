package tc

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

// A BCH codeblock is seven bytes of data and one of parity.
const (
	CodeblockLength = 8
	codeblockData   = 7
	fill            = 0x55
)

var (
	standardStart = []byte{0xEB, 0x90}
	standardTail  = []byte{0xC5, 0xC5, 0xC5, 0xC5, 0xC5, 0xC5, 0xC5, 0x79}
)

// Coding says how frames become CLTUs. The zero value is the standard's, not randomised.
type Coding struct {
	// Start is EB90 if empty, and Tail is C5C5C5C5C5C5C579.
	Start, Tail []byte
	// Randomize applies to the frame, and not to the fill after it.
	Randomize bool
}

func (c Coding) sequences() (start, tail []byte) {
	if start = c.Start; len(start) == 0 {
		start = standardStart
	}
	if tail = c.Tail; len(tail) == 0 {
		tail = standardTail
	}
	return start, tail
}

// Validate refuses a tail sequence that would not stop a decoder, which goes
// on until a codeblock fails its check.
func (c Coding) Validate() error {
	switch _, tail := c.sequences(); {
	case len(tail) < CodeblockLength:
		return fmt.Errorf("a tail sequence needs at least %d bytes, not %d", CodeblockLength, len(tail))
	case isCodeblock(tail):
		return errors.New("the tail sequence is a good codeblock, so it would not end a CLTU")
	}
	return nil
}

// Codeblocks returns how many codeblocks carry a frame of the given length.
func Codeblocks(frameLength int) int { return (frameLength + codeblockData - 1) / codeblockData }

// Append adds to dst the CLTU that carries a frame.
func (c Coding) Append(dst, frame []byte) []byte {
	if c.Randomize {
		frame = bytes.Clone(frame)
		randomize(frame)
	}
	start, tail := c.sequences()
	dst = append(dst, start...)
	for data := range slices.Chunk(frame, codeblockData) {
		block := [CodeblockLength]byte{fill, fill, fill, fill, fill, fill, fill}
		copy(block[:], data)
		block[codeblockData] = parity(block[:codeblockData])
		dst = append(dst, block[:]...)
	}
	return append(dst, tail...)
}

// Decode returns the data of one whole, undamaged CLTU: a frame, and up to six bytes of fill.
func (c Coding) Decode(cltu []byte) ([]byte, error) {
	start, tail := c.sequences()
	body, ok := bytes.CutPrefix(cltu, start)
	if !ok {
		return nil, fmt.Errorf("the CLTU does not begin with the start sequence %X", start)
	}
	if body, ok = bytes.CutSuffix(body, tail); !ok {
		return nil, fmt.Errorf("the CLTU does not end with the tail sequence %X", tail)
	}
	if len(body) == 0 || len(body)%CodeblockLength != 0 {
		return nil, fmt.Errorf("the CLTU has %d bytes between start and tail, which are not codeblocks of %d", len(body), CodeblockLength)
	}
	var data []byte
	for block := range slices.Chunk(body, CodeblockLength) {
		if !isCodeblock(block) {
			return nil, fmt.Errorf("codeblock %d of the CLTU has the parity %02X, and its data gives %02X",
				len(data)/codeblockData+1, block[codeblockData], parity(block[:codeblockData]))
		}
		data = append(data, block[:codeblockData]...)
	}
	if c.Randomize {
		randomize(data)
	}
	return data, nil
}

// parity returns the complement of the remainder by x^7 + x^6 + x^2 + 1, and a filler bit of 0.
func parity(data []byte) byte {
	const generator = (1<<6 | 1<<2 | 1) << 1
	var remainder byte
	for _, b := range data {
		remainder ^= b
		for range 8 {
			remainder = remainder<<1 ^ generator*(remainder>>7)
		}
	}
	return ^remainder &^ 1
}

// isCodeblock leaves out the filler bit, which the code does not cover.
func isCodeblock(block []byte) bool { return parity(block[:codeblockData]) == block[codeblockData]&^1 }

// randomize applies x^8 + x^6 + x^4 + x^3 + x^2 + x + 1, from all ones. It is its own inverse.
func randomize(data []byte) {
	const taps = 1<<6 | 1<<4 | 1<<3 | 1<<2 | 1<<1 | 1
	state := byte(0xFF)
	for i := range 8 * len(data) {
		data[i/8] ^= state & 1 << (7 - i%8)
		state = state>>1 | byte(bits.OnesCount8(state&taps))<<7
	}
}
