package limits

import (
	"context"
	"maps"
	"strconv"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/stage"
)

const (
	// A writer rests between writes, so that updates coalesce and a flood of
	// values takes a bounded share of a core.
	minRest, maxRest = 5 * time.Millisecond, 500 * time.Millisecond
	restPerWork      = 10
	// checkInterval is how soon a quiet lane notices that Redis lost its data.
	checkInterval = time.Second
	writeTimeout  = 2 * time.Second
	fieldsPerSet  = 500
)

// hash is one lane's part of a Redis hash.
type hash struct {
	key     string
	fields  map[string]string
	changed map[string]string // "" is a deletion
	// deleted has the deletions that Redis has not confirmed.
	deleted map[string]bool
}

func newHash(key string) *hash {
	return &hash{key: key, fields: map[string]string{}, changed: map[string]string{}, deleted: map[string]bool{}}
}

func (h *hash) set(field, value string) {
	if h.changed[field] = value; value == "" {
		delete(h.fields, field)
		h.deleted[field] = true
	} else {
		h.fields[field] = value
		delete(h.deleted, field)
	}
}

// take queues the changes on pipe, and returns them.
func (h *hash) take(ctx context.Context, pipe redis.Pipeliner) map[string]string {
	taken := h.changed
	h.changed = make(map[string]string, len(taken))
	var pairs []any
	for field, value := range taken {
		if value == "" {
			pipe.HDel(ctx, h.key, field)
		} else if pairs = append(pairs, field, value); len(pairs) == 2*fieldsPerSet {
			pipe.HSet(ctx, h.key, pairs...)
			pairs = nil
		}
	}
	if len(pairs) > 0 {
		pipe.HSet(ctx, h.key, pairs...)
	}
	return taken
}

// confirm notes that Redis has all that was taken.
func (h *hash) confirm() {
	maps.DeleteFunc(h.deleted, func(field string, _ bool) bool {
		_, waiting := h.changed[field]
		return !waiting
	})
}

// putBack undoes take, where nothing newer has come.
func (h *hash) putBack(taken map[string]string) {
	maps.Copy(taken, h.changed)
	h.changed = taken
}

// cache keeps a lane's current values and open alarms in Redis, from a
// goroutine of its own, so that a slow Redis never delays an alarm.
type cache struct {
	*limits
	lane stage.Lane

	mu             sync.Mutex
	latest         latest
	values, alarms *hash

	wake    chan struct{}
	stop    context.CancelFunc
	stopped chan struct{}
	failing bool
}

func (l *limits) startCache(lane stage.Lane) *cache {
	ctx, stop := context.WithCancel(context.Background())
	c := &cache{
		limits: l, lane: lane,
		values: newHash(l.config.hash(valuesHash, lane.Spacecraft)),
		alarms: newHash(l.config.hash(alarmsHash, lane.Spacecraft)),
		wake:   make(chan struct{}, 1), stop: stop, stopped: make(chan struct{}),
	}
	go c.run(ctx)
	return c
}

func (c *cache) setAlarm(parameter, state string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.alarms.set(parameter, state)
}

// notify asks for a write.
func (c *cache) notify() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// close makes a last write.
func (c *cache) close() {
	c.stop()
	<-c.stopped
}

func (c *cache) run(ctx context.Context) {
	defer close(c.stopped)
	check := time.NewTicker(checkInterval)
	defer check.Stop()
	for {
		select {
		case <-c.wake:
		case <-check.C:
		case <-ctx.Done():
			c.write()
			return
		}
		start := time.Now()
		c.write()
		select {
		case <-time.After(min(max(restPerWork*time.Since(start), minRest), maxRest)):
		case <-ctx.Done():
		}
	}
}

func (c *cache) write() {
	start := time.Now()
	ctx, cancel := context.WithTimeout(context.Background(), writeTimeout)
	defer cancel()
	pipe := c.config.Redis.Pipeline()
	flushed := pipe.HSetNX(ctx, c.config.hash(writersHash, c.lane.Spacecraft), strconv.Itoa(int(c.lane.Number)), "")

	c.mu.Lock()
	c.latest.drainTo(c.values)
	traces := c.latest.takeTraces()
	values, alarms := c.values.take(ctx, pipe), c.alarms.take(ctx, pipe)
	c.mu.Unlock()

	_, err := pipe.Exec(ctx)
	c.report(ctx, err, traces, start)
	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil && !flushed.Val() {
		c.alarms.confirm()
		return
	}
	c.values.putBack(values)
	c.alarms.putBack(alarms)
	// After a failure, too: the reply that told of a flush may be what was lost.
	maps.Copy(c.values.changed, c.values.fields)
	maps.Copy(c.alarms.changed, c.alarms.fields)
	c.notify()
}

func (c *cache) report(ctx context.Context, err error, traces []bus.TraceParent, start time.Time) {
	switch {
	case err != nil && !c.failing:
		c.env.Log.Warn("current values are not reaching Redis", "spacecraft", c.lane.Spacecraft, "error", err)
	case err == nil && c.failing:
		c.env.Log.Info("current values reach Redis again", "spacecraft", c.lane.Spacecraft)
	}
	if c.failing = err != nil; c.failing {
		c.cacheFailures.Add(context.WithoutCancel(ctx), 1)
		return
	}
	for _, parent := range traces {
		c.env.Tracer.Step(parent, "redis", start)
	}
}
