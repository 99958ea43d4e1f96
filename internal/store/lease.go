package store

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path"
	"time"
	"weak"
)

// defaultGrace is how long a retired file stays, and how long a lease lasts.
const defaultGrace = 15 * time.Minute

// hold keeps the files that are listed now, until ctx ends.
func (s *Store) hold(ctx context.Context) { s.holdWhile(ctx, func() bool { return true }) }

// holdFor also ends once nothing refers to owner.
func holdFor[T any](ctx context.Context, s *Store, owner *T) {
	pointer := weak.Make(owner)
	s.holdWhile(ctx, func() bool { return pointer.Value() != nil })
}

// holdWhile writes nothing for short work, which the grace time covers. Longer
// work leaves leases, which any process can see, and which lapse after a kill.
func (s *Store) holdWhile(ctx context.Context, needed func() bool) {
	start := s.now()
	go func() {
		ticker := time.NewTicker(s.renewal)
		defer ticker.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
			if !needed() {
				return
			}
			name := fmt.Sprintf("%s/%d-%d-%016x", readersFolder, start.Unix(), s.now().Unix(), rand.Uint64())
			_ = s.objects.Create(ctx, name, nil) // without a lease the work may fail, but cannot go wrong
		}
	}()
}

// horizon returns a time before which no work that is still running began.
// It deletes the leases that have lapsed.
func (s *Store) horizon(ctx context.Context) (time.Time, error) {
	names, err := s.objects.List(ctx, readersFolder)
	if err != nil {
		return time.Time{}, err
	}
	lapsed := s.now().Add(-defaultGrace)
	horizon := lapsed
	for _, name := range names {
		var start, renewed int64
		if _, err := fmt.Sscanf(path.Base(name), "%d-%d-", &start, &renewed); err == nil && renewed >= lapsed.Unix() {
			// The margin is for clocks that disagree.
			if began := time.Unix(start, 0).Add(-defaultGrace / 3); began.Before(horizon) {
				horizon = began
			}
		} else if err := s.objects.Delete(ctx, name); err != nil {
			return time.Time{}, err
		}
	}
	return horizon, nil
}
