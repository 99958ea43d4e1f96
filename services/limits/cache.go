package limits

import (
	"context"
	"encoding/json"
	"strconv"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/stage"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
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

// cache keeps a lane's current values and open alarms in Redis, from a
// goroutine of its own, so that a slow Redis never delays an alarm.
type cache struct {
	*limits
	lane stage.Lane

	mu     sync.Mutex
	latest latest
	values *hash
	// own has, by kind, the hashes in which each field belongs to one lane.
	own         map[string]*hash
	lastControl tai.Time
	// names are those of the database that the lane uses.
	names fieldNames

	wake    chan struct{}
	stop    context.CancelFunc
	stopped chan struct{}
	failing bool
	// inStep is false until Redis has been compared with what the lane holds.
	inStep bool
}

func (l *limits) newCache(lane stage.Lane) *cache {
	c := &cache{
		limits: l, lane: lane,
		values: newHash(l.config.hash(valuesHash, lane.Spacecraft)),
		own:    map[string]*hash{},
		wake:   make(chan struct{}, 1), stopped: make(chan struct{}),
	}
	for _, kind := range ownKinds {
		c.own[kind] = newHash(l.config.hash(kind, lane.Spacecraft))
	}
	return c
}

// start begins to write. Whatever the cache does not hold by then is stale.
func (c *cache) start() {
	var ctx context.Context
	ctx, c.stop = context.WithCancel(context.Background())
	c.notify()
	go c.run(ctx)
}

// place puts the lane's entry for a parameter in the hash of one kind, and
// takes it out of the others that are given.
func (c *cache) place(parameter string, entry any, kind string, others ...string) {
	text, _ := json.Marshal(entry) // entries have only text, numbers and times
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, known := c.env.Registry.Active(c.lane.Spacecraft); known && int(c.lane.Number) > c.env.Registry.ExtraLanes(c.lane.Spacecraft) {
		return // the mission has dropped this lane, so nothing could ever end the entry
	}
	c.own[kind].set(ownField(parameter, c.lane.Number), string(text))
	for _, other := range others {
		c.own[other].remove(ownField(parameter, c.lane.Number))
	}
}

func (c *cache) remove(parameter string, kinds ...string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, kind := range kinds {
		c.own[kind].remove(ownField(parameter, c.lane.Number))
	}
}

// confirm tells those who wait for a control that its effects are in Redis.
func (c *cache) confirm(control tai.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lastControl = max(c.lastControl, control)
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
	if !c.inStep {
		c.mending.Lock()
		defer c.mending.Unlock()
		if err := c.mend(ctx); err != nil {
			c.report(ctx, err, nil, start)
			return
		}
	}
	pipe, writers, lane := c.config.Redis.Pipeline(), c.config.hash(writersHash, c.lane.Spacecraft), strconv.Itoa(int(c.lane.Number))
	flushed := pipe.HSetNX(ctx, writers, lane, 0)

	c.mu.Lock()
	c.latest.drainTo(c.values)
	traces := c.latest.takeTraces()
	c.values.take(ctx, pipe)
	for _, h := range c.own {
		h.take(ctx, pipe)
	}
	pipe.HSet(ctx, writers, lane, int64(c.lastControl), logField, c.logOf(c.lane.Spacecraft))
	c.mu.Unlock()

	_, err := pipe.Exec(ctx)
	c.report(ctx, err, traces, start)
	// After a failure, too: the reply that told of a flush may be what was lost.
	if c.inStep = err == nil && !flushed.Val(); !c.inStep {
		c.notify()
	}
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
