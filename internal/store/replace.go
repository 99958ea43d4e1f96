package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/record"
)

// stagedBytes is how much a Replacement gathers before it writes.
const stagedBytes = 16 << 20

// Replacement gathers new values for some of a spacecraft's packets, aside.
// One that is never committed changes nothing, and its files are cleared away.
type Replacement struct {
	store      *Store
	spacecraft string
	folder     string
	// writers bounds how many goroutines encode at once.
	writers chan *columnar.Writer
	writing sync.WaitGroup

	mu      sync.Mutex
	ids     idSet
	tables  map[tableKey]*table
	size    int
	files   []*file
	failure error
}

// Replace starts a replacement, which must be committed before ctx ends.
func (s *Store) Replace(ctx context.Context, spacecraft string) (*Replacement, error) {
	r := &Replacement{
		store: s, spacecraft: spacecraft, folder: fmt.Sprintf("%s/%d-%016x", stagedFolder, s.now().Unix(), rand.Uint64()),
		writers: make(chan *columnar.Writer, 2), ids: idSet{}, tables: map[tableKey]*table{},
	}
	for range cap(r.writers) {
		r.writers <- columnar.NewWriter()
	}
	holdFor(ctx, s, r)
	return r, nil
}

// Add gives a packet new values, which may be none. The header has the packet's
// id and receive time, and the new database version. Arguments are copied.
// It is safe for concurrent use, and files are written in the background.
func (r *Replacement) Add(ctx context.Context, header *bus.Header, dict *record.Dictionary, v *record.Values) error {
	r.mu.Lock()
	if !r.ids.has(header.ID) && len(v.IDs) > 0 {
		key := tableKey{r.spacecraft, header.Database, v.Container}
		t := r.tables[key]
		if t == nil {
			t = &table{dict: dict}
			r.tables[key] = t
		}
		r.size += t.addValues(header, v)
	}
	r.ids.add(header.ID)
	err, full := r.failure, r.size >= stagedBytes
	r.mu.Unlock()
	if full && err == nil {
		r.flush(ctx)
	}
	return err
}

func (r *Replacement) flush(ctx context.Context) {
	r.mu.Lock()
	tables := r.tables
	r.tables, r.size = map[tableKey]*table{}, 0
	r.mu.Unlock()
	writer := <-r.writers
	r.writing.Go(func() {
		defer func() { r.writers <- writer }()
		for key, t := range tables {
			f, err := r.store.writeTable(ctx, writer, fileName(r.folder, "", 0), lineage{Kind: Values, Shard: reprocessed}, key, t)
			r.mu.Lock()
			if r.files = append(r.files, f); r.failure == nil {
				r.failure = err
			}
			r.mu.Unlock()
		}
	})
}

// Commit makes the new values replace all that their packets had, in one atomic
// step. Other packets keep theirs. Call it once, after the last Add has returned.
func (r *Replacement) Commit(ctx context.Context) error {
	r.flush(ctx)
	r.writing.Wait()
	if r.failure != nil || len(r.ids) == 0 {
		return r.failure
	}
	// Compaction in this process would only have to start again.
	r.store.committing.Lock()
	defer r.store.committing.Unlock()
	for {
		if err := r.tryCommit(ctx); !errors.Is(err, fs.ErrExist) {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func (r *Replacement) tryCommit(ctx context.Context) error {
	p, err := r.store.picture(ctx, []Kind{Values}, true)
	if err != nil {
		return err
	}
	next := *p.upkeep.ledger
	// A commit can be reported as lost when the next has followed at once.
	if slices.ContainsFunc(next.Replaced, func(old replaced) bool { return old.Name == r.folder }) {
		return nil
	}
	if stored, err := r.store.objects.List(ctx, r.folder); err != nil {
		return err
	} else if len(stored) < len(r.files) {
		return fmt.Errorf("the new values in %s were cleared away while the work stood still; start it again", r.folder)
	}
	// The old values of a copy would show again, once those of the first to arrive had another time.
	view, err := r.store.viewOf(ctx, p, Values, r.spacecraft)
	if err != nil {
		return err
	}
	ids := union(r.ids)
	err = view.findCopies(ctx, func(copied, first bus.ID) {
		if r.ids.has(first) {
			ids.add(copied)
		}
	})
	if err != nil {
		return err
	}
	next.Copies = union(next.Copies, ids.without(r.ids))
	next.Generation++
	next.Replaced = nil
	for _, old := range p.upkeep.ledger.Replaced {
		if old.Spacecraft == r.spacecraft {
			old.IDs = old.IDs.without(ids)
		}
		if len(old.IDs) > 0 {
			next.Replaced = append(next.Replaced, old)
		}
	}
	next.Replaced = append(next.Replaced, replaced{next.Generation, r.spacecraft, r.folder, ids})
	for _, f := range r.files {
		f.Generation = next.Generation
	}
	_, err = r.store.writeCommit(ctx, upkeepLog, p.upkeep, commit{Files: r.files, Ledger: &next})
	return err
}
