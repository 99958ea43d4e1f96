package bus

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/segmentio/kafka-go"
)

// Lag says how many of a topic's records a group's checkpoints do not cover.
type Lag struct {
	Group   string `json:"group"`
	Topic   Topic  `json:"topic"`
	Records int64  `json:"records"`
}

// Lag returns the lag of every group that has run under this prefix, in any process.
func (b *Bus) Lag(ctx context.Context) ([]Lag, error) {
	counts, err := b.listTopics(ctx)
	if err != nil {
		return nil, err
	}
	var lags []Lag
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		short, ours := strings.CutPrefix(name, b.config.Prefix+".")
		topic, group, ok := strings.Cut(short, checkpointsInfix)
		if !ours || !ok {
			continue
		}
		lag := Lag{Group: group, Topic: Topic(topic)}
		read := b.Name(lag.Topic)
		if lag.Records, err = b.behind(ctx, groupID(read, group), read, counts[read]); err != nil {
			return nil, fmt.Errorf("lag of %s on %s: %w", group, read, err)
		}
		lags = append(lags, lag)
	}
	return lags, nil
}

func (b *Bus) behind(ctx context.Context, group, name string, count int) (records int64, err error) {
	partitions := sequence(count)
	committed, err := b.committed(ctx, group, name, partitions...)
	if err != nil {
		return 0, err
	}
	offsets, err := b.listOffsets(ctx, name, partitions...)
	for _, o := range offsets {
		records += max(0, o.LastOffset-max(o.FirstOffset, committed[o.Partition]))
	}
	return records, err
}

func (b *Bus) committed(ctx context.Context, group, name string, partitions ...int) (map[int]int64, error) {
	reply, err := b.client.OffsetFetch(ctx, &kafka.OffsetFetchRequest{GroupID: group, Topics: map[string][]int{name: partitions}})
	if err != nil {
		return nil, err
	}
	offsets := map[int]int64{}
	for _, p := range reply.Topics[name] {
		offsets[p.Partition] = p.CommittedOffset
	}
	if errors.Is(reply.Error, kafka.GroupIdNotFound) {
		return offsets, nil
	}
	return offsets, reply.Error
}

// sequence returns 0 to count-1.
func sequence(count int) []int {
	all := make([]int, count)
	for i := range all {
		all[i] = i
	}
	return all
}

// Bounds returns a partition's first offset and the one after its last. It waits for Kafka.
func (b *Bus) Bounds(ctx context.Context, topic Topic, partition int) (first, end int64, err error) {
	return b.newReader(topic, partition, "").bounds(ctx)
}

// EndOffsets returns, for each partition, the offset that its next record will get. It waits for Kafka.
func (b *Bus) EndOffsets(ctx context.Context, topic Topic) ([]int64, error) {
	count, err := b.Partitions(ctx, topic)
	if err != nil {
		return nil, err
	}
	ends := make([]int64, count)
	return ends, b.retry(ctx, "find the ends of "+b.Name(topic), func() error {
		offsets, err := b.listOffsets(ctx, b.Name(topic), sequence(count)...)
		for _, o := range offsets {
			ends[o.Partition] = o.LastOffset
		}
		return err
	})
}
