// Package products makes the files of a pass from the archive, when a contact
// ends and on request. docs/products.md describes them.
package products

import (
	"context"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/delivery"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// Config is what the archive lends to a Maker.
type Config struct {
	// Mission may be nil. Products are then made only on request, with the default settings.
	Mission *config.Mission
	Objects objects.Store
	Store   *store.Store
	// View opens a spacecraft's records, or says that there is no such spacecraft.
	View func(ctx context.Context, kind store.Kind, spacecraft string) (*store.View, error)
}

// Maker keeps the list of contacts, and makes, lists and hands on products.
type Maker struct {
	Config
	env        service.Env
	shelf      shelf
	deliveries *delivery.Queue
	// requests lets one be worked on at a time.
	requests chan struct{}
}

const group = "products"

// New returns a Maker, which follows contacts while Run runs.
func New(settings Config, env service.Env) *Maker {
	if settings.Mission == nil {
		settings.Mission = &config.Mission{}
	}
	m := &Maker{Config: settings, env: env, shelf: shelf{settings.Objects}, requests: make(chan struct{}, 1)}
	m.deliveries = delivery.New(delivery.Options{
		Store: settings.Objects, Mission: settings.Mission, Report: m.report, Log: env.Log,
		Open: func(ctx context.Context, spacecraft, set string, file delivery.File) (io.ReadCloser, error) {
			return io.NopCloser(m.shelf.open(ctx, spacecraft, set, file.Name, file.Size)), nil
		},
	})
	return m
}

// Run works until ctx ends.
func (m *Maker) Run(ctx context.Context) error {
	work, ctx := errgroup.WithContext(ctx)
	work.Go(func() error {
		m.deliveries.Run(ctx)
		return nil
	})
	work.Go(func() error {
		return m.env.Bus.Consume(ctx, bus.Consumer{Group: group, Topic: bus.Events, Open: m.openPartition})
	})
	return work.Wait()
}

// settings returns a spacecraft's entry in the mission file, or one with the defaults.
func (m *Maker) settings(spacecraft string) config.Spacecraft {
	craft := config.Spacecraft{Name: spacecraft}
	for _, entry := range m.Mission.Spacecraft {
		if entry.Name == spacecraft {
			craft = entry
		}
	}
	if craft.Products == nil {
		craft.Products = config.DefaultProducts(spacecraft)
	}
	return craft
}

func (m *Maker) report(ctx context.Context, event *pb.Event) {
	ctx, cancel := context.WithTimeout(ctx, reportPatience)
	defer cancel()
	producer := m.env.Bus.NewProducer()
	defer producer.Close()
	event.Source = "archive"
	err := producer.Event(ctx, event)
	if err == nil {
		err = producer.Flush(ctx)
	}
	if err != nil {
		m.env.Log.Warn("an event did not reach Kafka", "event", event.GetKind(), "message", event.GetMessage(), "error", err)
	}
}
