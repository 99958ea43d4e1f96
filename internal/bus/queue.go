package bus

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
)

// batches is shared so that an idle partition holds no buffer.
var batches = sync.Pool{New: func() any { return new(batch) }}

// queue holds one partition's batches and writes them one at a time. There is no
// timer: a batch is whatever gathered while the one before it was in flight.
// The producer's lock guards the fields.
type queue struct {
	producer            *Producer
	outlet              *outlet
	partition           int
	waiting             []*batch
	added, acknowledged uint64
	wake                chan struct{}
}

func newQueue(p *Producer, o *outlet, partition int) *queue {
	return &queue{producer: p, outlet: o, partition: partition, wake: make(chan struct{}, 1)}
}

func (q *queue) add(key, value, headers []byte) {
	if n := len(q.waiting); n == 0 || len(q.waiting[n-1].data)+len(key)+len(value)+len(headers) > batchBytes {
		b := batches.Get().(*batch)
		b.reset()
		q.waiting = append(q.waiting, b)
		q.outlet.bytes += len(b.data)
		select {
		case q.wake <- struct{}{}:
		default:
		}
	}
	b := q.waiting[len(q.waiting)-1]
	before := len(b.data)
	b.add(key, value, headers)
	q.outlet.bytes += len(b.data) - before
	q.added++
}

func (q *queue) run() {
	p := q.producer
	name, label := p.bus.Name(q.outlet.topic), onTopic(q.outlet.topic)
	for {
		b := q.take()
		if b == nil || p.bus.write(p.life, name, q.partition, b) != nil {
			return // closed
		}
		p.bus.metrics.produced.Add(p.life, int64(b.count), label)
		p.bus.metrics.producedBytes.Add(p.life, int64(len(b.data)), label)
		p.mu.Lock()
		q.acknowledged += uint64(b.count)
		q.outlet.bytes -= len(b.data)
		p.announce()
		p.mu.Unlock()
		batches.Put(b)
	}
}

// take waits for the oldest batch. It returns nil once the producer is closed.
func (q *queue) take() *batch {
	p := q.producer
	for {
		p.mu.Lock()
		if len(q.waiting) > 0 {
			b := q.waiting[0]
			q.waiting = slices.Delete(q.waiting, 0, 1)
			p.mu.Unlock()
			return b
		}
		p.mu.Unlock()
		select {
		case <-q.wake:
		case <-p.life.Done():
			return nil
		}
	}
}

// write tries until all in-sync replicas have the batch, and sets its offset.
func (b *Bus) write(ctx context.Context, name string, partition int, out *batch) error {
	if b.config.HoldBack != nil {
		if err := b.retry(ctx, "wait for room in "+name, func() error { return b.config.HoldBack(ctx, name, len(out.data)) }); err != nil {
			return err
		}
	}
	out.seal(time.Now())
	defer b.stuck.Delete(out)
	return b.retry(ctx, "write to "+name, func() error {
		reply, err := b.client.RawProduce(ctx, &kafka.RawProduceRequest{
			Topic: name, Partition: partition, RequiredAcks: kafka.RequireAll,
			RawRecords: protocol.RawRecordSet{Reader: bytes.NewReader(out.data)},
		})
		if err != nil {
			// After a time-out kafka-go may still be reading the old bytes.
			out.data = bytes.Clone(out.data)
		} else if err = reply.Error; err == nil {
			out.offset = reply.BaseOffset
			return nil
		}
		b.stuck.Store(out, fmt.Errorf("cannot write to %s, partition %d: %w", name, partition, err))
		return err
	})
}
