package ingest

import (
	"fmt"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

func TestRealTimeCLCWsArePublished(t *testing.T) {
	b := newBroker()
	frames := &link.Config{FrameType: frame.TM, FrameLength: 12}
	r := b.start(t, Config{Mission: mission(config.Link{Name: "down", UDP: anyPort, Frames: frames, PlaybackVCs: []int{1}})})
	tm := func(vc, count byte, ocf ...byte) []byte { // idle data, with the OCF flag
		return append([]byte{0, 0x11 | vc<<1, count, count, 0x1F, 0xFE, 0, 0}, ocf...)
	}
	r.send(t, 0, slices.Concat(
		tm(0, 0, 1, 8, 0, 5),
		tm(0, 1, 1, 8, 0, 5),    // the same again
		tm(1, 0, 1, 8, 0, 99),   // playback
		tm(0, 2, 0xC0, 0, 0, 0), // not a CLCW
		tm(0, 3, 1, 8, 0, 6),
	))
	var got []string
	for _, record := range b.await(t, bus.CLCWs, 2) {
		got = append(got, fmt.Sprintf("%s %s %x", record.Key, record.Header.Link, record.Value))
	}
	if !slices.Equal(got, []string{"sat/2 down 01080005", "sat/2 down 01080006"}) {
		t.Errorf("published: %q", got)
	}
}
