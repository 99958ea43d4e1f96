package packet_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

func ExampleSplitter() {
	splitter := packet.NewSplitter(0, func(p []byte) { fmt.Println("APID", packet.APID(p)) })
	splitter.OnLoss = func(loss packet.Loss) { fmt.Println(loss) }
	for _, datagram := range [][]byte{{0x00, 0x01}, {0x08, 0x64, 0xC0, 0x00, 0x00, 0x00, 0x2A}} {
		_, _ = splitter.Write(datagram)
		splitter.Flush()
	}
	// Output:
	// byte 0: runt, 2 bytes skipped
	// APID 100
}

func TestHeaderFields(t *testing.T) {
	b := []byte{0x1B, 0xFF, 0x7F, 0xFF, 0xFF, 0xFF}
	want := packet.Header{Command: true, SecondaryHeader: true, APID: 1023, Flags: packet.First, Count: 16383, Length: 65542}
	if got, err := packet.ParseHeader(b); got != want || err != nil || !bytes.Equal(want.Append(nil), b) {
		t.Errorf("%+v, %v, %x", got, err, want.Append(nil))
	}
	for _, bad := range [][]byte{b[:5], {0x20, 0, 0, 0, 0, 0}} {
		if _, err := packet.ParseHeader(bad); err == nil {
			t.Errorf("%x parses", bad)
		}
	}
}

type result struct {
	packets [][]byte
	losses  []packet.Loss
}

func splitIn(t *testing.T, prefix int, data []byte, size int) (got result) {
	t.Helper()
	s := packet.NewSplitter(prefix, func(p []byte) { got.packets = append(got.packets, slices.Clone(p)) })
	s.OnLoss = func(loss packet.Loss) { got.losses = append(got.losses, loss) }
	for chunk := range slices.Chunk(data, size) {
		_, _ = s.Write(chunk)
	}
	s.Flush()
	if stats := s.Stats(); stats.PacketBytes+stats.LostBytes != uint64(len(data)) {
		t.Errorf("%+v does not account for %d bytes", stats, len(data))
	}
	return got
}

// split also checks that the size of the writes does not matter.
func split(t *testing.T, prefix int, data []byte) result {
	t.Helper()
	whole := splitIn(t, prefix, data, len(data)+1)
	if pieces := splitIn(t, prefix, data, 13); !reflect.DeepEqual(whole, pieces) {
		t.Errorf("one write loses %v, small ones %v", whole.losses, pieces.losses)
	}
	return whole
}

func build(apid, count uint16, data []byte) []byte {
	return append(packet.Header{APID: apid, Flags: packet.Unsegmented, Count: count, Length: 6 + len(data)}.Append(nil), data...)
}

func TestLossesHaveKindAndOffset(t *testing.T) {
	data := bytes.Repeat([]byte{0xEE}, 14)
	a, b, c, other := build(5, 16383, data), build(5, 0, data), build(5, 1, data), build(9, 77, data)
	for name, test := range map[string]struct {
		stream [][]byte
		want   result
	}{
		"noise first":         {[][]byte{{0x01, 0x02, 0x03}, a, b}, result{[][]byte{a, b}, []packet.Loss{{packet.Noise, 0, 3}}}},
		"zero fill":           {[][]byte{a, make([]byte, 50), b}, result{[][]byte{a, b}, []packet.Loss{{packet.Noise, 20, 50}}}},
		"new APID after loss": {[][]byte{a, {0xFF}, other, b}, result{[][]byte{a, other, b}, []packet.Loss{{packet.Noise, 20, 1}}}},
		"packet broken off":   {[][]byte{a, b[:9], c}, result{[][]byte{a, c}, []packet.Loss{{packet.Noise, 20, 9}}}},
		"cut tail":            {[][]byte{a, b[:9]}, result{[][]byte{a}, []packet.Loss{{packet.Cut, 20, 9}}}},
		"packets as cargo":    {[][]byte{a, build(9, 0, slices.Concat(b, c)), b}, result{[][]byte{a, build(9, 0, slices.Concat(b, c)), b}, nil}},
	} {
		if got := split(t, 0, slices.Concat(test.stream...)); !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s: packets %x, losses %v", name, got.packets, got.losses)
		}
	}
}

func TestAPacketIsPassedOnWithItsLastByte(t *testing.T) {
	var got []byte
	want := build(5, 0, []byte{1, 2, 3})
	_, _ = packet.NewSplitter(4, func(p []byte) { got = slices.Clone(p) }).Write(append([]byte("head"), want...))
	if !bytes.Equal(got, want) {
		t.Errorf("got %x", got)
	}
}

func TestMissionFilesCleanAndWithNoise(t *testing.T) {
	paths, _ := filepath.Glob(testkit.Shared(t, "corpus", "decode", "*", "packets.bin"))
	for _, path := range paths {
		data := testkit.ReadFile(t, path)
		clean := split(t, 0, data)
		if len(clean.losses) > 0 || !bytes.Equal(slices.Concat(clean.packets...), data) {
			t.Fatalf("%s: losses %v", path, clean.losses)
		}
		packets := clean.packets[:min(len(clean.packets), 200)]
		for seed := range uint64(40) {
			random := rand.New(rand.NewPCG(seed, 1))
			noise := make([]byte, 1+random.IntN(300))
			for i := range noise {
				noise[i] = byte(random.Uint32())
			}
			at := random.IntN(len(packets))
			got := split(t, 0, slices.Concat(slices.Concat(packets[:at]...), noise, slices.Concat(packets[at:]...)))
			if !reflect.DeepEqual(got.packets, packets) {
				t.Errorf("%s, seed %d: %d of %d packets, losses %v, after %d bytes of noise before packet %d",
					path, seed, len(got.packets), len(packets), got.losses, len(noise), at)
			}
		}
	}
}

func FuzzSplitter(f *testing.F) {
	f.Add(uint8(0), slices.Concat(build(5, 0, []byte{1}), []byte{0xFF}, build(5, 1, []byte{2})))
	f.Fuzz(func(t *testing.T, prefix uint8, data []byte) {
		for _, p := range split(t, int(prefix%8), data).packets {
			if header, err := packet.ParseHeader(p); err != nil || header.Length != len(p) {
				t.Errorf("%x is no packet", p)
			}
		}
	})
}
