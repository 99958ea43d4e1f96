package sim

import (
	"bytes"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

func TestAPassRepeatsAndLosesFramesOnEveryChannel(t *testing.T) {
	var captures [2]bytes.Buffer
	var report *PassReport
	options := Options{Seed: 3, Start: tai.Now(), Interval: time.Second}
	for i := range captures {
		var err error
		if report, err = WritePass(t.Context(), &captures[i], options, 1); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(captures[0].Bytes(), captures[1].Bytes()) {
		t.Error("the same options gave other bytes")
	}
	if want := 1264 * (report.Frames + report.Uncorrectable); captures[0].Len() != want {
		t.Errorf("the capture has %d bytes, want %d", captures[0].Len(), want)
	}
	for _, vc := range []int{0, 1, 2, 10, 12, 38} {
		if c := report.Channels[vc]; c == nil || len(c.MissingFrames) < 2 || c.LostPackets < 2 || c.Packets == 0 {
			t.Errorf("channel %d: %+v", vc, c)
		}
	}
}

func TestTheDatabaseDescribesEveryPacketOfAPass(t *testing.T) {
	r, err := newRecorder(Options{Seed: 3, Start: tai.Now(), Interval: time.Second}, 1)
	if err != nil {
		t.Fatal(err)
	}
	if err := r.fill(0, &PassReport{}); err != nil || len(r.queues) != 6 {
		t.Fatalf("%d channels have packets: %v", len(r.queues), err)
	}
	decoder := exampleDatabase(t).Plan.NewDecoder()
	for vc, p, ok := r.next(); ok; vc, p, ok = r.next() {
		if outcome := decoder.Decode(p.bytes, 0, &record.Values{}); outcome.Result != decode.Complete {
			t.Fatalf("a packet on channel %d decodes as %+v", vc, outcome)
		}
	}
}
