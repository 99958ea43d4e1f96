package main

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/auth"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/tracing"
)

const (
	readyPoll = 5 * time.Millisecond
	// traceGrace is how long a stop waits for the trace collector.
	traceGrace = 2 * time.Second
)

// process is some services and what they share. "up" and "serve" differ only
// in which services it has, and in whose Kafka and Redis they use.
type process struct {
	serverOptions
	mission   *config.Mission
	busConfig bus.Config

	host         *service.Host
	router       *api.Router
	gate         *auth.Gate // nil with no sign-in
	redisClient  redis.UniversalClient
	redisAddress string // with no password
}

// run serves until the command is interrupted. It calls ready, once, when all
// the services are; if that returns an error, the services stop.
func (p *process) run(cmd *cobra.Command, modules []module, ready func(ctx context.Context, url string) error) error {
	listener, url, err := auth.Listen(p.listen, p.access != "", p.tlsCert, p.tlsKey)
	if errors.Is(err, auth.ErrExposed) {
		return usagef("%w; listen on 127.0.0.1, or configure sign-in with \"perigee up --access FILE\"", err)
	} else if err != nil {
		return err
	}
	defer listener.Close()
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: p.logLevel}))
	meter, metrics, err := service.NewMetrics()
	if err != nil {
		return err
	}
	if p.requestRate < 1 {
		return usagef("--request-rate must be at least 1")
	}
	p.router = api.NewRouter(log, meter)
	p.router.LimitRate(p.requestRate)
	p.host = service.NewHost(log, p.router, metrics)

	// What the services lean on outlives them.
	background, stopBackground := context.WithCancel(context.WithoutCancel(cmd.Context()))
	defer stopBackground()
	p.busConfig.Brokers, p.busConfig.Prefix = p.kafka, p.topicPrefix
	p.busConfig.Partitions, p.busConfig.Replication = p.partitions, p.replication
	b, err := bus.Connect(background, p.busConfig, log, meter)
	if err != nil {
		return err
	}
	defer b.Close()
	if p.redis != "" {
		if err := p.connectRedis(); err != nil {
			return err
		}
		defer p.redisClient.Close()
	}
	env := service.Env{Log: log, Meter: meter, Bus: b, Registry: registry.New(b, log)}
	if p.access != "" {
		if p.gate, err = auth.New(p.access, env); err != nil {
			return err
		}
		p.router.RequireSignIn(p.gate)
		if p.tlsCert == "" && !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
			log.Warn("credentials reach this address in the clear; give --tls-cert, unless the network itself is encrypted", "listen", p.listen)
		}
	}
	tracers, err := p.build(background, modules, env)
	defer closeTracers(tracers)
	if err != nil {
		return err
	}

	group, ctx := errgroup.WithContext(cmd.Context())
	group.Go(func() error { return env.Registry.Run(background) })
	if p.gate != nil {
		group.Go(func() error { return p.gate.Run(background) })
	}
	group.Go(func() error {
		defer stopBackground()
		return p.host.Run(ctx, listener)
	})
	group.Go(func() error {
		if !p.awaitReady(ctx) {
			return nil
		}
		return ready(ctx, url)
	})
	return group.Wait()
}

func (p *process) build(ctx context.Context, modules []module, shared service.Env) (tracers []*tracing.Tracer, err error) {
	for _, m := range modules {
		env := shared
		env.Log = shared.Log.With("service", m.name)
		if env.Tracer, err = tracing.FromEnvironment(ctx, m.name, p.traceRate); err != nil {
			return tracers, err
		}
		tracers = append(tracers, env.Tracer)
		s, err := m.build(p, env)
		if err != nil {
			return tracers, err
		}
		p.host.Add(m.name, s)
	}
	return tracers, nil
}

func (p *process) connectRedis() error {
	options := &redis.Options{Addr: p.redis}
	if strings.Contains(p.redis, "://") {
		var err error
		if options, err = redis.ParseURL(p.redis); err != nil {
			return errors.New("--redis is not a URL like redis://user:password@host:port/0")
		}
	}
	options.ContextTimeoutEnabled = true
	logging.Disable() // limits reports an outage once; the library would at each try
	p.redisClient, p.redisAddress = redis.NewClient(options), options.Addr
	return nil
}

func (p *process) awaitReady(ctx context.Context) bool {
	for p.host.Ready() != nil {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(readyPoll):
		}
	}
	return true
}

func closeTracers(tracers []*tracing.Tracer) {
	ctx, cancel := context.WithTimeout(context.Background(), traceGrace)
	defer cancel()
	for _, tracer := range tracers {
		_ = tracer.Close(ctx) // the SDK logs what it could not send
	}
}
