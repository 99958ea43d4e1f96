package bus

import "context"

// End returns the offset that a partition's next record will get. It waits for Kafka.
func (b *Bus) End(ctx context.Context, topic Topic, partition int) (int64, error) {
	ctx, cancel := b.within(ctx)
	defer cancel()
	if _, err := b.Partitions(ctx, topic); err != nil {
		return 0, err
	}
	_, end, err := b.newReader(topic, partition, "a follower").bounds(ctx)
	return end, err
}
