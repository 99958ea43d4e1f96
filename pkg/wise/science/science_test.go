package science_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/wise/science"
)

// The grouping flags of Figure 1.
const (
	middle = 0b00
	first  = 0b01
	last   = 0b10
	alone  = 0b11
)

// raw lays a packet out after Figure 1 of Science_TLM_Packet_ID.
func raw(id byte, clock, flags, count int, data string) []byte {
	p := []byte{
		0x08, 0xFE, byte(flags<<6 | count>>8), byte(count), 0x04, 0x3D,
		0x81, 0, byte(clock >> 16), byte(clock >> 8), byte(clock), id, byte(len(data) >> 8), byte(len(data)),
	}
	return append(append(p, data...), bytes.Repeat([]byte{0x5A}, 1078-len(data))...)
}

func Example() {
	images := science.NewAssembler(func(image *science.Image) error {
		fmt.Println(image.Name(), image.Size(), "bytes, missing", image.Missing())
		return nil
	})
	full := strings.Repeat("x", science.DataLength)
	for _, bytes := range [][]byte{raw(0x1A, 7, first, 0, full), raw(0x1A, 7, last, 2, "end")} {
		if p, err := science.Parse(bytes); err == nil {
			_ = images.Add(p)
		}
	}
	_ = images.Finish()
	// Output: FE1A_8100000007 2159 bytes, missing [{1 1}]
}

func add(t testing.TB, a *science.Assembler, raw []byte) {
	t.Helper()
	p, err := science.Parse(raw)
	if err == nil {
		err = a.Add(p)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestImages(t *testing.T) {
	a := func(flags, count int, data string) []byte { return raw(0x1A, 1, flags, count, data) }
	for name, c := range map[string]struct {
		packets [][]byte
		want    []string // each image's line and pixels, with _ for a missing packet
		repeats int
	}{
		"pixels that look like fill stay": {[][]byte{a(first, 0, "aZ"), a(last, 1, "ZZ")}, []string{"FE1A_8100000001,1,true,554050781185,4,2,true,0,,false aZZZ"}, 0},
		"bands interleave": {
			[][]byte{a(first, 0, "a"), raw(0x2D, 1, alone, 0, "d"), a(last, 1, "b")},
			[]string{"FE2D_8100000001,4,false,554050781185,1,1,true,0,,false d", "FE1A_8100000001,1,true,554050781185,2,2,true,0,,false ab"}, 0,
		},
		"start and middle lost": {[][]byte{a(middle, 1, "b"), a(last, 4, "e")}, []string{"FE1A_8100000001,1,true,554050781185,3236,2,false,3,0..0 2..3,false _b__e"}, 0},
		"a loss across two images does not join them": {
			[][]byte{a(first, 0, "a"), raw(0x1A, 2, last, 1, "b")},
			[]string{"FE1A_8100000001,1,true,554050781185,1,1,false,0,,true a", "FE1A_8100000002,1,true,554050781186,1079,1,false,1,0..0,false _b"}, 0,
		},
		"a retransmission fills the hole": {
			[][]byte{a(last, 2, "c"), a(first, 0, "a"), a(first, 0, "a"), a(middle, 1, "b"), a(first, 0, "a"), a(last, 2, "c")},
			[]string{"FE1A_8100000001,1,true,554050781185,3,3,true,0,,false abc"}, 3,
		},
		"the clock stands still": {
			[][]byte{a(first, 0, "a"), a(last, 1, "b"), a(first, 0, "c"), a(first, 0, "d"), a(last, 1, "e")},
			[]string{"FE1A_8100000001,1,true,554050781185,2,2,true,0,,false ab", "FE1A_8100000001_1,1,true,554050781185,1,1,false,0,,true c", "FE1A_8100000001_2,1,true,554050781185,2,2,true,0,,false de"}, 0,
		},
	} {
		var got []string
		images := science.NewAssembler(func(image *science.Image) error {
			var pixels strings.Builder
			_, err := image.WriteTo(&pixels)
			got = append(got, strings.TrimSpace(image.ListLine())+" "+strings.ReplaceAll(pixels.String(), strings.Repeat("\x00", 1078), "_"))
			return err
		})
		for _, p := range c.packets {
			add(t, images, p)
		}
		if err := images.Finish(); err != nil || !slices.Equal(got, c.want) || images.Repeats() != c.repeats {
			t.Errorf("%s: got %q with %d repeats (%v), want %q", name, got, images.Repeats(), err, c.want)
		}
	}
}

func TestOtherPacketsAreRefused(t *testing.T) {
	change := func(at int, value byte) []byte { p := raw(0x1A, 1, first, 0, "a"); p[at] = value; return p }
	for _, p := range [][]byte{nil, change(0, 8)[:1091], change(0, 0), change(5, 0x3C), change(11, 0x19), change(11, 0x1E), change(11, 0x3A), change(12, 5)} {
		if _, err := science.Parse(p); !errors.Is(err, science.ErrNotScience) {
			t.Errorf("%.14x gave %v", p, err)
		}
	}
}

func TestImagesThatNeverEndAreGivenUp(t *testing.T) {
	givenUp := 0
	images := science.NewAssembler(func(*science.Image) error { givenUp++; return nil })
	for clock := range 32768 + 100 {
		add(t, images, raw(0x1A, clock, first, 0, "a"))
	}
	if givenUp != 100 {
		t.Errorf("%d were given up, want 100", givenUp)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(raw(0x1A, 1, first, 0, "a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, err := science.Parse(data); err == nil && (len(p.Data) > science.DataLength || p.ID.Band() == 0) {
			t.Errorf("accepted %+v", p)
		}
	})
}

// FuzzAssembler makes a packet of each two bytes, and checks that each is accounted for.
func FuzzAssembler(f *testing.F) {
	f.Add([]byte{0x40, 0, 0x01, 0, 0x82, 0, 0x40, 4, 0xC3, 1})
	f.Fuzz(func(t *testing.T, script []byte) {
		held, names := 0, map[string]bool{}
		images := science.NewAssembler(func(image *science.Image) error {
			n, err := image.WriteTo(io.Discard)
			if whole := len(image.Missing()) == 0 && !image.EndMissing(); n != image.Size() || names[image.Name()] || image.Complete() && !whole {
				t.Errorf("wrote %d bytes of %s", n, image.ListLine())
			}
			held += image.Packets()
			names[image.Name()] = true
			return err
		})
		for i := 0; i+1 < len(script); i += 2 {
			a, b := int(script[i]), int(script[i+1])
			add(t, images, raw(0x1A+byte(b&1), b>>1&1, a>>6, a&15, "abc"[:b>>2&3]))
		}
		if err := images.Finish(); err != nil || held+images.Repeats() != len(script)/2 {
			t.Errorf("%d packets gave %d in images and %d repeats: %v", len(script)/2, held, images.Repeats(), err)
		}
	})
}
