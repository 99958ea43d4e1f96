// Package service is the life cycle that all services share: what they are
// handed, how they run side by side in a process, and how they stop.
package service

import (
	"context"
	"log/slog"

	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/tracing"
)

// Env is what a service is handed besides its own Config.
type Env struct {
	Log      *slog.Logger
	Meter    metric.Meter
	Tracer   *tracing.Tracer
	Bus      *bus.Bus
	Registry *registry.Registry
}

// Counter makes a counter. Names are constants, so a bad one is a bug.
func (e Env) Counter(name, description string) metric.Int64Counter {
	counter, err := e.Meter.Int64Counter(name, metric.WithDescription(description))
	if err != nil {
		panic(err)
	}
	return counter
}

// Service is one of Perigee's services.
type Service interface {
	// Run works until ctx ends, finishes what it holds, and returns nil. An
	// error means that the service cannot go on, and ends the process.
	Run(ctx context.Context) error
	// Ready says why the service cannot do its job now, or nil.
	Ready() error
	// Routes adds the service's part of the API.
	Routes(*api.Router)
}
