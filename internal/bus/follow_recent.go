package bus

import "context"

// FollowRecent is Follow for one partition, starting up to back records before its end.
func (b *Bus) FollowRecent(ctx context.Context, topic Topic, partition int, back int64, handle func(records []Record) error) error {
	ctx, cancel := b.within(ctx)
	defer cancel()
	r := b.newReader(topic, partition, "a follower")
	first, end, err := r.bounds(ctx)
	for r.next = max(first, end-back); err == nil; {
		_, err = r.poll(ctx, idleWait, handle)
	}
	return unlessStopped(ctx, err)
}
