package bus

import (
	"context"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
)

// worker runs one handler on one partition, from a checkpoint until it stops or fails.
type worker struct {
	*member
	generation *kafka.Generation
	reader     *reader
	handler    Handler
	// handled is the offset after the last record that the handler took.
	handled int64
	// unsaved counts the bytes read since the last checkpoint.
	unsaved int
	// due is when the next checkpoint is, or zero if none is needed.
	due time.Time
}

// own restarts a partition's worker until ctx ends.
func (m *member) own(ctx context.Context, generation *kafka.Generation, partition int) {
	// The call in progress and the last checkpoint get a little longer.
	grace, cancel := m.bus.within(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, cancel) })()

	var delay backoff
	// A partition that failed is well again only once it is past the place of the failure.
	wellAt := int64(0)
	for {
		w := &worker{member: m, generation: generation, reader: m.bus.newReader(m.Topic, partition, m.Group)}
		err := w.run(ctx, grace, wellAt, func() { m.set(partition, nil); delay = backoff{} })
		if ctx.Err() != nil {
			if err != nil && w.handler != nil {
				m.bus.log.Warn("stopped with no last checkpoint; some records will be read again", "group", m.id, "partition", partition, "error", err)
			}
			return
		}
		wellAt = max(wellAt, w.reader.next)
		m.set(partition, fmt.Errorf("partition %d: %w", partition, err))
		m.bus.metrics.restarts.Add(ctx, 1, onTopic(m.Topic))
		m.bus.log.Error("partition failed; restarting it from its last checkpoint", "group", m.id, "partition", partition, "error", err)
		if !delay.wait(ctx) {
			return
		}
	}
}

// run calls well once, when all before wellAt is checkpointed.
func (w *worker) run(ctx, grace context.Context, wellAt int64, well func()) error {
	if err := w.open(ctx); err != nil {
		return err
	}
	defer w.handler.Close()
	var failed error
	handle := func(records []Record) error {
		w.handled = records[len(records)-1].Offset + 1
		failed = w.handler.Handle(grace, records)
		return failed
	}
	for ctx.Err() == nil {
		if well != nil && w.unsaved == 0 && w.reader.next >= wellAt {
			well()
			well = nil
		}
		wait, before := idleWait, w.reader.next
		if !w.due.IsZero() {
			wait = max(0, min(wait, time.Until(w.due)))
		}
		size, err := w.reader.poll(ctx, wait, handle)
		if failed != nil || unlessStopped(ctx, err) != nil {
			return err
		}
		if w.unsaved += size; w.due.IsZero() && w.reader.next != before {
			w.due = time.Now().Add(w.Interval)
		}
		if !w.due.IsZero() && (w.unsaved >= w.Bytes || !time.Now().Before(w.due)) {
			if err := w.checkpoint(grace); err != nil {
				return err
			}
		}
	}
	if w.due.IsZero() {
		return nil
	}
	return w.checkpoint(grace)
}

func (w *worker) open(ctx context.Context) error {
	b, partition := w.bus, w.reader.partition
	// The hint only saves reading, so it does not matter if there is none.
	hints, _ := b.committed(ctx, w.id, b.Name(w.checkpoints), partition)
	saved, err := b.load(ctx, w.checkpoints, partition, hints[partition])
	if err != nil {
		return err
	}
	first, _, err := w.reader.bounds(ctx)
	if err != nil {
		return err
	}
	if saved == nil {
		saved = &checkpoint{offset: first}
	}
	handler, err := w.Open(ctx, partition, saved.state)
	if err != nil {
		return err
	}
	w.handler, w.reader.next = handler, saved.offset
	if keeper, ok := handler.(OffsetKeeper); ok {
		if w.reader.next = keeper.Durable(); w.reader.next < 0 {
			w.reader.next = first
		}
	}
	if w.reader.next > 0 {
		// A crash may have come between the checkpoint and its commit.
		w.commit(w.reader.next, saved.at)
	}
	return nil
}

func (w *worker) checkpoint(ctx context.Context) error {
	state, err := w.handler.Checkpoint(ctx)
	if err != nil {
		return fmt.Errorf("checkpoint: %w", err)
	}
	c := checkpoint{offset: w.reader.next, state: state}
	w.unsaved, w.due = 0, time.Time{}
	if keeper, ok := w.handler.(OffsetKeeper); !ok {
		if err := w.bus.save(ctx, w.checkpoints, w.reader.partition, &c); err != nil {
			return fmt.Errorf("checkpoint: %w", err)
		}
	} else if durable := keeper.Durable(); durable < w.handled {
		c.offset, w.due = max(durable, 0), time.Now().Add(w.Interval)
	}
	w.bus.metrics.checkpoints.Add(ctx, 1, w.reader.label)
	w.commit(c.offset, c.at)
	return nil
}

// commit tells Kafka how far the group has got, and where its checkpoint lies.
// Recovery does not depend on that, so a failure only asks for another checkpoint.
func (w *worker) commit(offset, checkpointAt int64) {
	err := w.generation.CommitOffsets(map[string]map[int]int64{
		w.reader.name:             {w.reader.partition: offset},
		w.bus.Name(w.checkpoints): {w.reader.partition: checkpointAt},
	})
	if err != nil {
		w.bus.log.Debug("offset was not committed", "group", w.id, "error", err)
		w.due = time.Now().Add(w.Interval)
	}
}
