package commanding

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

const (
	// backlog is how many records a new owner reads again, to find the values that are still fresh.
	backlog = 10_000
	// maxSkew is how far ahead of this machine's clock a record's receive time may be.
	maxSkew = time.Second
	// recentPackets is below the 16,384 after which a packet's sequence count, and so perhaps all of it, comes round again.
	recentPackets = 8192
	maxStreams    = 4096
)

// read feeds the monitor from the partitions of the spacecraft's lanes. Playback has topics of its own, and is never read.
func (w *telemetryWatcher) read(ctx context.Context) error {
	if _, err := w.env.Registry.WaitActive(ctx, w.spacecraft); err != nil {
		return err
	}
	w.useActive(ctx)
	partitions := map[int]bool{}
	for lane := range len(w.clock.lanes) {
		partition, err := w.env.Bus.Partition(ctx, bus.Parameters, w.spacecraft, uint32(lane))
		if err != nil {
			return err
		}
		partitions[partition] = true
	}
	group, ctx := errgroup.WithContext(ctx)
	for partition := range partitions {
		f := &parameterFeed{w: w}
		group.Go(func() error {
			return w.env.Bus.FollowRecent(ctx, bus.Parameters, partition, backlog, func(records []bus.Record) error { return f.handle(ctx, records) })
		})
	}
	return group.Wait()
}

// A parameterFeed reads one partition.
type parameterFeed struct {
	w       *telemetryWatcher
	version string
	dict    *record.Dictionary
	codec   record.Codec
	values  record.Values
	warned  time.Time
}

func (f *parameterFeed) handle(ctx context.Context, records []bus.Record) error {
	for i := range records {
		r := &records[i]
		if spacecraft, _ := bus.SplitKey(r.Key); spacecraft != f.w.spacecraft {
			continue
		}
		if f.dict == nil || r.Header.Database != f.version {
			dict, err := f.w.env.Registry.Dictionary(ctx, r.Header.Database)
			if errors.Is(err, registry.ErrUnusable) {
				f.skip(r, err)
				continue
			} else if err != nil {
				return err
			}
			f.version, f.dict = r.Header.Database, dict
		}
		if err := f.take(r); err != nil {
			f.skip(r, err)
		}
	}
	return nil
}

// skip only logs, since the limits service puts bad records on perigee.rejects.
func (f *parameterFeed) skip(r *bus.Record, cause error) {
	if time.Since(f.warned) > time.Minute {
		f.warned = time.Now()
		f.w.env.Log.Warn("telemetry cannot be used to check commands", "spacecraft", f.w.spacecraft, "id", r.Header.ID.String(), "error", cause)
	}
}

func (f *parameterFeed) take(r *bus.Record) (err error) {
	if err := r.Check(); err != nil {
		return err
	}
	if r.Header.Received > tai.Now().Add(maxSkew) {
		return errors.New("its receive time is in the future, so the clocks of two machines differ")
	}
	var c *pb.Control
	if control.Is(r) {
		if c, err = control.Read(r); err != nil {
			return err
		}
	}
	if err := f.codec.Read(r.Value, f.dict, &f.values); err != nil {
		return err
	}
	w := f.w
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.repeats.admit(r, &f.values) {
		return nil
	}
	w.report(w.monitor.Feed(verify.Telemetry{Dictionary: f.dict, Values: &f.values, Received: r.Header.Received, Restated: c.GetMarker() != nil}))
	if c.GetSetParameter() != nil {
		w.settingCame(c)
	}
	w.clock.note(r.Header.ID.Lane, r.Header.Received, c.GetMarker().GetRestateSettings())
	w.monitor.CatchingUp(!w.clock.caughtUp())
	w.wake()
	return nil
}

// repeatFilter drops a record that Kafka delivers again, and a packet that a
// second station delivers again. That has a new id and a later receive time, so
// it could pass for an answer to a command that was sent in between.
type repeatFilter struct {
	ids bus.Seen
	// links has the link of each recent packet, by its hash. The order is in ring.
	links map[uint64]string
	ring  [recentPackets]uint64
	next  int
}

func (f *repeatFilter) admit(r *bus.Record, values *record.Values) bool {
	if f.links == nil {
		f.links, f.ids.MaxStreams = map[uint64]string{}, maxStreams
	}
	if fresh, _ := f.ids.Admit(r.Header.ID); !fresh || control.Is(r) || values.PacketHash == 0 {
		return fresh
	}
	if link, seen := f.links[values.PacketHash]; seen {
		return link == r.Header.Link
	}
	delete(f.links, f.ring[f.next])
	f.links[values.PacketHash], f.ring[f.next], f.next = r.Header.Link, values.PacketHash, (f.next+1)%recentPackets
	return true
}
