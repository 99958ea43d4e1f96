package bitfield

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestAgainstOneBitAtATime(t *testing.T) {
	data := make([]byte, 12)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for size := 1; size <= 64; size++ {
		for bit := 0; bit+size <= 8*len(data); bit++ {
			var bigEndian, littleEndian uint64
			for i := range size {
				at := bit + i
				bigEndian = bigEndian<<1 | uint64(data[at/8]>>(7-at%8)&1)
				littleEndian |= uint64(data[at/8]>>(at%8)&1) << i
			}
			copied := Append(nil, data, bit, size)
			if Read(data, bit, size) != bigEndian || ReadLittle(data, bit, size) != littleEndian ||
				len(copied) != (size+7)/8 || new(big.Int).SetBytes(copied).Uint64() != bigEndian {
				t.Fatalf("%d bits from bit %d of %x are read wrongly", size, bit, data)
			}
		}
	}
}
