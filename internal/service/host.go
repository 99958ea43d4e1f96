package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
)

const (
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	// requestGrace is how long a stop waits for requests in progress.
	requestGrace = 2 * time.Second
)

// Host runs services behind one HTTP address.
type Host struct {
	log      *slog.Logger
	router   *api.Router
	members  []member
	stopping atomic.Bool
}

type member struct {
	name string
	Service
}

// NewHost adds /healthz, /readyz and /metrics to router.
func NewHost(log *slog.Logger, router *api.Router, metrics http.Handler) *Host {
	h := &Host{log: log, router: router}
	router.Mount("GET /metrics", api.Viewer, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// They are of all spacecraft.
		if err := api.CallerOf(r.Context()).Need(api.EverySpacecraft, api.Viewer); err != nil {
			api.WriteError(w, err)
			return
		}
		metrics.ServeHTTP(w, r)
	}))
	report := func(r *http.Request) (api.Health, error) {
		caller, _ := router.Identify(r) // a probe gets its answer even if its credential cannot be checked
		health := h.Health()
		api.HideProblems(caller, health.Services)
		return health, nil
	}
	api.Handle(router, "GET /healthz", api.Public, report, func(_ context.Context, health api.Health) (api.Health, error) {
		return health, nil
	})
	api.Handle(router, "GET /readyz", api.Public, report, func(_ context.Context, health api.Health) (api.Health, error) {
		if err := problemsOf(health); err != nil {
			return health, api.Errorf(http.StatusServiceUnavailable, "%v", err)
		}
		return health, nil
	})
	return h
}

// Add adds a service. Services stop in the order in which they were added, so
// add each before those that it feeds.
func (h *Host) Add(name string, s Service) {
	h.members = append(h.members, member{name, s})
	s.Routes(h.router)
}

// Health reports on each service.
func (h *Host) Health() api.Health {
	var health api.Health
	for _, m := range h.members {
		state := api.ServiceHealth{Name: m.name, Ready: true}
		if h.stopping.Load() {
			state.Ready, state.Problem = false, "stopping"
		} else if err := m.Ready(); err != nil {
			state.Ready, state.Problem = false, err.Error()
		}
		health.Services = append(health.Services, state)
	}
	return health
}

// Ready is nil when every service is ready.
func (h *Host) Ready() error { return problemsOf(h.Health()) }

func problemsOf(health api.Health) error {
	var problems []error
	for _, state := range health.Services {
		if !state.Ready {
			problems = append(problems, fmt.Errorf("%s: %s", state.Name, state.Problem))
		}
	}
	return errors.Join(problems...)
}

// Run serves until ctx ends or a service fails, then stops everything.
func (h *Host) Run(ctx context.Context, listener net.Listener) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	stopServer := h.serve(listener, stop)
	var stops []func() error
	for _, m := range h.members {
		stops = append(stops, start(ctx, m, stop))
	}
	<-ctx.Done()
	h.stopping.Store(true)
	problems := []error{stopServer()}
	for _, stopMember := range stops {
		problems = append(problems, stopMember())
	}
	return errors.Join(problems...)
}

// start runs m until the returned function is called, and calls ended if it ends.
func start(ctx context.Context, m member, ended func()) (stop func() error) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	done := make(chan error, 1)
	go func() {
		defer ended()
		err := m.Run(ctx)
		if err != nil {
			err = fmt.Errorf("%s: %w", m.name, err)
		}
		done <- err
	}()
	return func() error {
		cancel()
		return <-done
	}
}

func (h *Host) serve(listener net.Listener, ended func()) (stop func() error) {
	server := &http.Server{
		Handler: h.router, ReadHeaderTimeout: headerTimeout, IdleTimeout: idleTimeout,
		ErrorLog: slog.NewLogLogger(h.log.Handler(), slog.LevelWarn),
	}
	done := make(chan error, 1)
	go func() {
		defer ended()
		done <- server.Serve(listener)
	}()
	return func() error {
		grace, cancel := context.WithTimeout(context.Background(), requestGrace)
		defer cancel()
		if server.Shutdown(grace) != nil {
			_ = server.Close() // streams never end by themselves
		}
		if err := <-done; !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	}
}
