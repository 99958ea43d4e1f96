// Package store keeps packets, their values and logged records in Parquet files, and answers
// queries from those files and from what is not yet written. docs/archive.md
// describes the layout.
package store

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/record"
)

// formatVersion is in every commit, dictionary and Parquet file.
const formatVersion = 2

// Store is an archive. Several processes may share one if they write different shards.
type Store struct {
	objects  objects.Store
	budget   int64
	buffered atomic.Int64 // bytes, over all shards

	// writers holds the one encoder, so that its memory does not grow with the shards.
	writers chan *columnar.Writer

	now       func() time.Time
	renewal   time.Duration // of leases
	fileBytes int64         // about the most memory that the rows of a merged file take
	// compacting is held through a compaction, and committing from a reading of the upkeep log to its next commit.
	compacting, committing sync.Mutex

	mu           sync.Mutex
	open         map[ShardID]*Shard
	others       map[ShardID]*manifest // as last read
	dictionaries map[string]*record.Dictionary
}

// New returns the archive in storage. It holds about budget bytes of rows in
// memory before it writes them.
func New(storage objects.Store, budget int64) *Store {
	s := &Store{
		objects: storage, budget: budget, writers: make(chan *columnar.Writer, 1),
		now: time.Now, renewal: defaultGrace / 3, fileBytes: 32 << 20,
		open: map[ShardID]*Shard{}, others: map[ShardID]*manifest{}, dictionaries: map[string]*record.Dictionary{},
	}
	s.writers <- columnar.NewWriter()
	return s
}

// relieve commits the fullest shards until the rest fit the budget. A shard
// whose commit fails drops its rows, and reports that to its own writer.
func (s *Store) relieve(ctx context.Context) {
	for s.buffered.Load() > s.budget && ctx.Err() == nil {
		var fullest *Shard
		s.mu.Lock()
		for _, shard := range s.open {
			if fullest == nil || shard.buffered.Load() > fullest.buffered.Load() {
				fullest = shard
			}
		}
		s.mu.Unlock()
		if fullest == nil {
			return
		}
		fullest.work.Lock()
		if s.buffered.Load() > s.budget {
			_ = fullest.commit(context.WithoutCancel(ctx))
		}
		fullest.work.Unlock()
	}
}

// Owns reports whether this process has a shard open for writing.
func (s *Store) Owns(id ShardID) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.open[id] != nil
}

// Exists reports whether anything has ever been written.
func (s *Store) Exists(ctx context.Context) (bool, error) {
	names, err := s.objects.List(ctx, "log")
	if err == nil && len(names) == 0 {
		names, err = s.listData(ctx)
	}
	return len(names) > 0, err
}
