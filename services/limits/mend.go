package limits

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record"
)

// logField, in the writers hash, says which log the hashes were filled from.
const logField = "log"

// logOf tells a spacecraft's log from one that was started afresh.
func (l *limits) logOf(spacecraft string) string {
	activations := l.env.Registry.Activations(spacecraft)
	if len(activations) == 0 {
		return ""
	}
	return strconv.FormatInt(activations[0].GetTime(), 10)
}

// claim empties a spacecraft's hashes if they were filled from another log. It
// looks once, before this process first reads or writes them.
func (l *limits) claim(ctx context.Context, spacecraft string) error {
	if _, done := l.claimed.Load(spacecraft); done {
		return nil
	}
	l.claiming.Lock()
	defer l.claiming.Unlock()
	log := l.logOf(spacecraft)
	if _, done := l.claimed.Load(spacecraft); done || log == "" {
		return nil
	}
	writers := l.config.hash(writersHash, spacecraft)
	found, err := l.config.Redis.HGet(ctx, writers, logField).Result()
	if err != nil && !errors.Is(err, redis.Nil) {
		return err
	}
	if found != log {
		pipe := l.config.Redis.Pipeline()
		for _, kind := range append([]string{valuesHash, writersHash}, ownKinds...) {
			pipe.Del(ctx, l.config.hash(kind, spacecraft))
		}
		pipe.HSet(ctx, writers, logField, log)
		if _, err := pipe.Exec(ctx); err != nil {
			return err
		}
	}
	l.claimed.Store(spacecraft, true)
	return nil
}

// claimAll is for the spacecraft that send nothing, and so open no lane.
func (l *limits) claimAll(ctx context.Context) {
	check := time.NewTicker(checkInterval)
	defer check.Stop()
	for {
		for _, spacecraft := range l.env.Registry.Spacecraft() {
			_ = l.claim(ctx, spacecraft) // it is tried again, and the lanes report Redis's failures
		}
		select {
		case <-check.C:
		case <-ctx.Done():
			return
		}
	}
}

// fieldNames holds the names of a dictionary's fields.
type fieldNames map[string]bool

func namesOf(dict *record.Dictionary) fieldNames {
	names := make(fieldNames, len(dict.Fields))
	for i := range dict.Fields {
		names[dict.Fields[i].Name] = true
	}
	return names
}

// has takes the name of a sample, with its array indexes.
func (n fieldNames) has(name string) bool {
	if n[name] {
		return true
	}
	field, _ := splitElement(name, n)
	return field != ""
}

// mend makes the next write bring Redis into step with the lane: after a
// start, a flush or a failure, it may lack entries and hold others that are over.
func (c *cache) mend(ctx context.Context) error {
	if err := c.claim(ctx, c.lane.Spacecraft); err != nil {
		return err
	}
	pipe := c.config.Redis.Pipeline()
	pipe.HSetNX(ctx, c.config.hash(writersHash, c.lane.Spacecraft), strconv.Itoa(int(c.lane.Number)), 0)
	values, own := pipe.HGetAll(ctx, c.values.key), map[*hash]*redis.StringSliceCmd{}
	for _, h := range c.own {
		own[h] = pipe.HKeys(ctx, h.key)
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return err
	}
	var active fieldNames
	if dict, err := c.activeDictionary(ctx, c.lane.Spacecraft); err == nil {
		active = namesOf(dict)
	}
	others := c.ofOtherLanes(values.Val())

	c.mu.Lock()
	defer c.mu.Unlock()
	for h, stored := range own {
		for _, field := range stored.Val() {
			if ownerOf(field) == c.lane.Number {
				h.changed[field] = ""
			}
		}
		maps.Copy(h.changed, h.fields)
	}
	c.latest.drainTo(c.values)
	for field := range values.Val() {
		if active != nil && !active.has(field) && !c.names.has(field) {
			c.values.changed[field] = ""
		}
	}
	maps.Copy(c.values.changed, c.values.fields)
	for field, theirs := range others {
		var ours api.Value
		if text, held := c.values.fields[field]; held && json.Unmarshal([]byte(text), &ours) == nil && theirs.Received > ours.Received {
			delete(c.values.changed, field)
		}
	}
	return nil
}

// ofOtherLanes reads the stored values that another lane wrote.
func (c *cache) ofOtherLanes(stored map[string]string) map[string]api.Value {
	others := map[string]api.Value{}
	for field, text := range stored {
		var value api.Value
		if json.Unmarshal([]byte(text), &value) != nil {
			continue
		}
		if id, err := bus.ParseID(value.PacketID); err == nil && id.Lane != c.lane.Number {
			others[field] = value
		}
	}
	return others
}
