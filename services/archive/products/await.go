package products

import (
	"context"
	"strconv"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
)

const pollInterval = 200 * time.Millisecond

// hop is a consumer on the way from ingest into the archive.
type hop struct {
	group string
	topic bus.Topic
	// kind is set for the archive's own, which need no checkpoint while they are in this process.
	kind store.Kind
}

// barrier is passed once each hop in turn has checkpointed all that its topic held when its turn came.
type barrier struct {
	hops []hop
	ends []int64
}

func (b *barrier) passed(ctx context.Context, m *Maker) (_ bool, err error) {
	for ; len(b.hops) > 0; b.hops, b.ends = b.hops[1:], nil {
		at := b.hops[0]
		if b.ends == nil {
			if b.ends, err = m.env.Bus.EndOffsets(ctx, at.topic); err != nil {
				return false, err
			}
		}
		if at.kind != "" && m.Store.Reached(at.kind, at.topic == bus.PlaybackPackets || at.topic == bus.PlaybackParameters, b.ends) {
			continue
		}
		if covered, err := m.env.Bus.Covers(ctx, at.group, at.topic, b.ends); !covered {
			return false, err
		}
	}
	return true, nil
}

// awaitRecords returns once the archive has all that will ever come of a
// contact. Ingest tells of its end only when Kafka has its records. Their count
// is the quick test; checkpoints decide if some were lost on the way.
func (m *Maker) awaitRecords(ctx context.Context, c *api.Contact) error {
	telemetry := &barrier{hops: []hop{
		{"decom", bus.Packets, ""}, {"decom", bus.PlaybackPackets, ""},
		{"archive", bus.Frames, store.Frames}, {"archive", bus.Packets, store.Packets}, {"archive", bus.PlaybackPackets, store.Packets},
		{"archive", bus.Parameters, store.Values}, {"archive", bus.PlaybackParameters, store.Values},
	}}
	err := poll(ctx, func() (bool, error) {
		if has, err := m.hasStreams(ctx, c.Streams); has || err != nil {
			return has, err
		}
		return telemetry.passed(ctx, m)
	})
	if err != nil {
		return err
	}
	alarms := &barrier{hops: []hop{{"limits", bus.Parameters, ""}, {"archive", bus.Alarms, store.Alarms}}}
	return poll(ctx, func() (bool, error) { return alarms.passed(ctx, m) })
}

func (m *Maker) hasStreams(ctx context.Context, streams []api.ContactStream) (bool, error) {
	for _, s := range streams {
		id, _ := strconv.ParseUint(s.Stream, 16, 64) // no record has the stream 0
		kinds := []store.Kind{store.Packets, store.Values}
		if s.Frames {
			kinds = []store.Kind{store.Frames}
		}
		for _, kind := range kinds {
			if has, err := m.Store.Progress(ctx, kind, id); err != nil || has < s.Records {
				return false, err
			}
		}
	}
	return len(streams) > 0, nil
}

func poll(ctx context.Context, done func() (bool, error)) error {
	for {
		if ok, err := done(); ok || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}
