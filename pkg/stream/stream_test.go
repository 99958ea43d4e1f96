package stream_test

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/stream"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func load(t testing.TB, streams string) *mdb.Database {
	t.Helper()
	db, problems := xtce.Load([]xtce.File{{Name: "case.xml", Data: []byte(`<SpaceSystem name="Sat" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData>
		<ContainerSet><SequenceContainer name="C"><EntryList/></SequenceContainer></ContainerSet>
		<StreamSet>` + strings.ReplaceAll(streams, ">C<", `><ContainerRef containerRef="C"/><`) + `</StreamSet></TelemetryMetaData></SpaceSystem>`)}}, xtce.Options{})
	if err := problems.Err(); err != nil {
		t.Fatal(err)
	}
	return db
}

type testCase struct {
	title, want string
	format      *stream.Format
	input       []byte
	bits        int
}

func readCases(t testing.TB) (cases []testCase) {
	t.Helper()
	text, err := os.ReadFile("testdata/cases.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range strings.Split(string(text), "\n== ")[1:] {
		var c testCase
		var streams, digits string
		for i, line := range strings.Split(block, "\n") {
			switch word, rest, _ := strings.Cut(line, " "); {
			case i == 0:
				c.title = line
			case word == "in":
				digits += binaryDigits(rest)
			case word == "out":
				c.want += rest
			case word != "#":
				streams += line
			}
		}
		c.input, c.bits = make([]byte, (len(digits)+7)/8), len(digits)
		for i, digit := range []byte(digits) {
			c.input[i/8] |= digit & 1 << (7 - i%8)
		}
		db := load(t, streams)
		if c.format, err = stream.Compile(db, db.Streams[0]); err != nil {
			t.Fatalf("%s: %v", c.title, err)
		}
		cases = append(cases, c)
	}
	return cases
}

func binaryDigits(text string) (digits string) {
	for word := range strings.FieldsSeq(text) {
		if bits, ok := strings.CutPrefix(word, "0b"); ok {
			digits += strings.ReplaceAll(bits, "_", "")
			continue
		}
		for _, digit := range word {
			value, _ := strconv.ParseUint(string(digit), 16, 4)
			digits += fmt.Sprintf("%04b", value)
		}
	}
	return digits
}

// receive writes step bits at a time. With restarts, a new Receiver takes over after each write.
func receive(t testing.TB, format *stream.Format, input []byte, bits, step int, restarts bool) string {
	t.Helper()
	var out []string
	var lost uint64
	handler := stream.Handler{
		Frame: func(f stream.Frame) { out = append(out, fmt.Sprintf("%s:%x", f.Stream, f.Data)) },
		Loss: func(l stream.Loss) {
			out = append(out, fmt.Sprintf("%s@%d+%d", strings.ReplaceAll(string(l.Kind), " ", "-"), l.Offset, l.Length))
			lost += uint64(l.Length)
		},
	}
	r := format.NewReceiver(handler)
	for at := 0; at < bits; at += step {
		if r.WriteBits(input, at, min(step, bits-at)); restarts {
			saved, err := r.MarshalBinary()
			if r = format.NewReceiver(handler); err != nil || r.UnmarshalBinary(saved) != nil {
				t.Fatalf("the state cannot be carried over: %v", err)
			}
		}
	}
	r.Flush()
	if counted := r.Stats().SkippedBits; !restarts && counted != lost {
		t.Errorf("%d bits are counted as skipped, and %d reported", counted, lost)
	}
	return strings.Join(out, " ")
}

func TestCases(t *testing.T) {
	for _, c := range readCases(t) {
		for _, step := range []int{c.bits, 1, 5, 8} {
			if got := receive(t, c.format, c.input, c.bits, step, step == 5); got != c.want {
				t.Errorf("%s, %d bits at a time:\n got %s\nwant %s", c.title, step, got, c.want)
				break
			}
		}
	}
}

