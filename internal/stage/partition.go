package stage

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	stateFormat = 1
	// rememberedStreams keeps checkpoints small. A file older than that is
	// processed again, and the archive, which forgets nothing, drops it.
	rememberedStreams = 4096
)

// savedPartition is a checkpoint's content.
type savedPartition struct {
	Format int         `json:"format"`
	Lanes  []savedLane `json:"lanes"`
}

type savedLane struct {
	Spacecraft string `json:"spacecraft"`
	Lane       uint32 `json:"lane"`
	Seen       []byte `json:"seen"`
	State      []byte `json:"state"`
}

type laneKey struct {
	spacecraft string
	number     uint32
}

type lane struct {
	Lane
	worker  Worker
	seen    *bus.Seen
	labels  metric.MeasurementOption
	repeats int64
	inBatch bool
}

// partition is the bus.Handler for the lanes that share a Kafka partition.
type partition struct {
	*Stage
	topic   bus.Topic
	out     *bus.Producer
	lanes   map[laneKey]*lane
	inBatch []*lane
}

func (s *Stage) openPartition(ctx context.Context, topic bus.Topic, state []byte) (bus.Handler, error) {
	p := &partition{Stage: s, topic: topic, out: s.env.Bus.NewProducer(), lanes: map[laneKey]*lane{}}
	if err := p.restore(ctx, state); err != nil {
		p.Close()
		return nil, fmt.Errorf("restoring the checkpoint: %w", err)
	}
	return p, nil
}

func (p *partition) restore(ctx context.Context, state []byte) error {
	if len(state) == 0 {
		return nil
	}
	var saved savedPartition
	if err := json.Unmarshal(state, &saved); err != nil {
		return err
	}
	if saved.Format != stateFormat {
		return fmt.Errorf("it has format %d, and this release reads format %d", saved.Format, stateFormat)
	}
	for _, s := range saved.Lanes {
		l, err := p.openLane(ctx, laneKey{s.Spacecraft, s.Lane}, s.State)
		if err != nil {
			return err
		}
		if err := l.seen.UnmarshalBinary(s.Seen); err != nil {
			return err
		}
	}
	return nil
}

func (p *partition) openLane(ctx context.Context, key laneKey, state []byte) (*lane, error) {
	l := &lane{
		Lane: Lane{Spacecraft: key.spacecraft, Number: key.number, Topic: p.topic, Out: p.out},
		seen: &bus.Seen{MaxStreams: rememberedStreams},
		labels: metric.WithAttributeSet(attribute.NewSet(attribute.String("service", p.config.Name),
			attribute.String("topic", string(p.topic)), attribute.String("spacecraft", key.spacecraft))),
	}
	var err error
	if l.worker, err = p.config.Open(ctx, l.Lane, state); err != nil {
		return nil, err
	}
	p.lanes[key] = l
	return l, nil
}

func (p *partition) Handle(ctx context.Context, records []bus.Record) error {
	for i := range records {
		err := p.process(ctx, &records[i])
		if errors.Is(err, ErrBadRecord) || errors.Is(err, registry.ErrUnusable) {
			err = p.out.Reject(ctx, p.topic, &records[i], p.config.Name+": "+err.Error())
		}
		if err != nil {
			return err
		}
	}
	for _, l := range p.inBatch {
		if l.repeats > 0 {
			p.repeats.Add(ctx, l.repeats, l.labels)
		}
		l.repeats, l.inBatch = 0, false
		if err := l.worker.EndBatch(ctx); err != nil {
			return err
		}
	}
	p.inBatch = p.inBatch[:0]
	return nil
}

func (p *partition) process(ctx context.Context, r *bus.Record) error {
	l, err := p.laneOf(ctx, r)
	if err != nil {
		return err
	}
	if !l.inBatch {
		l.inBatch, p.inBatch = true, append(p.inBatch, l)
	}
	fresh, skipped := l.seen.Admit(r.Header.ID)
	if !fresh {
		l.repeats++
		return nil
	}
	if skipped > 0 {
		if err := p.reportSkip(ctx, l, r.Header.ID, skipped); err != nil {
			return err
		}
	}
	return l.worker.Process(ctx, r)
}

func (p *partition) laneOf(ctx context.Context, r *bus.Record) (*lane, error) {
	if err := r.Check(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrBadRecord, err)
	}
	spacecraft, _, _ := bytes.Cut(r.Key, []byte("/"))
	if l := p.lanes[laneKey{string(spacecraft), r.Header.ID.Lane}]; l != nil {
		return l, nil
	}
	// With the check of the name, this bounds the lanes that outside records can open.
	if r.Header.ID.Lane > config.MaxLanes {
		return nil, fmt.Errorf("%w: its id names lane %d, and the last is %d", ErrBadRecord, r.Header.ID.Lane, config.MaxLanes)
	}
	if known, err := p.env.Registry.Knows(ctx, string(spacecraft)); err != nil {
		return nil, err
	} else if !known {
		return nil, fmt.Errorf("%w: its key %q names no spacecraft in the catalog", ErrBadRecord, r.Key)
	}
	return p.openLane(ctx, laneKey{string(spacecraft), r.Header.ID.Lane}, nil)
}

func (p *partition) reportSkip(ctx context.Context, l *lane, next bus.ID, skipped uint64) error {
	p.skipped.Add(ctx, int64(skipped), l.labels)
	return p.out.Event(ctx, &pb.Event{
		Spacecraft: l.Spacecraft, Source: p.config.Name, Kind: "records.skipped", Severity: pb.Severity_SEVERITY_ERROR,
		Message: fmt.Sprintf("%d records before %s never reached %s", skipped, next, p.config.Name),
		Details: map[string]string{"topic": string(p.topic), "next": next.String(), "count": strconv.FormatUint(skipped, 10)},
	})
}

func (p *partition) Checkpoint(ctx context.Context) ([]byte, error) {
	saved := savedPartition{Format: stateFormat}
	for _, l := range p.lanes {
		seen, err := l.seen.MarshalBinary()
		if err != nil {
			return nil, err
		}
		state, err := l.worker.State()
		if err != nil {
			return nil, err
		}
		saved.Lanes = append(saved.Lanes, savedLane{Spacecraft: l.Spacecraft, Lane: l.Number, Seen: seen, State: state})
	}
	if err := p.out.Flush(ctx); err != nil {
		return nil, err
	}
	return json.Marshal(saved)
}

func (p *partition) Close() {
	for _, l := range p.lanes {
		l.worker.Close()
	}
	p.out.Close()
}
