package bus

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/segmentio/kafka-go"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// idleWait is how long the broker holds a fetch that finds nothing.
const idleWait = 5 * time.Second

// reader reads one partition in order.
type reader struct {
	bus       *Bus
	topic     Topic
	name      string
	partition int
	// who names the reader in reports of lost records.
	who     string
	next    int64
	decoder batchDecoder
	label   metric.AddOption
}

func (b *Bus) newReader(topic Topic, partition int, who string) *reader {
	return &reader{bus: b, topic: topic, name: b.Name(topic), partition: partition, who: who, label: onTopic(topic)}
}

// bounds returns the partition's first offset and the one after its last. It waits for Kafka.
func (r *reader) bounds(ctx context.Context) (first, end int64, err error) {
	err = r.bus.retry(ctx, "find the ends of "+r.name, func() error {
		offsets, err := r.bus.listOffsets(ctx, r.name, r.partition)
		if err == nil {
			first, end = offsets[0].FirstOffset, offsets[0].LastOffset
		}
		return err
	})
	return first, end, err
}

func (b *Bus) listOffsets(ctx context.Context, name string, partitions ...int) ([]kafka.PartitionOffsets, error) {
	var wanted []kafka.OffsetRequest
	for _, p := range partitions {
		wanted = append(wanted, kafka.FirstOffsetOf(p), kafka.LastOffsetOf(p))
	}
	reply, err := b.client.ListOffsets(ctx, &kafka.ListOffsetsRequest{Topics: map[string][]kafka.OffsetRequest{name: wanted}})
	if err != nil {
		return nil, err
	}
	offsets := reply.Topics[name]
	for _, o := range offsets {
		if o.Error != nil {
			return nil, o.Error
		}
	}
	if len(offsets) != len(partitions) {
		return nil, fmt.Errorf("%s: offsets of %d partitions came back, not %d", name, len(offsets), len(partitions))
	}
	return offsets, nil
}

// poll waits for records and hands them, if any came, to use. It returns their size in bytes.
func (r *reader) poll(ctx context.Context, wait time.Duration, use func([]Record) error) (int, error) {
	var reply *fetchReply
	var batches []byte
	err := r.bus.retry(ctx, "read "+r.name, func() error {
		ctx, cancel := context.WithTimeout(ctx, wait+requestTimeout/2)
		defer cancel()
		message, err := r.bus.link.transport.RoundTrip(ctx, r.bus.client.Addr, newFetch(r.name, r.partition, r.next, wait))
		if err != nil {
			return err
		}
		reply = message.(*fetchReply)
		if batches, err = reply.batches(); errors.Is(err, kafka.OffsetOutOfRange) {
			return r.relocate(ctx)
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	defer replies.Put(reply)
	reply.records, r.next = r.decoder.decode(reply.records[:0], batches, r.next)
	if len(reply.records) == 0 {
		return 0, nil
	}
	r.bus.metrics.fetched.Add(ctx, int64(len(reply.records)), r.label)
	return len(batches), use(reply.records)
}

// relocate moves a reader whose offset is not in the log to the log's start, and reports it.
func (r *reader) relocate(ctx context.Context) error {
	first, end, err := r.bounds(ctx)
	if err != nil {
		return err
	}
	event := &pb.Event{Source: r.who, Severity: pb.Severity_SEVERITY_ERROR, Details: map[string]string{
		"topic": r.name, "partition": strconv.Itoa(r.partition),
		"offset": strconv.FormatInt(r.next, 10), "resumed": strconv.FormatInt(first, 10),
	}}
	switch {
	case r.next < first:
		r.bus.metrics.expired.Add(ctx, first-r.next, r.label)
		event.Kind = "bus.expired"
		event.Message = fmt.Sprintf("%d records of %s, partition %d, were deleted before %s read them", first-r.next, r.name, r.partition, r.who)
	case r.next > end:
		event.Kind = "bus.truncated"
		event.Message = fmt.Sprintf("%s, partition %d, ends at offset %d, but %s had read to %d; reading it again", r.name, r.partition, end, r.who, r.next)
	default:
		return kafka.OffsetOutOfRange // a new leader that was still catching up
	}
	r.next = first
	r.bus.log.Error(event.Message)
	return r.bus.events.Event(ctx, event)
}
