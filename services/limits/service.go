// Package limits checks real-time parameters against their alarms, publishes
// each change of state on perigee.alarms, and keeps current values in Redis.
// It also carries out what operators do to alarms and limits.
package limits

import (
	"context"
	"errors"
	"sync"

	"github.com/redis/go-redis/v9"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/stage"
)

const name = "limits"

// Config is the settings of the limits service.
type Config struct {
	Redis redis.UniversalClient
	// KeyPrefix starts every Redis key.
	KeyPrefix string
	// Webhook is an http or https URL that is told of each new alarm, or empty.
	Webhook string
}

// hash names one of a spacecraft's hashes.
func (c Config) hash(kind, spacecraft string) string {
	return c.KeyPrefix + ":" + kind + ":" + spacecraft
}

// The kinds of hash. All but the last have a field for each parameter.
const (
	valuesHash      = "values"
	alarmsHash      = "alarms"
	returnedHash    = "returned"
	overridesHash   = "overrides"
	suspensionsHash = "suspensions"
	// writersHash has a field for each lane, with the time of its last control.
	// If that is gone, Redis was flushed.
	writersHash = "writers"
)

type limits struct {
	*stage.Stage
	config   Config
	env      service.Env
	controls *control.Sender
	webhook  *webhook // nil if there is none

	// lanes has those that this process runs, by laneKey.
	lanes sync.Map
	// mending lets one lane at a time compare its entries with those in Redis.
	mending sync.Mutex
	// claimed has the spacecraft whose hashes are known to come from this log.
	claimed  sync.Map
	claiming sync.Mutex

	checked, changes, cacheFailures, scriptFailures metric.Int64Counter
}

// New returns the service. It is ready without Redis, which is only a cache.
func New(config Config, env service.Env) (service.Service, error) {
	if config.Redis == nil {
		return nil, errors.New("limits needs Redis")
	}
	hook, err := newWebhook(config.Webhook, env)
	if err != nil {
		return nil, err
	}
	l := &limits{
		config: config, env: env, controls: control.NewSender(env), webhook: hook,
		checked:        env.Counter("perigee.limits.values", "Values checked against their alarms"),
		changes:        env.Counter("perigee.limits.changes", "Changes of alarm state"),
		cacheFailures:  env.Counter("perigee.limits.redis_failures", "Writes to Redis that failed, and will be made again"),
		scriptFailures: env.Counter("perigee.limits.script_failures", "Samples for which a custom alarm gave no level"),
	}
	l.Stage = stage.New(stage.Config{Name: name, Topics: []bus.Topic{bus.Parameters}, Open: l.openLane}, env)
	return l, nil
}

// Run works until ctx ends.
func (l *limits) Run(ctx context.Context) error {
	if l.webhook != nil {
		defer l.webhook.start()()
	}
	var claims sync.WaitGroup
	defer claims.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	claims.Go(func() { l.claimAll(ctx) })
	return l.Stage.Run(ctx)
}
