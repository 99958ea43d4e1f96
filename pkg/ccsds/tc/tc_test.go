package tc

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func vectors(t *testing.T, name string, into any) {
	t.Helper()
	must(t, json.Unmarshal(testkit.ReadFile(t, testkit.Shared(t, "link", "vectors", name)), into))
}

func TestFrameAndCLTUVectors(t *testing.T) {
	type vector struct {
		Frame, CLTU hexBytes
		Randomized  bool
		Fields      struct {
			Bypass, SCID, VCID, Length, Sequence int
			Control                              int `json:"control_command"`
			FECF                                 bool
		}
	}
	var file struct {
		Frames, CLTUs []vector
		Codeblocks    []struct{ Data, Parity hexBytes } `json:"bch_codeblocks"`
	}
	vectors(t, "tc_frames.json", &file)
	vectors(t, "cltu.json", &file)
	if len(file.Frames) == 0 || len(file.CLTUs) == 0 || len(file.Codeblocks) == 0 {
		t.Fatal("vectors are missing")
	}
	for _, v := range slices.Concat(file.Frames, file.CLTUs) {
		f := v.Fields
		format, end := Format{FECW: f.FECF}, f.Length-2*int(bit(f.FECF))
		want := Frame{Bypass: f.Bypass == 1, Control: f.Control == 1, SCID: f.SCID, VC: f.VCID, Sequence: uint8(f.Sequence), Data: v.Frame[5:end]}
		if got, err := format.Append(nil, want); err != nil || !bytes.Equal(got, v.Frame) {
			t.Errorf("made %x, %v; want %x", got, err, v.Frame)
		}
		if got, rest, err := format.Parse(v.Frame); err != nil || len(rest) > 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("%x reads as %+v, %v", v.Frame, got, err)
		}
	}
	for _, v := range file.CLTUs {
		coding := Coding{Randomize: v.Randomized}
		if got := coding.Append(nil, v.Frame); !bytes.Equal(got, v.CLTU) {
			t.Errorf("made %x, want %x", got, v.CLTU)
		}
		data, err := coding.Decode(v.CLTU)
		if err != nil || !bytes.HasPrefix(data, v.Frame) {
			t.Errorf("%x decodes to %x, %v", v.CLTU, data, err)
		}
		if got, want := receive(coding, v.CLTU, 3), []CLTU{{data, (len(v.CLTU) - 10) / 8, false}}; !reflect.DeepEqual(got, want) {
			t.Errorf("received %v, want %v", got, want)
		}
	}
	for _, v := range file.Codeblocks {
		if got := parity(v.Data); got != v.Parity[0] {
			t.Errorf("%x has parity %x, want %x", v.Data, got, v.Parity)
		}
	}
}

func TestRandomizerVector(t *testing.T) {
	var file struct{ TC struct{ Sequence hexBytes } }
	vectors(t, "randomizers.json", &file)
	got := make([]byte, 4*255)
	if randomize(got); !bytes.Equal(got, bytes.Repeat(file.TC.Sequence, 4)) {
		t.Errorf("the sequence is %x", got)
	}
}

func TestCLCWVectors(t *testing.T) {
	var file struct {
		Vectors []struct {
			CLCW                      hexBytes
			Version, Status, COP      uint8
			VCID                      int
			Lockout, Wait, Retransmit int
			NoRF                      int   `json:"no_rf"`
			NoBitLock                 int   `json:"no_bit_lock"`
			FARMB                     uint8 `json:"farm_b"`
			Report                    uint8 `json:"report_value"`
		}
	}
	if vectors(t, "clcw.json", &file); len(file.Vectors) == 0 {
		t.Fatal("vectors are missing")
	}
	for _, v := range file.Vectors {
		want := CLCW{v.Version, v.Status, v.COP, v.VCID, v.NoRF == 1, v.NoBitLock == 1, v.Lockout == 1, v.Wait == 1, v.Retransmit == 1, v.FARMB, v.Report}
		if got, err := ParseCLCW(v.CLCW); err != nil || got != want {
			t.Errorf("%x reads as %+v, %v", v.CLCW, got, err)
		}
		v.CLCW[1] &^= 3 // the spare bits
		v.CLCW[2] &^= 1
		if got := want.Append(nil); !bytes.Equal(got, v.CLCW) {
			t.Errorf("made %x, want %x", got, v.CLCW)
		}
	}
	if _, err := ParseCLCW([]byte{0xC0, 0, 0, 0}); err == nil {
		t.Error("a report of type 2 was taken for a CLCW")
	}
}

