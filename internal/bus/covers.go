package bus

import "context"

// Covers reports whether a group's checkpoints have reached the offsets that
// EndOffsets gave. A group that has never run under this prefix is not waited for.
func (b *Bus) Covers(ctx context.Context, group string, topic Topic, ends []int64) (covered bool, err error) {
	name, partitions := b.Name(topic), sequence(len(ends))
	err = b.retry(ctx, "find how far "+group+" has read "+name, func() error {
		counts, err := b.listTopics(ctx)
		if _, runs := counts[b.Name(checkpointTopic(topic, group))]; err != nil || !runs {
			covered = true
			return err
		}
		committed, err := b.committed(ctx, groupID(name, group), name, partitions...)
		if err != nil {
			return err
		}
		offsets, err := b.listOffsets(ctx, name, partitions...)
		covered = true
		for _, o := range offsets {
			covered = covered && max(o.FirstOffset, committed[o.Partition]) >= min(ends[o.Partition], o.LastOffset)
		}
		return err
	})
	return covered && err == nil, err
}
