// Package limits checks real-time parameters against their alarms, publishes
// each change of state on perigee.alarms, and keeps current values in Redis.
package limits

import (
	"errors"

	"github.com/redis/go-redis/v9"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/stage"
)

const name = "limits"

// Config is the settings of the limits service.
type Config struct {
	Redis redis.UniversalClient
	// KeyPrefix starts every Redis key.
	KeyPrefix string
}

// hash names one of a spacecraft's hashes.
func (c Config) hash(kind, spacecraft string) string {
	return c.KeyPrefix + ":" + kind + ":" + spacecraft
}

// The kinds of hash. The first two have a field for each parameter.
const (
	valuesHash  = "values"
	alarmsHash  = "alarms"
	writersHash = "writers" // a field for each lane; if it is gone, Redis was flushed
)

type limits struct {
	*stage.Stage
	config Config
	env    service.Env

	checked, changes, cacheFailures metric.Int64Counter
}

// New returns the service. It is ready without Redis, which is only a cache.
func New(config Config, env service.Env) (service.Service, error) {
	if config.Redis == nil {
		return nil, errors.New("limits needs Redis")
	}
	l := &limits{
		config: config, env: env,
		checked:       env.Counter("perigee.limits.values", "Values checked against their alarms"),
		changes:       env.Counter("perigee.limits.changes", "Changes of alarm state"),
		cacheFailures: env.Counter("perigee.limits.redis_failures", "Writes to Redis that failed, and will be made again"),
	}
	l.Stage = stage.New(stage.Config{Name: name, Topics: []bus.Topic{bus.Parameters}, Open: l.openLane}, env)
	return l, nil
}
