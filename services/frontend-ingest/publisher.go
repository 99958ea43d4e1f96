package ingest

import (
	"context"
	"strconv"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// producer is what this service uses of a bus.Producer.
type producer interface {
	Send(ctx context.Context, topic bus.Topic, spacecraft string, record *bus.Record) error
	Event(ctx context.Context, event *pb.Event) error
	Flush(ctx context.Context) error
	Close() error
}

// versions is what this service uses of the registry.
type versions interface {
	Active(spacecraft string) (string, bool)
	WaitActive(ctx context.Context, spacecraft string) (string, error)
	Database(ctx context.Context, version string) (*registry.Database, error)
}

// publisher turns one spacecraft's batches into Kafka records.
type publisher struct {
	producer
	craft  *spacecraft
	from   origin
	record bus.Record
}

func (c *spacecraft) newPublisher() *publisher {
	return &publisher{producer: c.service.newProducer(), craft: c}
}

// publish queues the records of batches, and waits while the producer is full.
func (p *publisher) publish(ctx context.Context, batches []byte) error {
	for len(batches) > 0 {
		entries, rest, err := nextBatch(batches, &p.from)
		if err != nil {
			return err
		}
		if p.from.database == "" {
			if p.from.database, err = p.craft.service.versions.WaitActive(ctx, p.craft.Name); err != nil {
				return err
			}
		}
		start := p.from.received.UTC()
		for len(entries) > 0 {
			var e entry
			if entries, err = nextEntry(entries, &e); err != nil {
				return err
			}
			if err := p.send(ctx, &e, start); err != nil {
				return err
			}
		}
		batches = rest
	}
	return nil
}

func (p *publisher) send(ctx context.Context, e *entry, start time.Time) error {
	record := &p.record
	record.Value = e.data
	record.Header = bus.Header{ID: e.id, Received: p.from.received, Link: p.from.link, Framed: e.framed, SCID: e.scid, VC: e.vc}
	topic := bus.Frames
	if e.route&isFrame == 0 {
		topic = bus.Packets
		if e.route == playback {
			topic = bus.PlaybackPackets
		}
		record.Header.Database = p.from.database
		record.Header.Trace = p.craft.service.env.Tracer.Begin(e.id, e.route != playback, "ingest", start)
	}
	record.Key = append(append(record.Key[:0], p.craft.Name...), '/')
	switch {
	case e.route&isFrame != 0:
		record.Key = strconv.AppendInt(record.Key, int64(e.vc), 10)
	case len(e.stream) > 0:
		record.Key = append(record.Key, e.stream...)
	default:
		record.Key = strconv.AppendInt(record.Key, int64(packet.APID(e.data)), 10)
	}
	return p.Send(ctx, topic, p.craft.Name, record)
}
