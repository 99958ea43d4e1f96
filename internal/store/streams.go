package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
)

// recentStreams is how many streams' ids a commit holds. Each quieter stream is
// shelved in an object of its own, and comes back if it is heard from again.
const recentStreams = 32

func (id ShardID) shelf(stream uint64) string {
	return fmt.Sprintf("%s/%s/%016x", streamsFolder, id, stream)
}

// unshelve adds a stream to seen, if it was shelved by the shard's commit of this number.
func (s *Store) unshelve(ctx context.Context, id ShardID, number, stream uint64, seen *bus.Seen) error {
	// A stream is shelved only to make room.
	if recent := seen.Streams(); len(recent) < recentStreams || slices.Contains(recent, stream) {
		return nil
	}
	names, err := s.objects.List(ctx, id.shelf(stream))
	if err != nil {
		return err
	}
	for _, name := range slices.Backward(names) {
		if at := numberOf(name); at == 0 || at > number || name != id.shelved(stream, at) {
			continue
		}
		data, err := s.objects.Read(ctx, name)
		if err != nil {
			return err
		}
		shelved, err := readSeen(data)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		shelved.MoveTo(seen, stream)
		break
	}
	return nil
}

func (id ShardID) shelved(stream, number uint64) string {
	return fmt.Sprintf("%s/%012d.seen", id.shelf(stream), number)
}

// admit is bus.Seen's Admit, over all the streams that the shard has ever had. The caller holds work.
func (s *Shard) admit(ctx context.Context, id bus.ID) (fresh bool, skipped uint64) {
	if !s.active[id.Stream] && s.unread == nil {
		// Queries must not wait for storage, so this works on a copy.
		var seen *bus.Seen
		if seen, s.unread = readSeen(s.manifest.seen); s.unread == nil && !slices.Contains(seen.Streams(), id.Stream) {
			s.mu.Unlock()
			s.unread = s.store.unshelve(ctx, s.id, s.manifest.number, id.Stream, seen)
			s.mu.Lock()
			seen.MoveTo(s.seen, id.Stream)
		}
		s.active[id.Stream] = true
	}
	if s.unread != nil {
		return false, 0
	}
	return s.seen.Admit(id)
}

// shelve returns the ids for the next commit to hold. It shelves only streams
// that have been quiet since the last one, so what it writes is true whether
// or not the next is made.
func (s *Shard) shelve(ctx context.Context) (*bus.Seen, error) {
	data, err := s.seen.MarshalBinary()
	if err != nil {
		return nil, err
	}
	seen, err := readSeen(data)
	if err != nil {
		return nil, err
	}
	for i, stream := range seen.Streams() {
		if i < recentStreams || s.active[stream] {
			continue
		}
		var one bus.Seen
		seen.MoveTo(&one, stream)
		if data, err = one.MarshalBinary(); err != nil {
			return nil, err
		}
		if err := s.store.objects.Create(ctx, s.id.shelved(stream, s.manifest.number), data); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
	}
	return seen, nil
}
