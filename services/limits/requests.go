package limits

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	// maxQuiet bounds a shelf or a suspension, so that neither is forgotten for good.
	maxQuiet = 30 * 24 * time.Hour
	// applyTimeout is how long a request waits to see its change take effect.
	applyTimeout = 3 * time.Second
	applyPoll    = 10 * time.Millisecond
)

// order is a control, and the event that logs it.
type order struct {
	parameter     string
	control       *pb.Control
	kind, message string
	details       map[string]string
}

// send puts controls in a spacecraft's log, and waits a little for them to take effect.
func (l *limits) send(ctx context.Context, spacecraft string, by api.Authorship, orders ...order) (api.Handled, error) {
	var handled api.Handled
	var sent int64
	for _, o := range orders {
		o.control.Author, o.control.Reason = by.Author, by.Reason
		event := &pb.Event{Source: name, Kind: o.kind, Message: o.message, Details: map[string]string{"parameter": o.parameter}}
		maps.Copy(event.Details, o.details)
		if err := l.controls.Send(ctx, spacecraft, o.control, event); err != nil {
			return handled, err
		}
		handled.Parameters, sent = append(handled.Parameters, o.parameter), o.control.GetTime()
	}
	handled.Applied = l.awaitControl(ctx, spacecraft, sent)
	return handled, nil
}

// awaitControl reports whether every lane soon confirms the control of a time.
func (l *limits) awaitControl(ctx context.Context, spacecraft string, sent int64) bool {
	ctx, cancel := context.WithTimeout(ctx, applyTimeout)
	defer cancel()
	for lane := 0; lane <= l.env.Registry.ExtraLanes(spacecraft); {
		if last, err := l.config.Redis.HGet(ctx, l.config.hash(writersHash, spacecraft), strconv.Itoa(lane)).Int64(); err == nil && last >= sent {
			lane++
			continue
		}
		select {
		case <-time.After(applyPoll):
		case <-ctx.Done():
			return false
		}
	}
	return true
}

// readAll returns the entries of one of a spacecraft's hashes.
func readAll[Entry any](ctx context.Context, l *limits, kind, spacecraft string) ([]Entry, error) {
	if _, err := l.activeDictionary(ctx, spacecraft); err != nil {
		return nil, err
	}
	if err := l.claim(ctx, spacecraft); err != nil {
		return nil, redisError(err)
	}
	key := l.config.hash(kind, spacecraft)
	stored, err := l.config.Redis.HGetAll(ctx, key).Result()
	if err != nil {
		return nil, redisError(err)
	}
	entries := make([]Entry, len(stored))
	for i, field := range slices.Sorted(maps.Keys(stored)) {
		if err := json.Unmarshal([]byte(stored[field]), &entries[i]); err != nil {
			return nil, fmt.Errorf("%s in Redis's %s: %w", field, key, err)
		}
	}
	return entries, nil
}

func parseQuiet(text string) (time.Duration, error) {
	duration, err := time.ParseDuration(text)
	if err != nil || duration < 0 || duration > maxQuiet {
		return 0, api.Errorf(http.StatusBadRequest, "%q is not a time such as 90s, 30m or 8h, of at most %.0fh", text, maxQuiet.Hours())
	}
	return duration, nil
}

func badRequest(err error) error { return api.Errorf(http.StatusBadRequest, "%v", err) }