func TestWhatCannotBeDoneIsReported(t *testing.T) {
	fixed := func(name, attributes, inside, strategy string) string {
		return fmt.Sprintf(`<FixedFrameStream name=%q %s>C%s<SyncStrategy %s<SyncPattern pattern="FA" patternLengthInBits="8"/></SyncStrategy></FixedFrameStream>`, name, attributes, inside, strategy)
	}
	const short = `frameLengthInBits="32"`
	custom := `<CustomStream name="Cipher" encodedStreamRef="S" decodedStreamRef="S"><EncodingAlgorithm name="e"/><DecodingAlgorithm name="d"/></CustomStream>`
	for want, streams := range map[string]string{
		"does not fit a frame of 7 bits":     fixed("S", `frameLengthInBits="7"`, "", ">"),
		"must have from 1 to 2097152":        fixed("S", `frameLengthInBits="2097153"`, "", ">"),
		"less than half a frame":             fixed("S", short+` syncApertureInBits="16"`, "", ">"),
		"anything would match":               fixed("S", short, "", `maxBitErrorsInSyncPattern="8">`),
		"from 0 to 255":                      fixed("S", short, "", `verifyToLockGoodFrames="256">`),
		"in a circle":                        fixed("S", short, `<StreamRef streamRef="T"/>`, ">") + fixed("T", short, `<StreamRef streamRef="S"/>`, ">"),
		"InvertAlgorithm of S":               fixed("S", short, "", `><AutoInvert><InvertAlgorithm name="i"/></AutoInvert>`),
		"outside code; decode it first, and": fixed("S", short, "", ">") + custom,
		"not passed on to Cipher":            fixed("S", short, `<StreamRef streamRef="Cipher"/>`, ">") + custom,
	} {
		if got := fmt.Sprint(stream.Check(load(t, streams))); !strings.Contains(got, want) {
			t.Errorf("want %q, got %s", want, got)
		}
	}
	db := load(t, fixed("S", short, "", ">")+fixed("17", short, "", ">"))
	if problems := stream.Check(db); len(problems) > 0 || stream.Name(db, db.Streams[0]) != "S" || stream.Name(db, db.Streams[1]) != "/Sat/17" {
		t.Errorf("sound streams have problems %v, or the wrong names", problems)
	}
	if _, err := stream.Find(db, "Z"); err == nil || !strings.Contains(err.Error(), "/Sat/S, /Sat/17") {
		t.Errorf("an unknown stream: %v", err)
	}
}

func TestMemoryIsBoundedAndFramesDoNotAllocate(t *testing.T) {
	for _, c := range readCases(t) {
		r := c.format.NewReceiver(stream.Handler{})
		repeated := bytes.Repeat(c.input, 100)
		for range 20 {
			_, _ = r.Write(repeated)
		}
		if n := testing.AllocsPerRun(20, func() { _, _ = r.Write(repeated) }); n > 0 {
			t.Errorf("%s: %v allocations", c.title, n)
		}
		if saved, _ := r.MarshalBinary(); len(saved) > 2000 {
			t.Errorf("%s: %d bytes are held", c.title, len(saved))
		}
	}
}

func FuzzReceiver(f *testing.F) {
	cases := readCases(f)
	for i, c := range cases {
		f.Add(uint8(i), uint8(2), c.input)
	}
	f.Fuzz(func(t *testing.T, which, step uint8, input []byte) {
		format, bits := cases[int(which)%len(cases)].format, 8*len(input)
		if whole, pieces := receive(t, format, input, bits, bits, false), receive(t, format, input, bits, 1+int(step), false); whole != pieces {
			t.Errorf("whole: %s\nin pieces: %s", whole, pieces)
		}
		if r := format.NewReceiver(stream.Handler{}); r.UnmarshalBinary(input) == nil {
			r.Flush()
		}
	})
}

func BenchmarkReceiver(b *testing.B) {
	const sync = `>C<SyncStrategy><SyncPattern pattern="1ACFFC1D" patternLengthInBits="32"/></SyncStrategy></FixedFrameStream>`
	frame := append([]byte{0x1A, 0xCF, 0xFC, 0x1D}, bytes.Repeat([]byte{0x55}, 252)...)
	for _, c := range []struct {
		name, xtce string
		unit       []byte
	}{
		{"locked", `<FixedFrameStream name="S" frameLengthInBits="2048"` + sync, frame},
		{"searching", `<FixedFrameStream name="S" frameLengthInBits="2048"` + sync, frame[1:]},
		{"flags", `<VariableFrameStream name="S">C<SyncStrategy><Flag/></SyncStrategy></VariableFrameStream>`, append([]byte{0x7E}, frame[4:]...)},
	} {
		db := load(b, c.xtce)
		format, err := stream.Compile(db, db.Streams[0])
		if err != nil {
			b.Fatal(err)
		}
		b.Run(c.name, func(b *testing.B) {
			r, input := format.NewReceiver(stream.Handler{}), bytes.Repeat(c.unit, 256)
			b.SetBytes(int64(len(input)))
			for b.Loop() {
				_, _ = r.Write(input)
			}
		})
	}
}
