package bus

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

const (
	// MaxRecordBytes is the most that a record's key, value and headers may take together.
	MaxRecordBytes = 4 << 20
	// headerRoom is what a topic's size limit allows for framing, or for a reject's own headers.
	headerRoom = 64 << 10
	// batchBytes is the size at which a batch is closed.
	batchBytes = 512 << 10
	// queueBytes is the most that a producer queues for one topic before Send blocks.
	queueBytes = 4 << 20
	closeGrace = time.Second
)

var (
	// ErrClosed is returned once the producer or the bus is closed.
	ErrClosed = errors.New("the connection to Kafka is closed")
	// ErrTooLarge is returned for a record above MaxRecordBytes.
	ErrTooLarge = errors.New("record is too large")
)

func sizeLimit(topic Topic) int {
	if topic == Rejects {
		return MaxRecordBytes + 2*headerRoom
	}
	return MaxRecordBytes
}

// Producer writes records, in order for each partition. It is safe for concurrent use.
type Producer struct {
	bus     *Bus
	life    context.Context
	end     context.CancelFunc
	workers sync.WaitGroup

	mu      sync.Mutex
	outlets map[Topic]*outlet
	writer  headerWriter
	headers []byte
	closed  bool
	// progress, if someone waits, is closed at the next acknowledgement.
	progress chan struct{}
}

// outlet holds what is on its way to one topic.
type outlet struct {
	topic Topic
	// bytes counts what is not yet acknowledged.
	bytes int
	// queues has one entry for each partition. Until Kafka has said how many
	// there are it is nil, and records wait in early.
	queues []*queue
	early  []earlyRecord
	routes map[route]*queue
}

type route struct {
	spacecraft string
	lane       uint32
}

type earlyRecord struct {
	route               route
	key, value, headers []byte
}

// NewProducer returns a Producer, which must be closed.
func (b *Bus) NewProducer() *Producer {
	p := &Producer{bus: b, outlets: map[Topic]*outlet{}}
	p.life, p.end = context.WithCancel(b.life)
	return p
}

// Send copies a record to the queue for the partition of the spacecraft and of
// the record's lane. It blocks only while the topic's queue is full. A queued
// record is written again and again until all in-sync replicas have it.
func (p *Producer) Send(ctx context.Context, topic Topic, spacecraft string, r *Record) error {
	return p.send(ctx, topic, spacecraft, r, nil)
}

// send puts the foreign headers, if any, before the record's own.
func (p *Producer) send(ctx context.Context, topic Topic, spacecraft string, r *Record, foreign []byte) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || p.life.Err() != nil {
		return ErrClosed
	}
	o := p.outlet(topic)
	for o.bytes >= queueBytes {
		if err := p.await(ctx); err != nil {
			return err
		}
	}
	p.headers = p.writer.append(p.headers[:0], &r.Header)
	headers := p.headers
	if foreign != nil {
		headers = joinHeaders(foreign, headers)
	}
	size := len(r.Key) + len(r.Value) + len(headers)
	if size > sizeLimit(topic) {
		return fmt.Errorf("%w: %d bytes for %s, where the limit is %d", ErrTooLarge, size, p.bus.Name(topic), MaxRecordBytes)
	}
	to := route{spacecraft, r.Header.ID.Lane}
	if o.queues == nil {
		o.early = append(o.early, earlyRecord{to, append([]byte{}, r.Key...), append([]byte{}, r.Value...), append([]byte{}, headers...)})
		o.bytes += size + earlyOverhead
		return nil
	}
	p.enqueue(o, to, r.Key, r.Value, headers)
	return nil
}

const (
	earlyOverhead = 96
	maxRoutes     = 1 << 16
)

func (p *Producer) outlet(topic Topic) *outlet {
	o := p.outlets[topic]
	if o != nil {
		return o
	}
	o = &outlet{topic: topic, routes: map[route]*queue{}}
	p.outlets[topic] = o
	if count, known := p.bus.partitions.Load(topic); known {
		o.queues = make([]*queue, count.(int))
		return o
	}
	p.workers.Go(func() {
		count, err := p.bus.Partitions(p.life, topic)
		if err != nil {
			return // closed
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		o.queues, o.bytes = make([]*queue, count), 0
		for _, r := range o.early {
			p.enqueue(o, r.route, r.key, r.value, r.headers)
		}
		o.early = nil
		p.announce()
	})
	return o
}

func (p *Producer) enqueue(o *outlet, to route, key, value, headers []byte) {
	q := o.routes[to]
	if q == nil {
		partition := partitionOf(to.spacecraft, to.lane, len(o.queues))
		if q = o.queues[partition]; q == nil {
			q = newQueue(p, o, partition)
			o.queues[partition] = q
			p.workers.Go(q.run)
		}
		if len(o.routes) == maxRoutes {
			clear(o.routes)
		}
		o.routes[to] = q
	}
	q.add(key, value, headers)
}

// await unlocks the producer until something is acknowledged.
func (p *Producer) await(ctx context.Context) error {
	if p.progress == nil {
		p.progress = make(chan struct{})
	}
	progress := p.progress
	p.mu.Unlock()
	var err error
	select {
	case <-progress:
	case <-ctx.Done():
		err = ctx.Err()
	case <-p.life.Done():
		err = ErrClosed
	}
	p.mu.Lock()
	if err == nil && p.closed {
		return ErrClosed
	}
	return err
}

func (p *Producer) announce() {
	if p.progress != nil {
		close(p.progress)
		p.progress = nil
	}
}

// Flush waits until Kafka has acknowledged every record that was sent before the call.
func (p *Producer) Flush(ctx context.Context) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.hasEarly() {
		if err := p.await(ctx); err != nil {
			return err
		}
	}
	targets := map[*queue]uint64{}
	for _, o := range p.outlets {
		for _, q := range o.queues {
			if q != nil && q.acknowledged < q.added {
				targets[q] = q.added
			}
		}
	}
	for q, target := range targets {
		for q.acknowledged < target {
			if err := p.await(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *Producer) hasEarly() bool {
	for _, o := range p.outlets {
		if len(o.early) > 0 {
			return true
		}
	}
	return false
}

// Close gives queued records a second to be written, and returns an error if it then drops any.
func (p *Producer) Close() error {
	ctx, cancel := context.WithTimeout(p.life, closeGrace)
	defer cancel()
	err := p.Flush(ctx)
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.end()
	p.workers.Wait()
	if err != nil {
		return fmt.Errorf("closed with records that Kafka has not acknowledged: %w", err)
	}
	return nil
}
