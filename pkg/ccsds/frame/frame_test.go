package frame_test

import (
	"bytes"
	"errors"
	"fmt"
	"testing"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

func ExampleLayout_Parse() {
	var f frame.Frame
	err := frame.Layout{Type: frame.AOS, Length: 10}.Parse([]byte{0x67, 0x50, 0, 1, 2, 0, 0, 1, 0xAA, 0xBB}, &f)
	fmt.Printf("spacecraft %d, VC %d, count %d, first packet at %d of %x, %v\n", f.SCID, f.VC, f.Count, f.FirstHeader, f.Data, err)
	// Output: spacecraft 157, VC 16, count 258, first packet at 1 of aabb, <nil>
}

func TestHeaderErrorControlRestoresTheChannel(t *testing.T) {
	layout := frame.Layout{Type: frame.AOS, Length: 20, FHEC: true}
	b := make([]byte, layout.Length)
	layout.Build(b, &frame.Frame{ID: frame.ID{SCID: 163, VC: 5}})
	b[0] ^= 0x80
	b[1] ^= 0x0F
	var f frame.Frame
	if err := layout.Parse(b, &f); err != nil || f.SCID != 163 || f.VC != 5 {
		t.Errorf("%+v, %v", f.ID, err)
	}
}

func TestASecondaryHeaderLongerThanTheFrameIsMalformed(t *testing.T) {
	var f frame.Frame
	if err := (frame.Layout{Type: frame.TM, Length: 8}).Parse([]byte{0, 0x10, 0, 0, 0x98, 0, 0x3F, 0}, &f); !errors.Is(err, frame.ErrMalformed) {
		t.Error(err)
	}
}

func FuzzParse(f *testing.F) {
	for options := range uint8(3) {
		f.Add(options, append([]byte{options * options * 0x30, 0, 0, 0, 0, 31}, make([]byte, 26)...))
	}
	f.Fuzz(func(t *testing.T, options uint8, b []byte) {
		layout := frame.Layout{
			Type: []frame.Type{frame.TM, frame.AOS, frame.USLP, frame.AOS}[options&3], Length: len(b),
			FECF: options&4 != 0, CRC32: options&8 != 0, OCF: options&16 != 0, FHEC: options&3 == 3, InsertZone: int(options >> 5),
		}
		layout.CheckFECF(b)
		var parsed frame.Frame
		if layout.Parse(b, &parsed) == nil && (len(parsed.Data) == 0 || !bytes.Contains(b[6:], parsed.Data)) {
			t.Errorf("data %x of frame %x", parsed.Data, b)
		}
	})
}
