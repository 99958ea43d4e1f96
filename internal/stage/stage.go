// Package stage runs a stateful step of the pipeline, such as decoding, once
// for each lane of each spacecraft. It drops repeats, reports skipped
// ordinals, follows database versions, sets bad records aside and saves state.
package stage

import (
	"cmp"
	"context"
	"errors"

	"go.opentelemetry.io/otel/metric"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
)

// Lane is one totally ordered run of a spacecraft's records.
type Lane struct {
	Spacecraft string
	Number     uint32
	Topic      bus.Topic
	// Out is flushed before any state is saved.
	Out *bus.Producer
}

// Worker processes one lane. One goroutine calls its methods.
type Worker interface {
	// Process takes each record once. An error that wraps ErrBadRecord or
	// registry.ErrUnusable sets the record aside; any other sends the
	// partition back to its last checkpoint.
	Process(ctx context.Context, r *bus.Record) error
	// EndBatch comes after the last record that is at hand.
	EndBatch(ctx context.Context) error
	// State returns what Open needs to go on from here.
	State() ([]byte, error)
	Close()
}

// ErrBadRecord is wrapped by the error for a record that can never be processed.
var ErrBadRecord = errors.New("bad record")

// Config says what a stage reads, and what it does.
type Config struct {
	// Name is the consumer group, and the source of the stage's events.
	Name   string
	Topics []bus.Topic
	// Open starts a lane. The state is empty if the lane is new.
	Open func(ctx context.Context, lane Lane, state []byte) (Worker, error)
}

// Stage is a Config, running.
type Stage struct {
	config Config
	env    service.Env

	repeats, skipped metric.Int64Counter
}

// New returns a stage that does nothing until Run.
func New(config Config, env service.Env) *Stage {
	return &Stage{
		config: config, env: env,
		repeats: env.Counter("perigee.records.repeated", "Records dropped because their id was seen before"),
		skipped: env.Counter("perigee.records.skipped", "Ordinals that a stream passed over"),
	}
}

// Run works until ctx ends, and then saves its state.
func (s *Stage) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, topic := range s.config.Topics {
		group.Go(func() error {
			return s.env.Bus.Consume(ctx, bus.Consumer{
				Group: s.config.Name, Topic: topic,
				Open: func(ctx context.Context, _ int, state []byte) (bus.Handler, error) {
					return s.openPartition(ctx, topic, state)
				},
			})
		})
	}
	return group.Wait()
}

// Ready is nil while the stage works on its share of every topic.
func (s *Stage) Ready() error {
	err := cmp.Or(s.env.Bus.Ready(), s.env.Registry.Ready())
	for _, topic := range s.config.Topics {
		err = cmp.Or(err, s.env.Bus.Consuming(s.config.Name, topic))
	}
	return err
}
