package coding

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func verdictOf(ok bool) Verdict {
	if ok {
		return Good
	}
	return Bad
}

func newSynchronizer(t testing.TB, config SyncConfig, handle func(*Block) Verdict) *Synchronizer {
	t.Helper()
	s, err := NewSynchronizer(config, handle)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// synchronize runs a whole stream, and checks that the blocks come in order and
// that every bit is counted once.
func synchronize(t testing.TB, config SyncConfig, stream []byte, writeSize int, handle func(*Block) Verdict) ([]Block, SyncStats) {
	t.Helper()
	var blocks []Block
	s := newSynchronizer(t, config, func(b *Block) Verdict {
		if len(blocks) > 0 && b.BitOffset <= blocks[len(blocks)-1].BitOffset {
			t.Fatalf("the block at bit %d is out of order", b.BitOffset)
		}
		kept := *b
		kept.Data = bytes.Clone(b.Data)
		blocks = append(blocks, kept)
		return handle(b)
	})
	for p := range slices.Chunk(stream, writeSize) {
		_, _ = s.Write(p)
	}
	s.Flush()
	stats := s.Stats()
	if sum := stats.AcceptedBits + stats.RejectedBits + stats.SkippedBits + stats.CutBits; sum != stats.Bits || sum != 8*int64(len(stream)) ||
		min(stats.AcceptedBits, stats.RejectedBits, stats.SkippedBits, stats.CutBits) < 0 {
		t.Fatalf("%d bytes were counted as %+v", len(stream), stats)
	}
	return blocks, stats
}

// checkedBlock returns a marker and a block that ends in its CRC.
func checkedBlock(r *rand.Rand, marker []byte, length int) bitString {
	data := randomBytes(r, length-4)
	return toBits(slices.Concat(marker, binary.BigEndian.AppendUint32(data, CRC32(data))))
}

func checkCRC(b *Block) Verdict { return verdictOf(CRC32(b.Data) == 0) }

func TestSynchronizerScenarios(t *testing.T) {
	const n = 8 * 104 // bits in a marker and its block
	r := seeded(9)
	block := func() bitString { return checkedBlock(r, standardMarker, 100) }
	noise := func(bits int) bitString { return toBits(randomBytes(r, bits/8+1))[:bits] }
	unknown := func(*Block) Verdict { return Unknown }
	for _, c := range []struct {
		name   string
		stream []bitString
		handle func(*Block) Verdict
		want   SyncStats
	}{
		{"noise at both ends", []bitString{noise(13), block(), block(), noise(3)}, checkCRC,
			SyncStats{Accepted: 2, AcceptedBits: 2 * n, SkippedBits: 16}},
		{"polarity changes", []bitString{block(), block().flipped(n), block().flipped(n), block()}, checkCRC,
			SyncStats{Accepted: 4, AcceptedBits: 4 * n, Inverted: 2}},
		{"damaged markers", []bitString{block().flipped(3), block().flipped(2), block().flipped(5)}, checkCRC,
			SyncStats{Accepted: 2, AcceptedBits: 2 * n, SkippedBits: n}},
		{"flywheel runs out", []bitString{block(), block().flipped(16), block().flipped(16), block().flipped(16), block()}, checkCRC,
			SyncStats{Accepted: 4, AcceptedBits: 4 * n, Flywheeled: 2, SkippedBits: n, LockLosses: 1}},
		{"flywheel keeps polarity", []bitString{block().flipped(n), block().flipped(20).flipped(n)}, checkCRC,
			SyncStats{Accepted: 2, AcceptedBits: 2 * n, Flywheeled: 1, Inverted: 2}},
		{"an unchecked guess is noise", []bitString{block(), noise(n), block()}, unknown,
			SyncStats{Accepted: 2, AcceptedBits: 2 * n, SkippedBits: n}},
		{"bits gained", []bitString{block(), noise(1), block(), noise(7), block()}, checkCRC,
			SyncStats{Accepted: 3, AcceptedBits: 3 * n, SkippedBits: 8, Slips: 2}},
		{"bits lost", []bitString{block(), block()[:n-40], block(), block()}, checkCRC,
			SyncStats{Accepted: 3, AcceptedBits: 3 * n, Rejected: 1, RejectedBits: n - 40, Slips: 1}},
		{"bits lost from an unchecked block", []bitString{block(), block()[:200], block()}, unknown,
			SyncStats{Accepted: 3, AcceptedBits: 2*n + 200}},
		{"a false marker hides a true one", []bitString{toBits(standardMarker), noise(48), block()}, checkCRC,
			SyncStats{Accepted: 1, AcceptedBits: n, Rejected: 1, RejectedBits: 80}},
		{"cut file", []bitString{block(), block()[:400]}, checkCRC,
			SyncStats{Accepted: 1, AcceptedBits: n, Cut: 1, CutBits: 400}},
	} {
		t.Run(c.name, func(t *testing.T) {
			stream := pack(c.stream...)
			config := SyncConfig{Marker: standardMarker, BlockLength: 100, SearchTolerance: 2, LockTolerance: 5, Flywheel: 2}
			c.want.Bits = 8 * int64(len(stream))
			if _, got := synchronize(t, config, stream, 7, c.handle); got != c.want {
				t.Errorf("got  %+v\nwant %+v", got, c.want)
			}
		})
	}
}

func TestMarkerInEveryBlockDoesNotHoldTheLock(t *testing.T) {
	data := randomBytes(seeded(10), 96)
	copy(data[40:], standardMarker)
	cadu := slices.Concat(standardMarker, binary.BigEndian.AppendUint32(data, CRC32(data)))
	_, stats := synchronize(t, SyncConfig{Marker: standardMarker, BlockLength: 100}, bytes.Repeat(cadu, 10)[10:], 64, checkCRC)
	if stats.Accepted != 9 || stats.Rejected != 1 {
		t.Errorf("got %+v, want 9 accepted and 1 rejected", stats)
	}
}

// Without virtual fill, a codeblock read some bytes early or late still decodes.
func TestByteSlipDoesNotYieldAShiftedBlock(t *testing.T) {
	r, rs := seeded(11), newCodec(t, RSConfig{Interleave: 4, DualBasis: true})
	for _, slip := range []int{-40, -4, -1, 1, 4, 40} {
		first, second := randomCodeblock(r, rs), randomCodeblock(r, rs)
		stream := slices.Concat(standardMarker, first[:len(first)+min(slip, 0)], randomBytes(r, max(slip, 0)), standardMarker, second, make([]byte, 50))
		var got [][]byte
		synchronize(t, SyncConfig{Marker: standardMarker, BlockLength: len(first), Flywheel: 3}, stream, 100, func(b *Block) Verdict {
			_, ok := rs.Decode(b.Data)
			if ok {
				got = append(got, bytes.Clone(b.Data))
			}
			return verdictOf(ok)
		})
		if !reflect.DeepEqual(got, [][]byte{first, second}) {
			t.Errorf("a slip of %d bytes gave %d blocks, or wrong ones", slip, len(got))
		}
	}
}

func TestEveryWholeBlockIsDeliveredAtOnce(t *testing.T) {
	r := seeded(12)
	for range 100 {
		config := SyncConfig{Marker: randomBytes(r, 2+r.IntN(15)), BlockLength: 40 + r.IntN(600), Flywheel: r.IntN(4)}
		var parts []bitString
		var want []int64 // the byte in which each whole block ends
		length := 0
		for range 60 {
			part := checkedBlock(r, config.Marker, config.BlockLength)
			part = part.flipped(r.IntN(2) * len(part))
			switch r.IntN(5) {
			case 0:
				part = part[:min(8*len(config.Marker)+r.IntN(len(part)), len(part)-40)]
			case 1:
				part = toBits(randomBytes(r, 1000))[:r.IntN(1<<r.IntN(13))]
			default:
				want = append(want, int64(length+len(part)+7)/8)
			}
			parts, length = append(parts, part), length+len(part)
		}
		var got []int64
		var written int64
		s := newSynchronizer(t, config, func(b *Block) Verdict {
			verdict := checkCRC(b)
			if verdict == Good {
				got = append(got, written)
			}
			return verdict
		})
		for p := range slices.Chunk(pack(parts...), 1) {
			written++
			_, _ = s.Write(p)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%+v: delivered at bytes %v, want %v", config, got, want)
		}
	}
}

func TestFlushStartsANewStream(t *testing.T) {
	cadu := pack(checkedBlock(seeded(13), standardMarker, 100))
	var offsets []int64
	s := newSynchronizer(t, SyncConfig{Marker: standardMarker, BlockLength: 100}, func(b *Block) Verdict {
		offsets = append(offsets, b.BitOffset)
		return Unknown
	})
	for _, p := range [][]byte{cadu[:50], nil, cadu} {
		_, _ = s.Write(p)
		s.Flush()
	}
	if !slices.Equal(offsets, []int64{400}) || s.Stats().Cut != 1 {
		t.Errorf("blocks at %v, %+v", offsets, s.Stats())
	}
}

func TestSyncConfigIsChecked(t *testing.T) {
	for _, config := range []SyncConfig{
		{Marker: []byte{1}, BlockLength: 10},
		{Marker: standardMarker},
		{Marker: standardMarker, BlockLength: 1 << 30},
		{Marker: standardMarker, BlockLength: 10, SearchTolerance: 16},
		{Marker: standardMarker, BlockLength: 10, LockTolerance: -1},
		{Marker: standardMarker, BlockLength: 10, Flywheel: -1},
	} {
		if _, err := NewSynchronizer(config, checkCRC); err == nil {
			t.Errorf("%+v was accepted", config)
		}
	}
}

// FuzzSynchronizer holds the results equal for any write size. A short marker
// and arbitrary verdicts reach every state from random data.
func FuzzSynchronizer(f *testing.F) {
	r := seeded(14)
	for range 60 {
		f.Add(randomBytes(r, r.IntN(1000)), byte(r.Uint32()), byte(r.Uint32()), byte(r.Uint32()))
	}
	f.Fuzz(func(t *testing.T, data []byte, length, settings, writeSize byte) {
		stream := bytes.Repeat(data, 1+3*int(settings>>7))
		config := SyncConfig{
			Marker: []byte{0xEB, 0x90}, BlockLength: 1 + int(length),
			SearchTolerance: int(settings & 3), LockTolerance: int(settings >> 2 & 7), Flywheel: int(settings >> 5 & 3),
		}
		handle := func(b *Block) Verdict { return Verdict(b.Data[0] % 3) }
		want, wantStats := synchronize(t, config, stream, len(stream)+1, handle)
		got, gotStats := synchronize(t, config, stream, 1+int(writeSize%40), handle)
		if gotStats != wantStats || !reflect.DeepEqual(got, want) {
			t.Fatalf("small writes gave %d blocks and %+v; one write gave %d and %+v", len(got), gotStats, len(want), wantStats)
		}
	})
}
