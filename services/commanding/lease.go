package commanding

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const renewalsPerLease = 5

var errLapsed = errors.New("the lease on the uplink has lapsed")

// tenure is what the lease topic says of an uplink: its last record that counted.
type tenure struct {
	known, free          bool
	term, holder, serial uint64
	offset               int64
	// until is when, by this process's clock, the holder must have stopped.
	until time.Time
}

func noTenure() tenure { return tenure{free: true, offset: -1} }

// take folds in a record that was read at now. The holder counts its lease from
// before it sent the record, so it ends first; the extra quarter is for a write in progress.
func (t *tenure) take(l *pb.UplinkLease, offset int64, now time.Time) {
	counts := t.offset < 0
	switch {
	case l.Kind == pb.UplinkLease_KIND_CLAIM:
		counts = counts || l.After == t.offset
	case l.Holder == t.holder:
		counts = l.Serial > t.serial
	default:
		// Only a winner renews, so this reader began after its claim was deleted.
		counts = counts || l.Term >= t.term
	}
	if counts {
		*t = tenure{
			known: t.known, free: l.Kind == pb.UplinkLease_KIND_RELEASE, term: l.Term, holder: l.Holder, serial: l.Serial,
			offset: offset, until: now.Add(time.Duration(l.Duration + l.Duration/4)),
		}
	}
}

// grant is this process's right to write to an uplink.
type grant struct {
	term, holder, serial uint64
	until                atomic.Pointer[time.Time]
}

// check reads the wall clock too, since the monotonic one stands still while a machine sleeps.
func (g *grant) check() error {
	until, now := *g.until.Load(), time.Now()
	if now.Before(until) && now.Round(0).Before(until.Round(0)) {
		return nil
	}
	return errLapsed
}

// lease decides which replica owns one spacecraft's uplink.
type lease struct {
	spacecraft string
	duration   time.Duration
	out        *bus.Producer
	tenure     watched[tenure]
	// claimed is the holder in this process's newest claim.
	claimed atomic.Uint64
}

func newLease(spacecraft string, duration time.Duration, out *bus.Producer) *lease {
	l := &lease{spacecraft: spacecraft, duration: duration, out: out}
	l.tenure.set(noTenure())
	return l
}

func (l *lease) follow(ctx context.Context, b *bus.Bus) error {
	return followSpacecraft(ctx, b, bus.CommandLeases, l.spacecraft, 0, func(r *bus.Record) error {
		var record pb.UplinkLease
		readable := record.UnmarshalVT(r.Value) == nil && record.Holder != 0
		if record.Format > pb.Format {
			return fmt.Errorf("the lease at offset %d has format %d, from a newer Perigee", r.Offset, record.Format)
		}
		if readable {
			l.tenure.update(func(t *tenure) { t.take(&record, r.Offset, time.Now()) })
		}
		return nil
	}, func() { l.tenure.update(func(t *tenure) { t.known = true }) })
}

// acquire waits out the holder, and returns once a claim of its own has won.
func (l *lease) acquire(ctx context.Context) (*grant, error) {
	for ctx.Err() == nil {
		seen, _ := l.tenure.await(ctx, func(t tenure) bool { return t.known })
		moved := func(t tenure) bool { return t.offset != seen.offset }
		if !seen.free && l.awaitUntil(ctx, seen.until, moved) || ctx.Err() != nil {
			continue
		}
		g := &grant{term: seen.term + 1, holder: randomID()}
		until := time.Now().Add(l.duration)
		g.until.Store(&until)
		l.claimed.Store(g.holder)
		if err := l.write(ctx, g, pb.UplinkLease_KIND_CLAIM, seen.offset); err != nil {
			return nil, err
		}
		l.awaitUntil(ctx, until, moved)
		if now, _ := l.tenure.get(); now.holder == g.holder {
			return g, nil
		}
	}
	return nil, context.Cause(ctx)
}

// keep renews a grant until ctx ends or it lapses. A renewal counts only once it has been read back.
func (l *lease) keep(ctx context.Context, g *grant) error {
	replaced := func(t tenure) bool { return t.holder != g.holder }
	for {
		l.awaitUntil(ctx, g.until.Load().Add(l.duration/renewalsPerLease-l.duration), replaced)
		until := time.Now().Add(l.duration)
		if err := errors.Join(context.Cause(ctx), g.check()); err != nil {
			return err
		}
		g.serial++
		if err := l.write(ctx, g, pb.UplinkLease_KIND_RENEW, 0); err != nil {
			return err
		}
		l.awaitUntil(ctx, *g.until.Load(), func(t tenure) bool { return replaced(t) || t.serial == g.serial })
		if now, _ := l.tenure.get(); replaced(now) || now.serial != g.serial || g.check() != nil {
			return errLapsed
		}
		g.until.Store(&until)
	}
}

// release spares a successor the wait. The uplink's socket must be closed.
func (l *lease) release(ctx context.Context, g *grant) error {
	g.serial++
	return l.write(ctx, g, pb.UplinkLease_KIND_RELEASE, 0)
}

func (l *lease) awaitUntil(ctx context.Context, deadline time.Time, good func(tenure) bool) bool {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	_, err := l.tenure.await(ctx, good)
	return err == nil
}

func (l *lease) write(ctx context.Context, g *grant, kind pb.UplinkLease_Kind, after int64) error {
	value, err := (&pb.UplinkLease{
		Format: pb.Format, Kind: kind, Term: g.term, Holder: g.holder, Serial: g.serial, After: after, Duration: int64(l.duration),
	}).MarshalVT()
	if err != nil {
		return err
	}
	return l.out.Send(ctx, bus.CommandLeases, l.spacecraft, &bus.Record{Key: []byte(l.spacecraft), Value: value})
}

func randomID() uint64 { return rand.Uint64() | 1 }

// followSpacecraft hands over one spacecraft's records of a topic, from an offset, until ctx ends.
func followSpacecraft(ctx context.Context, b *bus.Bus, topic bus.Topic, spacecraft string, from int64, use func(*bus.Record) error, caughtUp func()) error {
	partition, err := b.Partition(ctx, topic, spacecraft, 0)
	if err != nil {
		return err
	}
	return b.FollowPartition(ctx, topic, partition, from, func(records []bus.Record) error {
		for i := range records {
			if string(records[i].Key) != spacecraft {
				continue
			}
			if err := use(&records[i]); err != nil {
				return err
			}
		}
		return nil
	}, caughtUp)
}
