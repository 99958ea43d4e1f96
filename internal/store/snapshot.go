package store

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/perigee-ground/perigee/internal/objects"
)

// Snapshot is the tables as of one moment, in a state from which their writers can go on.
type Snapshot struct {
	// Logs has the commits and the shelved ids, by name.
	Logs map[string][]byte
	// Files has the Parquet files that those commits list.
	Files []SnapshotFile

	store *Store
}

// SnapshotFile is a Parquet file. Its Checksum is XXH64.
type SnapshotFile struct {
	Name     string
	Size     int64
	Checksum uint64
}

// InTables reports whether an object is one that a Snapshot either has, or has no need of.
func InTables(name string) bool {
	top, _, _ := strings.Cut(name, "/")
	return slices.Contains(Kinds, Kind(top)) ||
		slices.Contains([]string{"log", copiesFolder, stagedFolder, retiredFolder, readersFolder, streamsFolder}, top)
}

// recorder keeps the objects that are read whole, so that a log is copied just as it was understood.
type recorder struct {
	objects.Store
	mu   sync.Mutex
	read map[string][]byte
}

func (r *recorder) Read(ctx context.Context, name string) ([]byte, error) {
	data, err := r.Store.Read(ctx, name)
	if err == nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.read[name] = data
	}
	return data, err
}

// TakeSnapshot reads the logs of an archive that may be in use. The files are kept until ctx ends.
func TakeSnapshot(ctx context.Context, storage objects.Store) (*Snapshot, error) {
	const attempts = 50
	logs := &recorder{Store: storage, read: map[string][]byte{}}
	s := New(logs, 0)
	s.hold(ctx)
	for range attempts {
		p, err := s.picture(ctx, Kinds, false)
		if err != nil {
			return nil, err
		}
		if !p.resumable() {
			continue
		}
		if err := s.readShelves(ctx, p); err != nil {
			return nil, err
		}
		snapshot := &Snapshot{Logs: logs.read, store: s}
		for _, f := range p.files {
			snapshot.Files = append(snapshot.Files, SnapshotFile{f.Name, f.Size, f.Checksum})
		}
		return snapshot, nil
	}
	return nil, errors.New("the upkeep log stays ahead of a shard's log; verify the archive")
}

// resumable is false if upkeep has adopted a commit that came after its shard's log was
// read. The picture then has rows beyond the shard's position, which would be written again.
func (p *picture) resumable() bool {
	reached := map[string]uint64{}
	for id, state := range p.shards {
		reached[id.String()] = state.number
	}
	for shard, adopted := range p.upkeep.ledger.Adopted {
		if adopted > reached[shard] {
			return false
		}
	}
	return true
}

// readShelves leaves out what later commits have shelved, whose ids a restored shard has yet to see.
func (s *Store) readShelves(ctx context.Context, p *picture) error {
	for id, state := range p.shards {
		names, err := s.objects.List(ctx, streamsFolder+"/"+id.String())
		if err != nil {
			return err
		}
		for _, name := range names {
			if !strings.HasSuffix(name, ".seen") || numberOf(name) > state.number {
				continue
			}
			if _, err := s.objects.Read(ctx, name); err != nil {
				return err
			}
		}
	}
	return nil
}

// ReadAt fills p from one of the files, even if compaction has replaced it since.
func (s *Snapshot) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	return s.store.readAt(ctx, name, p, offset)
}
