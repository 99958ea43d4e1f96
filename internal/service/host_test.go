package service_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/pkg/client"
)

type fake struct {
	run   func(context.Context) error
	ready atomic.Bool
}

func (f *fake) Run(ctx context.Context) error { return f.run(ctx) }

func (f *fake) Ready() error {
	if !f.ready.Load() {
		return errors.New("warming up")
	}
	return nil
}

func (f *fake) Routes(*api.Router) {}

func newHost(t *testing.T) (*service.Host, *api.Router, net.Listener) {
	meter, metrics, err := service.NewMetrics()
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	log := slog.New(slog.DiscardHandler)
	router := api.NewRouter(log, meter)
	return service.NewHost(log, router, metrics), router, listener
}

func TestOneFailureStopsTheRestInOrder(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	host, _, listener := newHost(t)
	var stopped []string
	for _, name := range []string{"first", "second", "third"} {
		host.Add(name, &fake{run: func(ctx context.Context) error {
			<-ctx.Done()
			stopped = append(stopped, name)
			return nil
		}})
	}
	host.Add("broken", &fake{run: func(context.Context) error { return errors.New("disk on fire") }})
	if err := host.Run(t.Context(), listener); err == nil || err.Error() != "broken: disk on fire" {
		t.Errorf("Run: %v", err)
	}
	if !slices.Equal(stopped, []string{"first", "second", "third"}) {
		t.Errorf("stopped in the order %v", stopped)
	}
}

func TestProbesMetricsAndErrors(t *testing.T) {
	host, router, listener := newHost(t)
	slow := &fake{run: func(ctx context.Context) error { <-ctx.Done(); return nil }}
	host.Add("slow", slow)
	api.Handle(router, "GET /broken", api.Viewer, api.NoRequest, func(context.Context, struct{}) (api.Stream, error) {
		return api.Stream{Write: func(w io.Writer) error {
			_, _ = io.WriteString(w, "half")
			return errors.New("disk on fire")
		}}, nil
	})
	go func() { _ = host.Run(t.Context(), listener) }()
	get := func(path string) string {
		body, err := client.New(listener.Addr().String()).Open(t.Context(), http.MethodGet, path, nil, nil)
		if err != nil {
			return "refused: " + err.Error()
		}
		defer body.Close()
		text, err := io.ReadAll(body)
		if err != nil {
			return "cut short"
		}
		return string(text)
	}
	expect := func(path, want string) {
		t.Helper()
		if got := get(path); !strings.Contains(got, want) {
			t.Errorf("%s gave %q; want %q", path, got, want)
		}
	}
	expect("/healthz", `"problem":"warming up"`)
	expect("/readyz", "refused: slow: warming up")
	slow.ready.Store(true)
	expect("/readyz", `"ready":true`)
	expect("/nowhere", "refused: there is no route GET /nowhere")
	expect("/broken", "cut short")
	expect("/metrics", `perigee_api_duration_seconds_count{route="GET /readyz",status="503"} 1`)
}
