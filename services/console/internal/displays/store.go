// Package displays keeps the console's saved displays in perigee.displays.
package displays

import (
	"context"
	"encoding/json"
	"errors"
	"sync"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
)

const format = 1

// entry is the value of a record: a display's next revision, or its deletion.
type entry struct {
	Format int `json:"format"`
	api.Display
	Deleted bool `json:"deleted,omitempty"`
}

// Store is what the topic says.
type Store struct {
	env service.Env
	// writing makes this process's changes one at a time. Between processes, the log decides.
	writing sync.Mutex

	mu      sync.Mutex
	changed chan struct{} // closed and replaced at each change
	next    int64         // the offset of the first record not yet applied
	// entries has the last of each display, by spacecraft and id.
	entries map[string]map[string]entry
}

// New returns an empty store, which Run fills.
func New(env service.Env) *Store {
	return &Store{env: env, changed: make(chan struct{}), entries: map[string]map[string]entry{}}
}

// Run follows the topic until ctx ends.
func (s *Store) Run(ctx context.Context) error {
	return s.env.Bus.FollowPartition(ctx, bus.Displays, 0, 0, func(records []bus.Record) error {
		s.mu.Lock()
		defer s.mu.Unlock()
		for i := range records {
			s.apply(&records[i])
		}
		close(s.changed)
		s.changed = make(chan struct{})
		return nil
	}, func() {})
}

func (s *Store) apply(r *bus.Record) {
	s.next = r.Offset + 1
	var e entry
	if err := json.Unmarshal(r.Value, &e); err != nil || e.Format != format {
		s.env.Log.Warn("passing over a display that cannot be read", "offset", r.Offset, "format", e.Format, "error", err)
		return
	}
	spacecraft := string(r.Key)
	if s.entries[spacecraft] == nil {
		s.entries[spacecraft] = map[string]entry{}
	}
	// Of two records for one revision, a repeat or a rival, the first stands.
	if e.Revision > s.entries[spacecraft][e.ID].Revision {
		s.entries[spacecraft][e.ID] = e
	}
}

// read returns a spacecraft's displays and deletions, once the store has all that the topic holds.
func (s *Store) read(ctx context.Context, spacecraft string) (entries []entry, err error) {
	ends, err := s.env.Bus.EndOffsets(ctx, bus.Displays)
	for err == nil {
		s.mu.Lock()
		changed, done := s.changed, s.next >= ends[0]
		if done {
			for _, e := range s.entries[spacecraft] {
				entries = append(entries, e)
			}
		}
		s.mu.Unlock()
		if done {
			return entries, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return nil, err
}

var errRival = errors.New("another change came first")

// write appends an entry, and returns errRival unless it is the one that stands.
func (s *Store) write(ctx context.Context, out *bus.Producer, spacecraft string, e entry) error {
	e.Format = format
	value, err := json.Marshal(e)
	if err != nil {
		return err
	}
	if err := out.Send(ctx, bus.Displays, spacecraft, &bus.Record{Key: []byte(spacecraft), Value: value}); err != nil {
		return err
	}
	if err := out.Flush(ctx); err != nil {
		return err
	}
	entries, err := s.read(ctx, spacecraft)
	for _, stands := range entries {
		if stands.ID == e.ID && (stands.Saved != e.Saved || stands.Author != e.Author) {
			return errRival
		}
	}
	return err
}
