package coding_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
)

func Example() {
	marker := []byte{0x1A, 0xCF, 0xFC, 0x1D}
	rs, err := coding.NewReedSolomon(coding.RSConfig{Interleave: 5, VirtualFill: 3, DualBasis: true})
	if err != nil {
		log.Fatal(err)
	}

	// The spacecraft encodes, and the channel adds noise and damages a byte.
	block := make([]byte, rs.BlockLength())
	copy(block, "hello")
	rs.Encode(block)
	coding.Randomize(block)
	block[1] ^= 0xFF
	stream := slices.Concat([]byte("noise"), marker, block)

	config := coding.SyncConfig{Marker: marker, BlockLength: rs.BlockLength(), SearchTolerance: 2}
	synchronizer, err := coding.NewSynchronizer(config, func(b *coding.Block) coding.Verdict {
		coding.Randomize(b.Data)
		corrected, ok := rs.Decode(b.Data)
		if !ok {
			return coding.Bad
		}
		fmt.Printf("%s at bit %d, %d corrected\n", b.Data[:5], b.BitOffset, corrected)
		return coding.Good
	})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := synchronizer.Write(stream); err != nil {
		log.Fatal(err)
	}
	synchronizer.Flush()
	// Output: hello at bit 40, 1 corrected
}
