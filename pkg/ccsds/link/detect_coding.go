package link

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
)

const (
	rsLength      = rsData + rsParity
	rsCorrectable = rsParity / 2
	codeProbes    = 16 // blocks on which each code is tried
)

// derandomized returns copies of the blocks, derandomised if asked.
func derandomized(blocks [][]byte, randomized bool) [][]byte {
	copies := make([][]byte, len(blocks))
	for i, block := range blocks {
		if copies[i] = slices.Clone(block); randomized {
			coding.Randomize(copies[i])
		}
	}
	return copies
}

// findCode returns the Reed-Solomon code of the blocks, or nil. Unless exact,
// filler may follow the codeblock.
func findCode(blocks [][]byte, exact bool) *RS {
	// A codeword with a few more bytes after it still decodes, as the code is
	// cyclic. So coarse steps find it, and the fewest corrections give its length.
	const stride = 4
	probes, room := spread(blocks, codeProbes), len(blocks[0])
	for shorter := 0; shorter < rsData && (shorter == 0 || !exact); shorter += stride {
		for interleave := 1; interleave <= maxInterleave; interleave++ {
			length := min(rsLength, room/interleave) - shorter
			if length <= rsParity || exact && length*interleave != room {
				continue
			}
			for _, dual := range []bool{true, false} {
				rs := RS{Interleave: interleave, VirtualFill: rsLength - length, DualBasis: dual}
				if !firstCodewordsDecode(probes, rs) {
					continue
				}
				if !exact {
					rs = withBestFill(probes, rs)
				}
				return &rs
			}
		}
	}
	return nil
}

// firstCodewordsDecode asks for codewords with varied parity, because zeros
// and some idle patterns are codewords too.
func firstCodewordsDecode(probes [][]byte, rs RS) bool {
	codec, err := (&RS{Interleave: 1, VirtualFill: rs.VirtualFill, DualBasis: rs.DualBasis}).codec()
	if err != nil {
		return false
	}
	word := make([]byte, codec.BlockLength())
	parities := map[string]bool{}
	for _, probe := range probes {
		for i := range word {
			word[i] = probe[i*rs.Interleave]
		}
		if _, ok := codec.Decode(word); ok {
			if parity := word[codec.DataLength():]; len(slices.Compact(slices.Clone(parity))) > rsParity/2 {
				parities[string(parity)] = true
			}
		}
	}
	return len(parities) >= 2 || len(parities) == 1 && len(probes) <= 3
}

func withBestFill(probes [][]byte, rs RS) RS {
	best, fewest := rs, -1
	for last := min(rs.VirtualFill+rsCorrectable, rsData-1); rs.VirtualFill <= last; rs.VirtualFill++ {
		codec, err := rs.codec()
		if err != nil {
			break
		}
		cost := 0
		for _, probe := range probes {
			codec.Decode(slices.Clone(probe[:codec.BlockLength()]))
			for _, n := range codec.Corrections() {
				if n < 0 {
					n = rsCorrectable + 1
				}
				cost += n
			}
		}
		if fewest < 0 || cost <= fewest { // a tie means filler of zeros
			best, fewest = rs, cost
		}
	}
	return best
}

// correct decodes the blocks in place, and returns the frames of those that it can.
func correct(blocks [][]byte, rs *RS) [][]byte {
	codec, err := rs.codec()
	if codec == nil || err != nil {
		return blocks
	}
	var frames [][]byte
	for _, block := range blocks {
		if _, ok := codec.Decode(block[:codec.BlockLength()]); ok {
			frames = append(frames, block[:codec.DataLength()])
		}
	}
	return frames
}
