package bus

import (
	"context"
	"math"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Start says where Follow begins.
type Start int

// First is the oldest record that is kept; Last is the next one to be written.
const (
	First Start = iota
	Last
)

// Follow reads every partition of a topic, with no group and no checkpoint, until
// handle fails or ctx ends; in that case it returns nil. Records are valid only
// during the call. caughtUp, if not nil, is called once, when all that was in
// the topic at the start has been handled or skipped. No two calls overlap.
func (b *Bus) Follow(ctx context.Context, topic Topic, from Start, handle func(partition int, records []Record) error, caughtUp func()) error {
	ctx, cancel := b.within(ctx)
	defer cancel()
	count, err := b.Partitions(ctx, topic)
	if err != nil {
		return unlessStopped(ctx, err)
	}
	var mu sync.Mutex
	var failed error
	behind, offset := count, int64(0)
	if from == Last {
		offset = math.MaxInt64
	}
	group, running := errgroup.WithContext(ctx)
	for partition := range count {
		use := func(records []Record) error {
			mu.Lock()
			defer mu.Unlock()
			if failed == nil {
				failed = handle(partition, records)
			}
			return failed
		}
		arrived := sync.OnceFunc(func() {
			mu.Lock()
			defer mu.Unlock()
			if behind--; behind == 0 && caughtUp != nil {
				caughtUp()
			}
		})
		group.Go(func() error { return b.newReader(topic, partition, "a follower").follow(running, offset, use, arrived) })
	}
	return unlessStopped(ctx, group.Wait())
}

func (r *reader) follow(ctx context.Context, from int64, use func([]Record) error, arrived func()) error {
	first, end, err := r.bounds(ctx)
	r.next = min(max(from, first), end)
	for err == nil {
		if r.next >= end {
			arrived()
		}
		_, err = r.poll(ctx, idleWait, use)
	}
	return err
}

func unlessStopped(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}

// FollowPartition is Follow for one partition, from an offset, or from the nearer
// end of the log if that is outside it. caughtUp must not be nil.
func (b *Bus) FollowPartition(ctx context.Context, topic Topic, partition int, from int64, handle func([]Record) error, caughtUp func()) error {
	ctx, cancel := b.within(ctx)
	defer cancel()
	return unlessStopped(ctx, b.newReader(topic, partition, "a follower").follow(ctx, from, handle, sync.OnceFunc(caughtUp)))
}