func TestSegments(t *testing.T) {
	format := Format{SegmentHeader: true, MaxLength: 9}
	for data, want := range map[string]string{
		"abc":     "0001000800c0616263",
		"abcdefg": "000100080040616263 000100080000646566 00010006008067",
	} {
		var got []string
		var joiner Joiner
		var joined []byte
		for _, frame := range format.Split(Frame{SCID: 1, Data: []byte(data)}) {
			b, err := format.Append(nil, frame)
			must(t, err)
			got = append(got, hex.EncodeToString(b))
			frame, _, err = format.Parse(b)
			must(t, err)
			joined, err = joiner.Add(frame)
			must(t, err)
		}
		if strings.Join(got, " ") != want || string(joined) != data {
			t.Errorf("%s: frames %s, joined %q", data, got, joined)
		}
	}
	var joiner Joiner
	if data, err := joiner.Add(Frame{Part: Last, Data: []byte("x")}); data != nil || err == nil {
		t.Errorf("a last segment alone gave %q, %v", data, err)
	}
	_, _ = joiner.Add(Frame{Part: First, Data: []byte("x")})
	if data, err := joiner.Add(Frame{Data: []byte("y")}); string(data) != "y" || err == nil {
		t.Errorf("a packet after a first segment gave %q, %v", data, err)
	}
}

func TestNothingIsMasked(t *testing.T) {
	one := []byte{1}
	for _, frame := range []Frame{
		{SCID: 1024, Data: one}, {VC: 64, Data: one}, {VC: -1, Data: one}, {MAP: 1, Data: one},
		{Control: true, Data: one}, {}, {Data: make([]byte, 1018)},
	} {
		if b, err := (Format{FECW: true}).Append(nil, frame); err == nil {
			t.Errorf("%+v became %x", frame, b)
		}
	}
	b, err := Format{FECW: true}.Append(nil, Frame{Data: make([]byte, 1017)})
	must(t, err)
	b[500] ^= 1
	if _, _, err := (Format{FECW: true}).Parse(b); !errors.Is(err, ErrChecksum) {
		t.Errorf("a damaged frame gave %v", err)
	}
}

func receive(coding Coding, stream []byte, piece int) (found []CLTU) {
	r := NewReceiver(coding, func(c CLTU) { found = append(found, c) })
	for p := range slices.Chunk(stream, piece) {
		_, _ = r.Write(p)
	}
	r.Flush()
	return found
}

func TestReceiverRecoversFromDamage(t *testing.T) {
	coding := Coding{Start: []byte{0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0xEB, 0x90}}
	good := coding.Append(nil, []byte("1234567abcdefg"))
	flipped := bytes.Clone(good)
	flipped[17] ^= 4
	stream := slices.Concat([]byte("UUUnoise"), flipped, good[:16], good, good[:20])
	first := CLTU{[]byte("1234567"), 1, true}
	want := []CLTU{first, first, {[]byte("1234567abcdefg"), 2, false}, first}
	for piece := 1; piece < len(stream); piece++ {
		if got := receive(coding, stream, piece); !reflect.DeepEqual(got, want) {
			t.Fatalf("in pieces of %d: %v", piece, got)
		}
	}
	if _, err := coding.Decode(flipped); err == nil || !strings.Contains(err.Error(), "codeblock 2") {
		t.Errorf("a damaged CLTU gave %v", err)
	}
}

func FuzzDecoders(f *testing.F) {
	f.Add(Coding{}.Append(nil, []byte{0x20, 1, 0, 6, 0, 0xC0, 1}), uint8(1))
	f.Add([]byte{0x20, 1, 0, 6, 0, 0xC0, 1}, uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, options uint8) {
		format, coding := Format{SegmentHeader: options&1 != 0, FECW: options&2 != 0}, Coding{Randomize: options&4 != 0}
		if frame, rest, err := format.Parse(data); err == nil {
			if again, err := format.Append(nil, frame); err != nil || !bytes.Equal(append(again, rest...), data) {
				t.Fatalf("written again: %x, %v", again, err)
			}
		}
		found := receive(coding, data, 1+len(data))
		if !reflect.DeepEqual(found, receive(coding, data, 1+int(options>>3))) {
			t.Fatal("the result depends on the size of the pieces")
		}
		if decoded, err := coding.Decode(data); err == nil && (len(found) != 1 || !bytes.Equal(found[0].Data, decoded)) {
			t.Fatalf("decoded %x, received %v", decoded, found)
		}
		_, _ = ParseCLCW(data)
	})
}
