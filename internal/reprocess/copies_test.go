package reprocess_test

import (
	"testing"

	"github.com/perigee-ground/perigee/internal/reprocess"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// The live packet takes the place of its playback, and with it a receive time later than the copy's.
func TestACopyThatWasSetAsideDoesNotDisplaceItsPacket(t *testing.T) {
	r := newRig(t)
	livePackets, liveValues := r.packets, r.values
	var err error
	r.packets, err = r.store.Open(t.Context(), store.ShardID{Kind: store.Packets, Playback: true})
	r.must(err)
	r.values, err = r.store.Open(t.Context(), store.ShardID{Kind: store.Values, Playback: true})
	r.must(err)
	arrive := func(stream uint64) {
		clear(r.ordinals)
		r.id.Stream, r.received = stream, r.received+1
		r.send(data, 10, 1)
		r.commit()
		_, err := r.store.Compact(t.Context(), store.Upkeep{Thorough: true})
		r.must(err)
	}
	arrive(7)
	arrive(8)
	r.packets, r.values = livePackets, liveValues
	arrive(7)

	r.must(reprocess.Run(t.Context(), r.store, task(r.first, 0, 20)))
	r.expect("10=1")
	view, err := r.store.View(t.Context(), store.Packets, "sat")
	r.must(err)
	answered := 0
	r.must(view.Packets(t.Context(), nil, tai.Min, tai.Max, func(*store.Packet) error { answered++; return nil }))
	if answered != 1 {
		t.Errorf("the raw packet is answered %d times", answered)
	}
}
