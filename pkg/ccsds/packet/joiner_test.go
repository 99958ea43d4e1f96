package packet

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

func TestJoiner(t *testing.T) {
	// The third byte starts with the flags: 4 first, 0 continuation, 8 last, c unsegmented.
	for _, c := range []struct{ title, in, want string }{
		{"across the wrap, around other APIDs", "00057fff0000aa 000640000000ee 000500000001bbcc 000580010000dd", "000640000000ee 0005ffff0003aabbccdd"},
		{"later secondary headers go", "080540010002f1f2aa 080500020002f3f4bb 000580030000cc", "0805c0010004f1f2aabbcc"},
		{"a lost middle", "000540010000aa 000580030000cc 0005c0040000dd", "1@1 1@3 0005c0040000dd"},
		{"a lost end", "000540010000aa 000500020000bb 000540040000cc 000580050000dd", "2@1 0005c0040001ccdd"},
		{"a repeat", "000540010000aa 000500020000bb 000500020000bb 000580030000cc", "1@2 0005c0010002aabbcc"},
		{"shorter than its header", "000540010000aa 080580020000bb", "2@1"},
		{"the input ends", "000540010000aa", "1@1"},
	} {
		var got []string
		j := NewJoiner([]JoinRule{{APID: 5, SecondaryHeader: 2}})
		j.OnLoss = func(l SegmentLoss) { got = append(got, fmt.Sprintf("%d@%d", l.Segments, l.Count)) }
		for text := range strings.FieldsSeq(c.in) {
			p, _ := hex.DecodeString(text)
			if whole := j.Add(p); whole != nil {
				got = append(got, hex.EncodeToString(whole))
			}
		}
		if j.Finish(); strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", c.title, got, c.want)
		}
	}
}

func TestJoinerStopsAtTheLongestPacket(t *testing.T) {
	for extra, want := range []JoinStats{{Joined: 1, Segments: 2}, {LostSegments: 2}} {
		j := NewJoiner([]JoinRule{{APID: 5}})
		for count, flags := range []SequenceFlags{First, Last} {
			size := 1<<15 + count*extra
			j.Add(append(Header{APID: 5, Flags: flags, Count: uint16(count), Length: HeaderLength + size}.Append(nil), make([]byte, size)...))
		}
		if j.Stats() != want {
			t.Errorf("%d bytes over: %+v", extra, j.Stats())
		}
	}
}

func FuzzJoiner(f *testing.F) {
	f.Add([]byte{0x40, 0x01, 0x82, 0x83})
	f.Fuzz(func(t *testing.T, script []byte) {
		j, segments := NewJoiner([]JoinRule{{APID: 5, SecondaryHeader: 2}}), uint64(0)
		for _, b := range script {
			h := Header{APID: 5, Flags: SequenceFlags(b >> 6), SecondaryHeader: b&0x20 != 0, Count: uint16(b & 7), Length: MinLength + int(b>>3&3)}
			if h.Flags != Unsegmented {
				segments++
			}
			whole := j.Add(append(h.Append(nil), bytes.Repeat([]byte{b}, h.Length-HeaderLength)...))
			if got, _ := ParseHeader(whole); whole != nil && (got.Length != len(whole) || got.Flags != Unsegmented) {
				t.Fatalf("%x is no whole packet", whole)
			}
		}
		if j.Finish(); j.Stats().Segments+j.Stats().LostSegments != segments {
			t.Errorf("of %d segments: %+v", segments, j.Stats())
		}
	})
}
