package replay

import (
	"context"
	"errors"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// clock ties packet time to the wall clock. Each record is due by this one
// tie, and not by the record before it, so that small delays do not add up.
type clock struct {
	at   tai.Time
	wall time.Time // zero until the first record
}

// advance moves the tie to now, before the speed or the state changes.
func (c *clock) advance(now time.Time, status *api.Replay) {
	if c.wall.IsZero() {
		return
	}
	if status.State == api.JobRunning && status.Speed != api.MaxSpeed {
		c.at = tai.Time(min(float64(c.at)+float64(now.Sub(c.wall))*float64(status.Speed), 9e18))
	}
	c.wall = now
}

// until returns how long it is, or an hour if it is longer, until a time is due.
func (c *clock) until(due tai.Time, now time.Time, speed api.Speed) time.Duration {
	if c.wall.IsZero() || speed == api.MaxSpeed {
		c.at, c.wall = due, now
	}
	wait := (float64(due)-float64(c.at))/float64(speed) - float64(now.Sub(c.wall))
	return time.Duration(max(0, min(wait, float64(time.Hour))))
}

func (r *replay) play(ctx context.Context, out *bus.Producer, from *reader) error {
	for more := true; more; {
		var batch []timed
		var err error
		if batch, more, err = from.next(ctx); err != nil {
			return err
		}
		for _, t := range batch {
			if err := r.await(ctx, t.at); err != nil {
				return err
			}
			if err := r.send(ctx, out, &bus.Record{Value: t.value, Header: bus.Header{Database: t.database}}); err != nil {
				return err
			}
			r.mu.Lock()
			r.status.Position = t.at
			r.status.Records++
			r.mu.Unlock()
		}
	}
	return out.Flush(ctx)
}

func (r *replay) await(ctx context.Context, due tai.Time) error {
	for ctx.Err() == nil {
		r.mu.Lock()
		wait, paused := longestPause, r.status.State == api.JobPaused
		if !paused {
			wait = r.clock.until(due, time.Now(), r.status.Speed)
		}
		r.mu.Unlock()
		if wait == 0 {
			return nil
		}
		select {
		case <-time.After(wait):
			if paused {
				r.stop(errStopped)
			}
		case <-r.changed:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

func (r *replay) send(ctx context.Context, out *bus.Producer, record *bus.Record) error {
	status := r.snapshot()
	record.Key, record.Header.ID = []byte(status.Spacecraft+"/"+status.ID), bus.ID{Stream: r.stream, Ordinal: status.Records}
	return out.Send(ctx, bus.Replay, status.Spacecraft, record)
}

// end tells followers, in a last record with no value, that no more will come.
func (r *replay) end(ctx context.Context, out *bus.Producer, err error) {
	state, message := api.JobFinished, ""
	if err != nil && errors.Is(context.Cause(ctx), errStopped) {
		state = api.JobStopped
	} else if err != nil {
		state, message = api.JobFailed, err.Error()
	}
	r.mu.Lock()
	r.status.State, r.status.Error = state, message
	r.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), endTimeout)
	defer cancel()
	if r.send(ctx, out, &bus.Record{Header: bus.Header{Reason: state}}) == nil {
		_ = out.Flush(ctx) // without Kafka there is nobody to tell
	}
}
