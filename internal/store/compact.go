package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Upkeep says what a compaction does.
type Upkeep struct {
	// Thorough merges all that can be, and applies Retention to the nanosecond.
	// Without it, a file is written again only when that is worth the work.
	Thorough  bool
	Retention Retention
}

// Compacted counts what a compaction did.
type Compacted struct {
	// Read files were replaced by Written ones.
	Read    int `json:"files_read"`
	Written int `json:"files_written"`
	// Repeats are rows that no query answered. Those of raw packets that came by another route are Moved, and not dropped.
	Repeats int `json:"repeats_dropped"`
	Moved   int `json:"copies_moved"`
	Expired int `json:"rows_expired"`
}

// compaction is the state of one call of Compact.
type compaction struct {
	store *Store
	Upkeep
	Compacted
	now    tai.Time
	writer *columnar.Writer

	picture *picture
	head    *manifest // of the upkeep log
	views   map[viewKey]*View
}

type viewKey struct {
	kind       Kind
	spacecraft string
}

// Compact merges small files in time order, drops the rows that are repeated,
// replaced or expired, and clears away what no commit lists. Writers, queries
// and other compactions may run meanwhile, in any process.
func (s *Store) Compact(ctx context.Context, upkeep Upkeep) (Compacted, error) {
	s.compacting.Lock()
	defer s.compacting.Unlock()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.hold(ctx)
	c := &compaction{store: s, Upkeep: upkeep, now: tai.FromUTC(s.now())}
	for attempt := 1; ; attempt++ {
		// What was committed stands, so each attempt has less to do.
		err := c.run(ctx)
		if lost := errors.Is(err, fs.ErrExist) || errors.Is(err, fs.ErrNotExist); !lost || attempt == 8 {
			return c.Compacted, err
		}
		select {
		case <-ctx.Done():
			return c.Compacted, ctx.Err()
		case <-time.After(time.Duration(attempt*attempt) * 20 * time.Millisecond):
		}
	}
}

func (c *compaction) run(ctx context.Context) (err error) {
	if err := c.store.sweep(ctx); err != nil {
		return err
	}
	// Rows in memory may yet be lost, so they must not displace any that are written.
	if c.picture, err = c.store.picture(ctx, Kinds, false); err != nil {
		return err
	}
	c.head, c.views = c.picture.upkeep, map[viewKey]*View{}
	for _, f := range c.picture.files {
		if key := (viewKey{f.Kind, f.Spacecraft}); c.views[key] == nil {
			if c.views[key], err = c.store.viewOf(ctx, c.picture, f.Kind, f.Spacecraft); err != nil {
				return err
			}
		}
	}
	if err := c.adopt(ctx); err != nil {
		return err
	}
	// A damaged file must not hold up the others.
	var failures error
	for _, batch := range c.plan() {
		err := c.rewrite(ctx, batch)
		if !errors.Is(err, errUnreadable) && err != nil {
			return err
		}
		failures = cmp.Or(failures, err)
	}
	return cmp.Or(failures, c.settle(ctx))
}

func (c *compaction) commit(ctx context.Context, change commit) error {
	c.store.committing.Lock()
	defer c.store.committing.Unlock()
	next, err := c.store.writeCommit(ctx, upkeepLog, c.head, change)
	if err == nil {
		c.head = next
	}
	return err
}

// segments returns a view's own files. A view of events also has those of the whole system.
func (c *compaction) segments(key viewKey) []*segment {
	return slices.DeleteFunc(slices.Clone(c.views[key].segments), func(s *segment) bool { return s.Spacecraft != key.spacecraft })
}

// adopt takes over the shards' new files, and in the same commit records the
// repeats that they bring to light. So the work can be taken up after a kill.
func (c *compaction) adopt(ctx context.Context) error {
	old := c.head.ledger
	next := *old
	next.Adopted, next.Applied, next.Copies = map[string]uint64{}, old.Generation, union(old.Copies)
	maps.Copy(next.Adopted, old.Adopted)
	for id, state := range c.picture.shards {
		next.Adopted[id.String()] = max(state.number, old.Adopted[id.String()])
	}
	for key, v := range c.views {
		var err error
		switch key.kind {
		case Values:
			err = v.findCopies(ctx, func(copied, _ bus.ID) { next.Copies.add(copied) })
		case Packets:
			err = v.findRenewedCopies(ctx, old, next.Copies.add)
		}
		if err != nil {
			return err
		}
	}
	stale := setOf(old.Stale)
	for key, v := range c.views {
		if key.kind == Values || key.kind == Packets {
			v.copies = next.Copies
		}
		for _, s := range c.segments(key) {
			if stale[s.Name] || !v.mayHide(s) || s.Copies && !v.maySupersede(s) {
				continue
			}
			if found, err := v.hidesAny(ctx, s); err != nil {
				return err
			} else if found {
				stale[s.Name] = true
			}
		}
	}
	next.Stale = slices.Sorted(maps.Keys(stale))
	fresh := slices.DeleteFunc(slices.Clone(c.picture.files), func(f *file) bool { return !c.picture.fresh[f] })
	if len(fresh) == 0 && old.Applied == old.Generation && slices.Equal(next.Stale, old.Stale) && len(next.Copies.without(old.Copies)) == 0 {
		return nil
	}
	return c.commit(ctx, commit{Files: fresh, Ledger: &next})
}

// hidesAny reports whether a segment has a row that does not belong in it.
func (v *View) hidesAny(ctx context.Context, s *segment) (found bool, err error) {
	defer s.release()
	for group := range s.Groups {
		r := &groupReader{view: v, segment: s, group: group, err: v.open(ctx, s)}
		if slices.ContainsFunc(r.places(columnReceived), func(at place) bool { return v.superseded(s, at.id) || !s.Copies && v.hides(s, at.id) }) {
			return true, nil
		}
		if r.err != nil {
			return false, fmt.Errorf("read %s: %w", s.Name, r.err)
		}
	}
	return false, nil
}

// settle forgets the stale files that are gone, and the copies whose raw packets have been moved.
func (c *compaction) settle(ctx context.Context) error {
	old := c.head.ledger
	next := *old
	listed := map[string]bool{}
	for _, f := range c.head.files {
		listed[f.Name] = true
	}
	if slices.ContainsFunc(old.Stale, func(name string) bool { return listed[name] }) {
		return nil
	}
	var packets []*bus.Seen
	next.Stale, next.Copies = nil, idSet{}
	for stream, runs := range old.Copies {
		packets = packets[:0]
		for id, state := range c.picture.shards {
			if id.Kind != Packets {
				continue
			}
			seen, err := readSeen(state.seen)
			if err == nil {
				err = c.store.unshelve(ctx, id, state.number, stream, seen)
			}
			if err != nil {
				return err
			}
			packets = append(packets, seen)
		}
		for _, run := range runs {
			// The values can be written before their packets are.
			if !slices.ContainsFunc(packets, func(seen *bus.Seen) bool { return seen.Has(bus.ID{Stream: stream, Lane: run.Lane, Ordinal: run.Last}) }) {
				next.Copies.addRun(stream, run)
			}
		}
	}
	if len(old.Stale) == 0 && len(old.Copies.without(next.Copies)) == 0 {
		return nil
	}
	return c.commit(ctx, commit{Ledger: &next})
}
