package ingest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/spool"
)

const (
	// memoryLimit bounds each of an outbox's two buffers.
	memoryLimit = 4 << 20
	// patience is how long unacknowledged data may be in memory alone.
	patience = 500 * time.Millisecond
)

// outbox stands between links, which cannot wait, and Kafka, which may be away.
//
// From oldest to newest, data is in flight, in the spool, or pending. The
// sender takes pending data only when the spool is empty, and data moves to the
// spool oldest first, so the order holds.
type outbox struct {
	name   string
	craft  *spacecraft
	spool  *spool.Spool
	events *reporter
	wake   chan struct{}

	mu              sync.Mutex
	flight, pending buffer
	// flightSpooled says that the spool's first block is a copy of flight.
	flightSpooled bool
	spooling      bool
	refusal       error // why the spool took nothing, until the next tend
	damaged       int64
	// flights counts those taken from memory, with the spool empty.
	flights uint64
}

type buffer struct {
	data  []byte
	since time.Time
}

func (b *buffer) stale() bool { return len(b.data) > 0 && time.Since(b.since) > patience }

// put queues a batch without waiting for Kafka. An error means that it is lost.
func (o *outbox) put(batch []byte) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.pending.data)+len(batch) > memoryLimit {
		if o.refusal == nil {
			o.refusal = o.spill()
		}
		if o.refusal != nil {
			return o.refusal
		}
	}
	if len(o.pending.data) == 0 {
		o.pending.since = time.Now()
	}
	o.pending.data = append(o.pending.data, batch...)
	select {
	case o.wake <- struct{}{}:
	default:
	}
	return nil
}

// spill moves what is only in memory to the spool.
func (o *outbox) spill() error {
	if len(o.flight.data) > 0 && !o.flightSpooled {
		if err := o.spool.Append(o.flight.data); err != nil {
			return err
		}
		o.flightSpooled = true
	}
	if len(o.pending.data) > 0 {
		if err := o.spool.Append(o.pending.data); err != nil {
			return err
		}
		o.pending.data = o.pending.data[:0]
	}
	return nil
}

// tend is called at each tick, and saves what has waited too long.
func (o *outbox) tend() {
	o.mu.Lock()
	o.refusal = nil
	if o.pending.stale() || o.flight.stale() {
		o.refusal = o.spill()
	}
	refusal, was, is := o.refusal, o.spooling, o.spool.Size() > 0
	o.spooling = is
	o.mu.Unlock()

	if err := errors.Join(refusal, o.spool.Sync()); err != nil {
		o.events.raise(spoolFailing, func() string { return fmt.Sprintf("data cannot be saved to disk: %v", err) })
	}
	if is && !was {
		o.events.raise(spoolStarted, func() string { return "Kafka is away or behind; data is waiting on disk" })
	} else if was && !is {
		o.events.raise(spoolDrained, func() string { return "Kafka has all that was waiting on disk" })
	}
	o.events.summarize(false)
}

// run sends until ctx ends, or until finish is closed and nothing is left.
func (o *outbox) run(ctx context.Context, finish <-chan struct{}) error {
	publisher := o.craft.newPublisher()
	defer publisher.Close()
	for finishing := false; ; {
		var err error
		switch data, spooled := o.take(); {
		case spooled:
			err = o.sendSpooled(ctx, publisher)
		case len(data) > 0:
			err = o.sendFlight(ctx, publisher, data)
		case finishing:
			return nil
		default:
			select {
			case <-o.wake:
			case <-finish:
				finishing = true
			}
		}
		if ctx.Err() != nil {
			return nil //nolint:nilerr // close saves what is left
		}
		if err != nil {
			return fmt.Errorf("%s data of %s: %w", o.name, o.craft.Name, err)
		}
	}
}

func (o *outbox) take() (data []byte, spooled bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.spool.Size() > 0 {
		return nil, true
	}
	o.flight, o.pending = o.pending, o.flight
	o.flights++
	return o.flight.data, false
}

func (o *outbox) sendFlight(ctx context.Context, publisher *publisher, data []byte) error {
	if err := publisher.publish(ctx, data); err != nil {
		return err
	}
	if err := publisher.Flush(ctx); err != nil {
		return err
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.flight.data = o.flight.data[:0]
	return nil
}

// sendSpooled deletes the oldest file only when Kafka has acknowledged it all.
func (o *outbox) sendSpooled(ctx context.Context, publisher *publisher) error {
	contents, fault := o.spool.Oldest()
	o.mu.Lock()
	if o.flightSpooled && contents.Damaged == 0 && len(contents.Blocks) > 0 {
		contents.Blocks = contents.Blocks[1:]
	}
	o.flightSpooled = false
	o.damaged += contents.Damaged
	o.mu.Unlock()
	if contents.Damaged > 0 {
		o.events.raise(spoolDamaged, func() string {
			return fmt.Sprintf("%d bytes of %s are cut or damaged, and are lost", contents.Damaged, contents.Path)
		})
	}
	for _, block := range contents.Blocks {
		if err := publisher.publish(ctx, block); errors.Is(err, errBadBatch) {
			fault = err
		} else if err != nil {
			return fmt.Errorf("%s: %w", contents.Path, err)
		}
	}
	if err := publisher.Flush(ctx); err != nil {
		return err
	}
	if fault != nil {
		o.setAside(contents.Path, fault)
	} else if err := o.spool.Remove(); err != nil {
		o.events.raise(spoolFailing, err.Error)
	}
	return nil
}

// setAside takes the oldest file out of the queue, so that it holds up nothing.
func (o *outbox) setAside(path string, fault error) {
	aside, size, err := o.spool.SetAside()
	o.mu.Lock()
	o.damaged += size
	o.mu.Unlock()
	fate := fmt.Sprintf("It is kept as %s; to send it, mend the cause, give it its old name and restart", aside)
	if err != nil {
		fate = fmt.Sprintf("It cannot be renamed (%v), and will be tried again at the next start", err)
	}
	o.events.emit(spoolSetAside, fmt.Sprintf("%s cannot be read, so up to %d bytes of telemetry have not been sent: %v. %s", path, size, fault, fate),
		map[string]string{"file": strings.ToValidUTF8(path, "?"), "bytes": fmt.Sprint(size)})
}

// close saves what Kafka has not acknowledged, for the next start.
func (o *outbox) close() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if err := errors.Join(o.spill(), o.spool.Close()); err != nil {
		return fmt.Errorf("%s data of %s is lost, as neither Kafka nor the spool took it: %w", o.name, o.craft.Name, err)
	}
	return nil
}

func (o *outbox) status() api.SpoolStatus {
	o.mu.Lock()
	defer o.mu.Unlock()
	return api.SpoolStatus{
		Spacecraft: o.craft.Name, Queue: o.name, DiskBytes: o.spool.Size(), DamagedBytes: o.damaged,
		MemoryBytes: int64(len(o.flight.data) + len(o.pending.data)),
	}
}
