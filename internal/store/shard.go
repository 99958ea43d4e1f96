package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record"
)

var errClosed = errors.New("the shard is closed")

// Shard writes one partition's records. After any error it has dropped what it
// had not committed: open it again, and go on from its Position.
type Shard struct {
	store    *Store
	id       ShardID
	buffered atomic.Int64

	// work is held through a batch or a commit, so that commits fall between batches.
	work     sync.Mutex
	failure  error
	position Position
	dirty    bool
	// active has the streams heard from since the last commit; unread is a failure to look one up.
	active map[uint64]bool
	unread error

	// mu is also held to change these, so that a query never waits for storage.
	mu       sync.Mutex
	manifest *manifest
	seen     *bus.Seen
	tables   map[tableKey]*table
}

// Open takes a shard over, and removes the files that were never committed to it.
func (s *Store) Open(ctx context.Context, id ShardID) (*Shard, error) {
	shard := &Shard{store: s, id: id, active: map[uint64]bool{}, tables: map[tableKey]*table{}}
	if err := shard.recover(ctx); err != nil {
		return nil, fmt.Errorf("open the archive's %s: %w", id, err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open[id] = shard
	return shard, nil
}

func (s *Shard) recover(ctx context.Context) error {
	names, err := s.store.objects.List(ctx, s.id.String())
	if err != nil {
		return err
	}
	found, err := s.store.readManifests(ctx, s.id.Kind, s.id.logFolder(), func(ShardID) bool { return false })
	if err != nil {
		return err
	}
	m := found[s.id]
	if m == nil {
		// Files come only after a first commit, so these are not leftovers.
		if len(names) > 0 {
			return fmt.Errorf("it has files, but %s is missing; restore that, or move the files away", s.id.logFolder())
		}
		s.manifest, s.seen = &manifest{}, &bus.Seen{}
		return nil
	}
	if s.seen, err = readSeen(m.seen); err != nil {
		return err
	}
	// An empty commit comes first, so that the last owner can no longer commit what is deleted here.
	s.manifest, s.position = m, m.position
	if err := s.claim(ctx); err != nil {
		return err
	}
	upkeep, err := s.store.upkeep(ctx)
	if err != nil {
		return err
	}
	if _, err := upkeep.ledger.unadopted(s.id, m); err != nil {
		return err
	}
	committed := map[string]bool{}
	for _, f := range m.files {
		committed[f.Name] = true
	}
	for _, name := range names {
		ours := numberOf(name) > upkeep.ledger.Adopted[s.id.String()] && path.Ext(name) == ".parquet" || path.Ext(name) == ".partial"
		if ours && !committed[name] {
			if err := s.store.objects.Delete(ctx, name); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Shard) claim(ctx context.Context) error {
	next, err := s.store.writeCommit(ctx, s.id, s.manifest, commit{Position: s.manifest.position, Seen: s.manifest.seen})
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.manifest = next
	return nil
}

func readSeen(data []byte) (*bus.Seen, error) {
	seen := &bus.Seen{}
	return seen, seen.UnmarshalBinary(data)
}

// Position returns how far the committed files reach.
func (s *Shard) Position() Position {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.manifest.position
}

// Batch adds records to a shard. Each method reports whether the id was new,
// and how many ordinals before it have been passed over. Arguments are copied.
type Batch struct {
	shard *Shard
	ctx   context.Context // of the Write that the batch lasts for
}

// Write calls add, whose records can be queried at once, and moves the shard's position to end.
func (s *Shard) Write(ctx context.Context, end Position, add func(Batch) error) error {
	s.work.Lock()
	if s.failure == nil {
		s.position, s.dirty = end, true
		if err := cmp.Or(add(Batch{s, ctx}), s.unread); err != nil {
			s.fail(err)
		}
	}
	err := s.failure
	s.work.Unlock()
	s.store.relieve(ctx)
	return err
}

// AddValues adds the values of one packet, which must be consistent with dict.
func (b Batch) AddValues(spacecraft string, header *bus.Header, dict *record.Dictionary, v *record.Values) (fresh bool, skipped uint64) {
	if len(v.IDs) == 0 {
		return b.Skip(header.ID)
	}
	key := tableKey{spacecraft, header.Database, v.Container}
	return b.add(header.ID, key, dict, func(t *table) int { return t.addValues(header, v) })
}

// AddPacket adds a raw packet, or a control, which has no bytes.
func (b Batch) AddPacket(spacecraft string, header *bus.Header, route Route, packet []byte) (fresh bool, skipped uint64) {
	return b.add(header.ID, tableKey{Spacecraft: spacecraft}, nil, func(t *table) int { return t.addPacket(header, route, packet) })
}

// Skip notes that a record has been dealt with, though it has nothing to store.
func (b Batch) Skip(id bus.ID) (fresh bool, skipped uint64) {
	b.shard.mu.Lock()
	defer b.shard.mu.Unlock()
	return b.shard.admit(b.ctx, id)
}

func (b Batch) add(id bus.ID, key tableKey, dict *record.Dictionary, addRow func(*table) (size int)) (fresh bool, skipped uint64) {
	s := b.shard
	s.mu.Lock()
	defer s.mu.Unlock()
	if id.Stream != 0 { // events have no id
		if fresh, skipped = s.admit(b.ctx, id); !fresh {
			return false, skipped
		}
	}
	t := s.tables[key]
	if t == nil {
		t = &table{dict: dict}
		s.tables[key] = t
	}
	size := int64(addRow(t))
	s.buffered.Add(size)
	s.store.buffered.Add(size)
	return true, skipped
}

// Commit writes the rows that are in memory, and then records their files, the
// position and the ids seen in one atomic step.
func (s *Shard) Commit(ctx context.Context) error {
	s.work.Lock()
	defer s.work.Unlock()
	return s.commit(ctx)
}

func (s *Shard) commit(ctx context.Context) error {
	if s.failure != nil || !s.dirty {
		return s.failure
	}
	next, err := s.writeAll(ctx)
	if err != nil {
		s.fail(fmt.Errorf("commit to the archive's %s: %w", s.id, err))
		return s.failure
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.manifest, s.dirty = next, false
	s.dropRows()
	clear(s.active)
	return s.seen.UnmarshalBinary(next.seen)
}

func (s *Shard) writeAll(ctx context.Context) (*manifest, error) {
	if s.manifest.number == 0 {
		if err := s.claim(ctx); err != nil {
			return nil, err
		}
	}
	upkeep, err := s.store.upkeep(ctx)
	if err != nil {
		return nil, err
	}
	seen, err := s.shelve(ctx)
	if err != nil {
		return nil, err
	}
	c := commit{Position: s.position, Pruned: min(upkeep.ledger.Adopted[s.id.String()], s.manifest.number)}
	if c.Seen, err = seen.MarshalBinary(); err != nil {
		return nil, err
	}
	for key, t := range s.tables {
		f, err := s.writeFile(ctx, key, t)
		if err != nil {
			return nil, err
		}
		c.Files = append(c.Files, f)
	}
	slices.SortFunc(c.Files, func(a, b *file) int { return strings.Compare(a.Name, b.Name) })
	return s.store.writeCommit(ctx, s.id, s.manifest, c)
}

func (s *Shard) writeFile(ctx context.Context, key tableKey, t *table) (*file, error) {
	writer := <-s.store.writers
	defer func() { s.store.writers <- writer }()
	from := s.id.lineage()
	return s.store.writeTable(ctx, writer, fileName(from.folder(key), "", s.manifest.number+1), from, key, t.snapshot())
}

func (s *Shard) dropRows() {
	s.tables = map[tableKey]*table{}
	s.store.buffered.Add(-s.buffered.Swap(0))
}

func (s *Shard) fail(err error) {
	s.failure = err
	s.store.mu.Lock()
	if s.store.open[s.id] == s {
		delete(s.store.open, s.id)
	}
	s.store.mu.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropRows()
	s.seen = nil
}

// Close gives the shard up, and drops what has not been committed.
func (s *Shard) Close() {
	s.work.Lock()
	defer s.work.Unlock()
	s.fail(errClosed)
}
