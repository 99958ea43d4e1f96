// Package checksum computes the check values of XTCE's ErrorDetectCorrect:
// CRCs, named checksums, XOR and parity, over any number of bits.
package checksum

import (
	"fmt"
	"hash/adler32"
	"math/bits"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Func returns the check value of the first size bits of data. The rest of the
// last byte must be zeros.
type Func func(data []byte, size int) uint64

// New returns a check, and how many bits its value takes. The encoding of what
// it covers gives the order of the bytes in a word, and the size of a digit.
func New(from *mdb.ErrorDetectCorrect, of *mdb.DataEncoding) (Func, int, error) {
	switch from.Kind {
	case "CRC":
		return newCRC(from)
	case "XOR":
		return xor, 8, nil
	case "Parity":
		return parity(from.Odd), 1, nil
	}
	sum, width := named(from.Name, of)
	if sum == nil {
		return nil, 0, fmt.Errorf("no checksum is called %q", from.Name)
	}
	if from.HashSizeInBits > 64 {
		return nil, 0, fmt.Errorf("a checksum of %d bits is past the limit of 64", from.HashSizeInBits)
	}
	if from.HashSizeInBits > 0 {
		width = from.HashSizeInBits
	}
	return func(data []byte, size int) uint64 { return sum(data, size) & Mask(width) }, width, nil
}

// Mask has the low width bits set.
func Mask(width int) uint64 { return 1<<width - 1 }

func named(name string, of *mdb.DataEncoding) (Func, int) {
	digitBits := 4
	if of.Kind == mdb.StringEncoding || of.Format == mdb.BCD {
		digitBits = 8
	}
	little := of.ByteOrder == mdb.LeastSignificantByteFirst
	switch name {
	case "unix_sum":
		return bsdSum, 16
	case "sum8":
		return byteSum(8), 8
	case "sum16":
		return byteSum(16), 16
	case "sum24":
		return byteSum(24), 24
	case "sum32":
		return byteSum(32), 32
	case "fletcher4":
		return fletcher(2, false), 4
	case "fletcher8":
		return fletcher(4, false), 8
	case "fletcher16":
		return fletcher(8, false), 16
	case "fletcher32":
		return fletcher(16, little), 32
	case "adler32":
		return func(data []byte, _ int) uint64 { return uint64(adler32.Checksum(data)) }, 32
	case "luhn":
		return checkDigit(luhn, digitBits, of), digitBits
	case "verhoeff":
		return checkDigit(verhoeff, digitBits, of), digitBits
	case "damm":
		return checkDigit(damm, digitBits, of), digitBits
	}
	return nil, 0
}

func xor(data []byte, _ int) (sum uint64) {
	for _, b := range data {
		sum ^= uint64(b)
	}
	return sum
}

// parity gives the bit that makes the count of ones even, or odd.
func parity(odd bool) Func {
	return func(data []byte, size int) uint64 {
		ones := bits.OnesCount64(xor(data, size))
		if odd {
			ones++
		}
		return uint64(ones & 1)
	}
}

func byteSum(width int) Func {
	return func(data []byte, _ int) (sum uint64) {
		for _, b := range data {
			sum += uint64(b)
		}
		return sum & Mask(width)
	}
}

// bsdSum is what the sum command gives by default.
func bsdSum(data []byte, _ int) uint64 {
	var sum uint16
	for _, b := range data {
		sum = bits.RotateLeft16(sum, -1) + uint16(b)
	}
	return uint64(sum)
}

// fletcher sums blocks of bits, the last of which is filled with zeros.
func fletcher(block int, little bool) Func {
	return func(data []byte, size int) uint64 {
		var simple, running uint64
		for bit := 0; bit < size; bit += block {
			word := bitfield.Read(data, bit, block)
			if little {
				word = bitfield.ReadLittle(data, bit, block)
			}
			simple = (simple + word) % Mask(block)
			running = (running + simple) % Mask(block)
		}
		return running<<block | simple
	}
}
