package live

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/perigee-ground/perigee/internal/bus"
)

// replayEnded stops a replay's follower. It holds the replay's last state.
type replayEnded string

func (e replayEnded) Error() string { return "the replay is " + string(e) }

func endOf(err error) (state string, ended bool) {
	var end replayEnded
	ended = errors.As(err, &end)
	return string(end), ended
}

// followReplay reads a replay from its start into a feed of its own, so that its
// samples can never reach a live stream, and a client that joins late has every value.
func (h *Hub) followReplay(request streamRequest, f *feed) (_ *follower, leave func(), err error) {
	stream, _ := strconv.ParseUint(request.Replay, 16, 64) // the request was checked
	key := fmt.Sprintf("%s/%016x", request.spacecraft, stream)
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.replays >= maxReplayStreams {
		return nil, nil, errTooManyStreams
	}
	h.replays++
	reading := follow(func(ctx context.Context, started func()) error {
		partition, err := h.env.Bus.Partition(ctx, bus.Replay, request.spacecraft, 0)
		if err != nil {
			return err
		}
		defer f.speak()
		return h.env.Bus.FollowPartition(ctx, bus.Replay, partition, 0, func(records []bus.Record) error {
			records = slices.DeleteFunc(slices.Clone(records), func(r bus.Record) bool { return string(r.Key) != key })
			end := slices.IndexFunc(records, func(r bus.Record) bool { return len(r.Value) == 0 })
			if end < 0 {
				return f.take(ctx, records)
			}
			return errors.Join(f.take(ctx, records[:end]), replayEnded(records[end].Header.Reason))
		}, func() {
			f.speak()
			started()
		})
	})
	return reading, func() {
		reading.stop()
		h.mu.Lock()
		defer h.mu.Unlock()
		h.replays--
	}, nil
}

// speak ends a feed's quiet, and sends the values that it has kept.
func (f *feed) speak() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.quiet {
		return
	}
	f.quiet = false
	for s := range f.subscribers {
		f.sendNewest(s)
		s.wakeIfDue()
	}
}
