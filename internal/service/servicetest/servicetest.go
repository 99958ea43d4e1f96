// Package servicetest runs services in tests.
package servicetest

import (
	"context"
	"log/slog"
	"net/http/httptest"
	"sync"
	"testing"

	"go.opentelemetry.io/otel/metric/noop"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/testkit"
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
	if err := env.Registry.Activate(t.Context(), spacecraft, version.Name, "test"); err != nil {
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
