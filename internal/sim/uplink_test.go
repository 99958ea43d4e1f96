package sim

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// bench is a command receiver with a wire to it.
type bench struct {
	*uplink
	t        testing.TB
	arrivals []Arrival
}

func newBench(t testing.TB, options Options) *bench {
	b := &bench{t: t}
	options.Report = func(a Arrival) { b.arrivals = append(b.arrivals, a) }
	spacecraft, err := NewSpacecraft(options)
	if err == nil {
		b.uplink, err = newUplink(spacecraft, options)
	}
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) cltu(frame tc.Frame) []byte {
	data, err := uplinkFormat.Append(nil, frame)
	if err != nil {
		b.t.Fatal(err)
	}
	return uplinkCoding.Append(nil, data)
}

func (b *bench) radiate(data []byte) {
	receiver := tc.NewReceiver(uplinkCoding, b.receive)
	_, _ = receiver.Write(data)
	receiver.Flush()
}

// send radiates a packet, and returns what the spacecraft made of it.
func (b *bench) send(vc int, packet []byte) Arrival {
	b.radiate(b.cltu(tc.Frame{Bypass: true, SCID: spacecraftID, VC: vc, Data: packet}))
	return b.arrivals[len(b.arrivals)-1]
}

func unhex(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

const noOperation = "1801 c000 0001 01 00"

func TestCommandsAreCarriedOutOrRejected(t *testing.T) {
	b := newBench(t, testOptions())
	s, accepted, rejected := b.spacecraft, uint16(0), uint16(0)
	for _, c := range []struct {
		vc              int
		packet, outcome string
	}{
		{1, noOperation, "accepted"},
		{0, noOperation, "on virtual channel 0, not 1"},
		{1, "0801 c000 0001 01 00", "starts with 08"},
		{1, "1801 c000 0002 01 00", "says 9 bytes, but 8 came"},
		{1, "1801 4000 0001 01 00", "a segment"},
		{1, "1801 c000 0000 01", "7 bytes are not"},
		{1, "1809 c000 0001 01 00", "application 9 has no command 1"},
		{1, "1801 c000 0001 02 00", "1 bytes of data, not 4"},
		{1, "1801 c000 0004 02 00010002", "accepted"},
		{1, "1802 c000 0001 01 02", "accepted"},
		{1, "1802 c000 0002 02 1a90", "accepted"},
		{1, "1802 c000 0002 02 0000", "-50 degC"},
		{1, "1801 c000 0006 04 0000 01020304", "locked during the survey"},
		{1, "1803 c000 0001 02 00", "accepted"},
		{1, noOperation, "accepted"},
		{1, "1803 c000 0001 03 00", "not armed"},
		{1, "1803 c000 0001 02 00", "accepted"},
		{1, "1803 c000 0001 03 00", "accepted"},
		{0, "18ff c000 0001 01 00", "accepted"},
		{1, "1803 c000 0001 01 02", "need the OPERATE mode"},
		{1, "1801 c000 0006 04 0ffc 01020304", "accepted"},
		{1, "1801 c000 0006 04 0ffd 01020304", "too near the end"},
	} {
		if got := b.send(c.vc, unhex(c.packet)).String(); !strings.Contains(got, c.outcome) {
			t.Errorf("%s: %s; want %q", c.packet, got, c.outcome)
		}
		if c.outcome == "accepted" {
			accepted++
		} else {
			rejected++
		}
	}
	got := fmt.Sprint(s.software.accepted, s.software.rejected, s.software.mark, s.software.memorySum, s.software.mode, s.thermal.heating, s.thermal.setpoint, s.payload.vented)
	if want := fmt.Sprint(accepted, rejected, 65538, 10, flightSafe, true, 18, true); got != want {
		t.Errorf("the state is %s, want %s", got, want)
	}
}

func TestADamagedCLTUCountsItsSoundCodeblocksAndAReject(t *testing.T) {
	b := newBench(t, testOptions())
	cltu := b.cltu(tc.Frame{Bypass: true, SCID: spacecraftID, VC: softwareVC, Data: unhex(noOperation)})
	b.radiate(cltu) // 15 bytes of frame take three codeblocks
	cltu[8+2*8] ^= 1
	b.radiate(cltu)
	if s := &b.spacecraft.software; s.codeblocks != 3+2 || s.accepted != 1 || s.rejected != 1 {
		t.Errorf("%d codeblocks and %v", s.codeblocks, b.arrivals)
	}
}

func TestTheFARMPassesEachFrameOnceAndInOrder(t *testing.T) {
	options := testOptions()
	options.COP1 = true
	b := newBench(t, options)
	for _, n := range []uint8{0, 0, 2, 1, 2} {
		b.radiate(b.cltu(tc.Frame{SCID: spacecraftID, VC: softwareVC, Sequence: n, Data: append(unhex("1801 c000 0004 02 000000"), n)}))
	}
	if s := &b.spacecraft.software; s.accepted != 3 || s.mark != 2 || b.farm.CLCW().Report != 3 {
		t.Errorf("%v, and %+v", b.arrivals, b.farm.CLCW())
	}
}

func TestOnlyAWholeFileIsKept(t *testing.T) {
	file := cfdp.File{SourceName: "a", DestinationName: "/seq/a", Data: bytes.Repeat([]byte("sequence"), 300)}
	b := newBench(t, testOptions())
	for sequence, lost := range []int{2, -1} {
		header := cfdp.Header{Transaction: cfdp.Transaction{Source: 1, Sequence: uint64(sequence)}, Destination: 2, EntityBytes: 1, SequenceBytes: 1}
		sender, err := cfdp.NewSender(header, cfdp.Modular, maxCommandData, file)
		if err != nil {
			t.Fatal(err)
		}
		var last Arrival
		for i := range sender.Count() {
			if pdu := sender.PDU(i); i != lost {
				last = b.send(fileVC, append([]byte{0x18, 4, 0xC0, 0, byte(len(pdu) >> 8), byte(len(pdu)), 1}, pdu...))
			}
		}
		if whole := last.File != nil && bytes.Equal(last.File.Data, file.Data); whole != (lost < 0) || whole != (last.Rejection == nil) {
			t.Errorf("with PDU %d lost: %v", lost, last)
		}
	}
	if b.spacecraft.software.files != 1 {
		t.Errorf("%d files were counted, want 1", b.spacecraft.software.files)
	}
}

func TestFramesAreLostAtTheRateAsked(t *testing.T) {
	options := testOptions()
	options.FrameLoss = 0.2
	b := newBench(t, options)
	b.radiate(bytes.Repeat(b.cltu(tc.Frame{Bypass: true, SCID: spacecraftID, VC: softwareVC, Data: unhex(noOperation)}), 1000))
	down := len(capture(t, options, 1100)) / caduLength // which fill 1001 frames
	if up := len(b.arrivals); min(up, down) < 750 || max(up, down) > 850 {
		t.Errorf("of about 1000 frames each way, %d went up and %d came down", up, down)
	}
}

func FuzzEveryPacketIsCountedOnce(f *testing.F) {
	f.Add(uint8(softwareVC), unhex(noOperation))
	f.Add(uint8(softwareVC), unhex("1801 c000 0006 04 0ffc 01020304"))
	f.Fuzz(func(t *testing.T, vc uint8, packet []byte) {
		if len(packet) == 0 || len(packet) > uplinkFormat.Capacity() {
			return
		}
		b := newBench(t, testOptions())
		b.spacecraft.software.mode = flightSafe
		b.send(int(vc%4), packet)
		if s := &b.spacecraft.software; s.accepted+s.rejected != 1 {
			t.Errorf("%d accepted and %d rejected", s.accepted, s.rejected)
		}
	})
}
