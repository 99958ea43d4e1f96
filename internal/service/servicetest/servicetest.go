// Package servicetest runs services in tests.
package servicetest

import (
	"context"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"sync"
	"testing"

	"go.opentelemetry.io/otel/metric/noop"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// NewEnv returns an Env with empty topics and a running registry.
func NewEnv(t testing.TB) service.Env {
	t.Helper()
	env := service.Env{Log: slog.New(slog.NewTextHandler(t.Output(), nil)), Meter: noop.Meter{}, Bus: bustest.New(t)}
	env.Registry = registry.New(env.Bus, env.Log)
	run(t, env.Registry.Run)
	return env
}

// Activate publishes a version and makes it a spacecraft's active one.
func Activate(t testing.TB, env service.Env, spacecraft string, version *registry.Version) {
	t.Helper()
	if err := env.Registry.Publish(t.Context(), version); err != nil {
		t.Fatal(err)
	}
	if err := env.Registry.Activate(t.Context(), &pb.Activation{Spacecraft: spacecraft, Version: version.Name, Author: "test"}); err != nil {
		t.Fatal(err)
	}
}

// Start runs a service until stop is called or the test ends. It returns once
// the service is ready, with the address of its API.
func Start(t testing.TB, env service.Env, s service.Service) (url string, stop func()) {
	t.Helper()
	router := api.NewRouter(env.Log, env.Meter)
	s.Routes(router)
	server := httptest.NewServer(router)
	t.Cleanup(server.Close)
	stop = run(t, s.Run)
	testkit.Eventually(t, s.Ready)
	return server.URL, stop
}

func run(t testing.TB, work func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- work(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

// ActivateXTCE is Activate for a database given as text.
func ActivateXTCE(t testing.TB, env service.Env, spacecraft, text string) *registry.Database {
	t.Helper()
	db, err := registry.Build([]xtce.File{{Name: "test.xml", Data: []byte(text)}}, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	Activate(t, env, spacecraft, db.Version)
	return db
}

// Send writes records for a spacecraft, and waits until Kafka has them.
func Send(t testing.TB, env service.Env, topic bus.Topic, spacecraft string, records ...bus.Record) {
	t.Helper()
	out := env.Bus.NewProducer()
	defer out.Close()
	for i := range records {
		if err := out.Send(t.Context(), topic, spacecraft, &records[i]); err != nil {
			t.Fatal(err)
		}
	}
	if err := out.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
}

// Await returns a topic's records once there are at least count.
func Await(t testing.TB, env service.Env, topic bus.Topic, count int) (records []bus.Record) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if records = bustest.Read(t, env.Bus, topic); len(records) < count {
			return fmt.Errorf("%s has %d records, not %d", topic, len(records), count)
		}
		return nil
	})
	return records
}
