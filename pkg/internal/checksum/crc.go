package checksum

import (
	"fmt"
	"math/big"
	"math/bits"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// crc follows the model of the catalogue of parametrised CRC algorithms. Its
// register lies at the top of a word, so that one table serves every width.
type crc struct {
	table                      [256]uint64
	polynomial, initial, final uint64
	width                      int
	reflectIn, reflectOut      bool
}

func newCRC(from *mdb.ErrorDetectCorrect) (Func, int, error) {
	width := from.Width
	if width == 0 { // XTCE 1.2 need not state it
		width = 8 * len(from.Polynomial)
	}
	if width < 1 || width > 64 {
		return nil, 0, fmt.Errorf("a CRC must have 1 to 64 bits, not %d", width)
	}
	backwards := from.Direction == mdb.LeastSignificantBitFirst
	c := &crc{width: width, reflectIn: from.ReflectData || backwards, reflectOut: from.ReflectRemainder || backwards}
	polynomial, initial, final := new(big.Int).SetBytes(from.Polynomial), new(big.Int).SetBytes(from.InitRemainder), new(big.Int).SetBytes(from.FinalXOR)
	polynomial.SetBit(polynomial, width, 0) // some authors write the highest term too
	if polynomial.Sign() == 0 || max(polynomial.BitLen(), initial.BitLen(), final.BitLen()) > width {
		return nil, 0, fmt.Errorf("the polynomial, initial remainder or final XOR does not suit a CRC of %d bits", width)
	}
	c.polynomial, c.initial, c.final = polynomial.Uint64()<<(64-width), initial.Uint64()<<(64-width), final.Uint64()
	for b := range c.table {
		c.table[b] = c.shift(uint64(b)<<56, 8)
	}
	return c.sum, width, nil
}

func (c *crc) shift(register uint64, count int) uint64 {
	for range count {
		register = register<<1 ^ c.polynomial*(register>>63)
	}
	return register
}

func (c *crc) sum(data []byte, size int) uint64 {
	register := c.initial
	for _, b := range data[:size/8] {
		if c.reflectIn {
			b = bits.Reverse8(b)
		}
		register = register<<8 ^ c.table[byte(register>>56)^b]
	}
	if rest := size % 8; rest > 0 {
		b := data[size/8]
		if c.reflectIn {
			b = bits.Reverse8(b) << (8 - rest)
		}
		register = c.shift(register^uint64(b)<<56, rest)
	}
	if c.reflectOut {
		return bits.Reverse64(register) ^ c.final
	}
	return register>>(64-c.width) ^ c.final
}
