// Package commanding takes requests for commands and files, checks and queues
// them, writes each to its spacecraft's uplink at most once, and follows its
// verification. docs/commanding.md describes it.
package commanding

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"go.opentelemetry.io/otel/metric"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
)

// Config is what the service needs. Every replica must have the same mission.
type Config struct {
	Mission *config.Mission
}

type commanding struct {
	env     service.Env
	mission *config.Mission
	// seats has the spacecraft that have an uplink.
	seats map[string]*seat
	// out carries the leases, so that no backlog of steps can delay a renewal.
	out *bus.Producer
}

// seat is this replica's part in one spacecraft's uplink: it owns it, or stands by and forwards requests.
type seat struct {
	env     service.Env
	craft   *config.Spacecraft
	metrics *metrics
	host    string
	lease   *lease
	// owner is nil unless this replica owns the uplink.
	owner watched[*owner]

	out       *bus.Producer
	stream    uint64
	posted    atomic.Uint64
	listening watched[bool]
	calls     sync.Map
}

// New returns the service.
func New(c Config, env service.Env) (service.Service, error) {
	s := &commanding{env: env, mission: c.Mission, seats: map[string]*seat{}, out: env.Bus.NewProducer()}
	m, err := newMetrics(env)
	if err != nil {
		return nil, err
	}
	host, _ := os.Hostname() // it is only shown
	for i := range c.Mission.Spacecraft {
		if craft := &c.Mission.Spacecraft[i]; craft.Uplink != nil {
			s.seats[craft.Name] = &seat{
				env: env, craft: craft, metrics: m, host: fmt.Sprintf("%s, process %d", host, os.Getpid()), out: s.out, stream: randomID(),
				lease: newLease(craft.Name, cmp.Or(craft.Commanding.Lease, config.DefaultLease), s.out),
			}
		}
	}
	return s, nil
}

func (s *commanding) Run(ctx context.Context) error {
	defer s.out.Close()
	if len(s.seats) == 0 {
		<-ctx.Done()
		return nil
	}
	workers, running := errgroup.WithContext(ctx)
	workers.Go(func() error { return s.env.Bus.Consume(running, checkpointer()) })
	for _, seat := range s.seats {
		workers.Go(func() error { return seat.lease.follow(running, s.env.Bus) })
		workers.Go(func() error { return seat.listen(running) })
		workers.Go(func() error { return seat.run(running) })
	}
	err := workers.Wait()
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}

// Ready does not ask for an owner: a replica that stands by serves requests too, and they wait out a takeover.
func (s *commanding) Ready() error {
	for name, seat := range s.seats {
		tenure, _ := seat.lease.tenure.get()
		if listening, _ := seat.listening.get(); !listening || !tenure.known {
			return fmt.Errorf("the leases on %s's uplink have not been read", name)
		}
	}
	return s.env.Registry.Ready()
}

// run owns the uplink whenever it can.
func (s *seat) run(ctx context.Context) error {
	if _, err := s.listening.await(ctx, func(on bool) bool { return on }); err != nil {
		return err
	}
	for {
		g, err := s.lease.acquire(ctx)
		if err != nil {
			return err
		}
		err = newOwner(ctx, s, g).run()
		if failed := s.lease.release(ctx, g); failed != nil {
			s.env.Log.Warn("the lease was not released, so a successor will wait it out", "spacecraft", s.craft.Name, "error", failed)
		}
		if ctx.Err() != nil || !errors.Is(err, errLapsed) && !errors.Is(err, errReplaced) {
			return err
		}
		s.env.Log.Error("stopped commanding; the next owner starts with the queue held", "spacecraft", s.craft.Name, "cause", err)
	}
}

func (s *commanding) craft(name string) (*config.Spacecraft, error) {
	i := slices.IndexFunc(s.mission.Spacecraft, func(c config.Spacecraft) bool { return c.Name == name })
	if i < 0 {
		return nil, api.Errorf(http.StatusNotFound, "there is no spacecraft named %.80q", name)
	}
	return &s.mission.Spacecraft[i], nil
}

func (s *commanding) seat(name string) (*seat, error) {
	if _, err := s.craft(name); err != nil {
		return nil, err
	}
	if s.seats[name] == nil {
		return nil, api.Errorf(http.StatusConflict, "%s has no uplink in the mission file, so it takes only dry runs", name)
	}
	return s.seats[name], nil
}

func (s *commanding) activeDatabase(ctx context.Context, spacecraft string) (*registry.Database, error) {
	if _, err := s.craft(spacecraft); err != nil {
		return nil, err
	}
	db, _, err := activeDatabase(ctx, s.env.Registry, spacecraft)
	return db, err
}

// activeDatabase reads the catalog to its end first, so that it sees every activation that was answered.
func activeDatabase(ctx context.Context, r *registry.Registry, spacecraft string) (db *registry.Database, version string, err error) {
	if err := r.Sync(ctx); err != nil {
		return nil, "", err
	}
	version, ok := r.Active(spacecraft)
	if !ok {
		return nil, "", api.Errorf(http.StatusServiceUnavailable, "%s has no active database yet", spacecraft)
	}
	db, err = r.Database(ctx, version)
	if errors.Is(err, registry.ErrUnusable) {
		return nil, "", api.Errorf(http.StatusServiceUnavailable, "%v", err)
	}
	return db, version, err
}

type metrics struct {
	steps                   metric.Int64Counter
	latency                 metric.Float64Histogram
	waiting, stopped, owned metric.Int64Gauge
}

func newMetrics(env service.Env) (*metrics, error) {
	m := &metrics{steps: env.Counter("perigee.commanding.steps", "Steps written to the command log, by kind.")}
	var errs [4]error
	m.latency, errs[0] = env.Meter.Float64Histogram("perigee.commanding.latency", metric.WithUnit("s"),
		metric.WithDescription("From the queueing of a command to its write."),
		metric.WithExplicitBucketBoundaries(0.002, 0.005, 0.01, 0.02, 0.05, 0.2, 1, 10, 60, 600))
	m.waiting, errs[1] = env.Meter.Int64Gauge("perigee.commanding.waiting", metric.WithDescription("Entries in the queue."))
	m.stopped, errs[2] = env.Meter.Int64Gauge("perigee.commanding.stopped", metric.WithDescription("1 while the queue is held or the uplink is inhibited."))
	m.owned, errs[3] = env.Meter.Int64Gauge("perigee.commanding.owner", metric.WithDescription("1 while this replica owns the uplink."))
	return m, errors.Join(errs[:]...)
}
