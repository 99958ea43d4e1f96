package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strconv"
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

	// mu is also held to change these, so that a query never waits for storage.
	mu       sync.Mutex
	manifest *manifest
	seen     *bus.Seen
	tables   map[tableKey]*table
}

// Open takes a shard over, and removes the files that were never committed to it.
func (s *Store) Open(ctx context.Context, id ShardID) (*Shard, error) {
	shard := &Shard{store: s, id: id, tables: map[tableKey]*table{}}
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
	committed := map[string]bool{}
	for _, f := range m.files {
		committed[f.Name] = true
	}
	for _, name := range names {
		ours := numberOf(name) > 0 && path.Ext(name) == ".parquet" || path.Ext(name) == ".partial"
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
type Batch struct{ shard *Shard }

// Write calls add, whose records can be queried at once, and moves the shard's position to end.
func (s *Shard) Write(ctx context.Context, end Position, add func(Batch) error) error {
	s.work.Lock()
	if s.failure == nil {
		s.position, s.dirty = end, true
		if err := add(Batch{s}); err != nil {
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
	return b.shard.seen.Admit(id)
}

func (b Batch) add(id bus.ID, key tableKey, dict *record.Dictionary, addRow func(*table) (size int)) (fresh bool, skipped uint64) {
	s := b.shard
	s.mu.Lock()
	defer s.mu.Unlock()
	if id.Stream != 0 { // events have no id
		if fresh, skipped = s.seen.Admit(id); !fresh {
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
	return nil
}

func (s *Shard) writeAll(ctx context.Context) (*manifest, error) {
	if s.manifest.number == 0 {
		if err := s.claim(ctx); err != nil {
			return nil, err
		}
	}
	c := commit{Position: s.position}
	var err error
	if c.Seen, err = s.seen.MarshalBinary(); err != nil {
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
	folder := path.Join(s.id.String(), pathPart(key.Spacecraft))
	metadata := map[string]string{"perigee.format": strconv.Itoa(formatVersion), "perigee.spacecraft": key.Spacecraft}
	if t.dict != nil {
		if err := s.store.saveDictionary(ctx, key.Database, t.dict); err != nil {
			return nil, err
		}
		folder = path.Join(folder, pathPart(key.Container[strings.LastIndexByte(key.Container, '/')+1:]))
		metadata["perigee.container"] = key.Container
	}
	sheet := newSheet(key, t.snapshot())
	if s.id.Kind == Frames {
		nameFrameColumns(sheet.fields)
	}
	if sheet.message != nil {
		metadata["perigee.message"] = string(sheet.message.FullName())
	}
	writer := <-s.store.writers
	defer func() { s.store.writers <- writer }()
	data, err := encodeIndexed(writer, sheet, metadata, sheet.file, sheet.dict)
	if err != nil {
		return nil, err
	}
	f := sheet.file
	// The random part keeps two would-be owners from using one name.
	f.Name, f.Size = fmt.Sprintf("%s/%012d-%016x.parquet", folder, s.manifest.number+1, rand.Uint64()), int64(len(data))
	return f, s.store.objects.Create(ctx, f.Name, data)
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
