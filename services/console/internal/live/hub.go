// Package live finds parameters, and streams their samples to the console's clients.
//
// One follower of perigee.parameters serves all streams. It decodes a record once,
// and turns each wanted sample into text once. It never waits for a client.
package live

import (
	"context"
	"net/http"
	"sync"
	"time"

	"go.opentelemetry.io/otel/metric"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
)

const (
	heartbeatInterval = time.Second
	maxStreams        = 2000
	// maxReplayStreams is lower, because each reads its replay from the start.
	maxReplayStreams = 32
)

// Hub holds the live streams of one process.
type Hub struct {
	env          service.Env
	router       http.Handler
	limitsHealth func(context.Context) api.ServiceHealth
	vocabularies vocabularies
	missed       metric.Int64Counter
	// following is closed once no change of an alarm can be missed.
	following chan struct{}

	mu               sync.Mutex
	feeds            map[string]*feed // by spacecraft
	follower         *follower        // nil while there is no live stream
	streams, replays int
	unchecked        string // why the limits service cannot be relied on
}

// follower is a reading of perigee.parameters.
type follower struct {
	stop    context.CancelFunc
	started chan struct{}
	ended   chan struct{}
	err     error // set before ended is closed
}

// New returns a hub, which asks limitsHealth whether alarm levels can be trusted.
func New(env service.Env, limitsHealth func(context.Context) api.ServiceHealth) *Hub {
	return &Hub{
		env: env, limitsHealth: limitsHealth, vocabularies: vocabularies{registry: env.Registry},
		missed:    env.Counter("perigee.live.missed", "Samples that a live stream's client was too slow for"),
		following: make(chan struct{}), feeds: map[string]*feed{},
	}
}

// Routes adds the hub's routes. The hub asks the same router for current values.
func (h *Hub) Routes(router *api.Router) {
	h.router = router
	const base = "/api/v1/spacecraft/{spacecraft}"
	api.Handle(router, "GET "+base+"/live", api.Viewer, decodeQuery, h.stream)
	api.Handle(router, "POST "+base+"/live", api.Viewer, decodeBody, h.stream)
	api.Handle(router, "GET "+base+"/parameters", api.Viewer, decodeSearch, h.search)
	api.Handle(router, "GET "+base+"/parameters/{name}", api.Viewer, decodeSearch, h.details)
}

// Run keeps the alarm levels until ctx ends.
func (h *Hub) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return h.env.Bus.Follow(ctx, bus.Alarms, bus.Last, func(_ int, records []bus.Record) error {
			for i := range records {
				spacecraft, _ := bus.SplitKey(records[i].Key)
				h.feed(spacecraft).takeAlarm(&records[i])
			}
			return nil
		}, func() { close(h.following) })
	})
	group.Go(func() error {
		for ticks := time.Tick(heartbeatInterval); ; {
			select {
			case <-ticks:
				h.watchLimits(ctx)
			case <-ctx.Done():
				return nil
			}
		}
	})
	return group.Wait()
}

// watchLimits keeps a value from passing for normal while nothing checks it.
func (h *Hub) watchLimits(ctx context.Context) {
	h.mu.Lock()
	idle := h.streams == 0
	h.mu.Unlock()
	var unchecked string
	if !idle {
		ctx, cancel := context.WithTimeout(ctx, askTimeout)
		defer cancel()
		if health := h.limitsHealth(ctx); !health.Ready {
			unchecked = "the limits service is not ready" // the reason may name any spacecraft
		}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.unchecked = unchecked
	for _, f := range h.feeds {
		f.setUnchecked(unchecked)
	}
}

func (h *Hub) feed(spacecraft string) *feed {
	h.mu.Lock()
	defer h.mu.Unlock()
	f := h.feeds[spacecraft]
	if f == nil {
		f = h.newFeed()
		f.levels = &levels{unchecked: h.unchecked, byName: map[string]level{}}
		h.feeds[spacecraft] = f
	}
	return f
}

var errTooManyStreams = api.Errorf(http.StatusServiceUnavailable, "this console serves at most %d live streams and %d of replays", maxStreams, maxReplayStreams)

// join counts a live stream in, and returns the follower that serves it.
func (h *Hub) join() (_ *follower, leave func(), err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.streams >= maxStreams {
		return nil, nil, errTooManyStreams
	}
	if h.streams++; h.follower == nil {
		h.follower = follow(func(ctx context.Context, started func()) error {
			return h.env.Bus.Follow(ctx, bus.Parameters, bus.Last, func(_ int, records []bus.Record) error {
				return h.dispatch(ctx, records)
			}, started)
		})
	}
	return h.follower, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		if h.streams--; h.streams == 0 {
			h.follower.stop()
			h.follower = nil
		}
	}, nil
}

func (h *Hub) dispatch(ctx context.Context, records []bus.Record) error {
	for len(records) > 0 {
		spacecraft, _ := bus.SplitKey(records[0].Key)
		n := 1
		for n < len(records) && isOf(&records[n], spacecraft) {
			n++
		}
		if err := h.feed(spacecraft).take(ctx, records[:n]); err != nil {
			return err
		}
		records = records[n:]
	}
	return nil
}

func isOf(r *bus.Record, spacecraft string) bool {
	n := len(spacecraft)
	return len(r.Key) > n && r.Key[n] == '/' && string(r.Key[:n]) == spacecraft
}

func follow(read func(ctx context.Context, started func()) error) *follower {
	ctx, stop := context.WithCancel(context.Background())
	f := &follower{stop: stop, started: make(chan struct{}), ended: make(chan struct{})}
	go func() {
		defer close(f.ended)
		f.err = read(ctx, func() { close(f.started) })
	}()
	return f
}
