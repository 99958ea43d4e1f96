package coding

import (
	"fmt"
	"slices"
	"testing"
)

// damagedCodeblocks returns enough blocks that branch prediction cannot learn them.
func damagedCodeblocks(rs *ReedSolomon, errors int) [][]byte {
	r, blocks := seeded(15), make([][]byte, 256)
	for i := range blocks {
		blocks[i] = randomCodeblock(r, rs)
		for word := range rs.config.Interleave {
			damage(r, blocks[i], rs.config.Interleave, word, errors)
		}
	}
	return blocks
}

func TestNoAllocationPerBlock(t *testing.T) {
	rs := newCodec(t, wiseCode)
	var stream []byte
	for _, block := range damagedCodeblocks(rs, 8)[:20] {
		Randomize(block)
		stream = slices.Concat(stream, standardMarker, block, []byte{0})
	}
	s := newSynchronizer(t, SyncConfig{Marker: standardMarker, BlockLength: rs.BlockLength(), Flywheel: 2}, func(b *Block) Verdict {
		Randomize(b.Data)
		_, ok := rs.Decode(b.Data)
		return verdictOf(ok)
	})
	if n := testing.AllocsPerRun(4, func() { _, _ = s.Write(stream) }); n != 0 || s.Stats().Accepted != 100 {
		t.Errorf("%v allocations, %+v", n, s.Stats())
	}
}

func BenchmarkDecode(b *testing.B) {
	rs := newCodec(b, wiseCode)
	for _, errors := range []int{0, 1, 8, 16, 40} {
		b.Run(fmt.Sprint(errors, "errors"), func(b *testing.B) {
			blocks, block := damagedCodeblocks(rs, errors), make([]byte, rs.BlockLength())
			b.SetBytes(int64(len(block)))
			for i := 0; b.Loop(); i++ {
				copy(block, blocks[i%len(blocks)])
				rs.Decode(block)
			}
		})
	}
}

func BenchmarkBytes(b *testing.B) {
	data := randomBytes(seeded(16), 1260)
	search := newMatcher(standardMarker)
	division := &newCodec(b, wiseCode).division
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"Randomize", func() { Randomize(data) }},
		{"CRC16", func() { CRC16(data) }},
		{"Search", func() { search.skip(data, len(data), 2) }},
		{"SearchGeneric", func() { search.skipGeneric(data, len(data), 2) }},
		{"Divide", func() { division.run(63) }},
		{"DivideGeneric", func() { division.runGeneric(63) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				c.run()
			}
		})
	}
}
