package store

import (
	"context"
	"fmt"
	"maps"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// View is one spacecraft's packets, values or logged records at one moment. It is for one goroutine.
type View struct {
	store    *Store
	segments []*segment
	// shards has each shard of the kind, live ones first, and last one that stands for reprocessed values.
	shards []*shardIDs
	repeated
	reader columnar.Reader
	// useIndexes has columns found by a file's index, where it has one, and not by its footer.
	useIndexes bool
}

// segment is a file, or a table that is still in memory.
type segment struct {
	*file
	shard int // in View.shards
	sheet *sheet
	// unsettled says that compaction has yet to drop the segment's repeats, and those that it makes of other rows.
	unsettled bool

	// These are set while a query reads the segment.
	opened    *columnar.File
	index     *fileIndex
	columns   []int32
	positions map[int32]int
}

// shardState is a consistent picture of one shard.
type shardState struct {
	*manifest
	seen   []byte // with the ids in memory
	tables map[tableKey]*table
}

// states returns every shard of a kind: as of its last commit or, with
// inMemory and if this process has it open, as it is now.
func (s *Store) states(ctx context.Context, kind Kind, inMemory bool) (map[ShardID]shardState, error) {
	s.mu.Lock()
	open := maps.Clone(s.open)
	s.mu.Unlock()
	states := map[ShardID]shardState{}
	for id, shard := range open {
		if id.Kind != kind || !inMemory {
			continue
		}
		if state, ok := shard.state(); ok {
			states[id] = state
		}
	}
	others, err := s.readManifests(ctx, kind, "log/"+string(kind), func(id ShardID) bool {
		_, known := states[id]
		return known
	})
	for id, m := range others {
		states[id] = shardState{manifest: m, seen: m.seen}
	}
	return states, err
}

func (s *Shard) state() (state shardState, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.seen == nil {
		return state, false
	}
	seen, err := s.seen.MarshalBinary()
	state = shardState{manifest: s.manifest, seen: seen, tables: map[tableKey]*table{}}
	for key, t := range s.tables {
		state.tables[key] = t.snapshot()
	}
	return state, err == nil
}

// Progress is ProgressByRoute for the route that has got further.
func (s *Store) Progress(ctx context.Context, kind Kind, stream uint64) (uint64, error) {
	live, playback, err := s.ProgressByRoute(ctx, kind, stream)
	return max(live, playback), err
}

// ProgressByRoute returns how many of a stream's records have been dealt with.
func (s *Store) ProgressByRoute(ctx context.Context, kind Kind, stream uint64) (live, playback uint64, err error) {
	states, err := s.states(ctx, kind, true)
	if err != nil {
		return 0, 0, err
	}
	for id, state := range states {
		seen, err := readSeen(state.seen)
		if err != nil {
			return 0, 0, err
		}
		if err := s.unshelve(ctx, id, state.number, stream, seen); err != nil {
			return 0, 0, err
		}
		if id.Playback {
			playback += seen.Count(stream)
		} else {
			live += seen.Count(stream)
		}
	}
	return live, playback, nil
}

// View returns what the archive now holds of a spacecraft. Its files are kept until ctx ends.
func (s *Store) View(ctx context.Context, kind Kind, spacecraft string) (*View, error) {
	kinds := []Kind{kind}
	if kind == Packets {
		kinds = append(kinds, Values)
	}
	p, err := s.picture(ctx, kinds, true)
	if err != nil {
		return nil, err
	}
	v, err := s.viewOf(ctx, p, kind, spacecraft)
	if err != nil {
		return nil, err
	}
	holdFor(ctx, s, v)
	if kind == Packets {
		// Only decoding tells whether a packet has a time of its own.
		values, err := s.viewOf(ctx, p, Values, spacecraft)
		if err != nil {
			return nil, err
		}
		v.copies = union(v.copies)
		if err := v.findRenewedCopies(ctx, p.upkeep.ledger, v.copies.add); err != nil {
			return nil, err
		}
		return v, values.findCopies(ctx, func(copied, _ bus.ID) { v.copies.add(copied) })
	}
	return v, nil
}

func (s *Store) viewOf(ctx context.Context, p *picture, kind Kind, spacecraft string) (*View, error) {
	v, shardOf, stale := &View{store: s}, map[string]int{}, setOf(p.upkeep.ledger.Stale)
	for _, id := range p.shardIDs() {
		if id.Kind != kind {
			continue
		}
		state := p.shards[id]
		seen, err := readSeen(state.seen)
		if err != nil {
			return nil, err
		}
		for key, t := range state.tables {
			if concerns(kind, key.Spacecraft, spacecraft) {
				sheet := newSheet(key, t)
				sheet.file.lineage = id.lineage()
				v.segments = append(v.segments, &segment{file: sheet.file, shard: len(v.shards), sheet: sheet, unsettled: true})
			}
		}
		shardOf[id.lineage().Shard], v.shards = len(v.shards), append(v.shards, &shardIDs{id, seen})
	}
	shardOf[reprocessed], v.shards = len(v.shards), append(v.shards, &shardIDs{ShardID{Kind: kind, Playback: true}, &bus.Seen{}})
	for _, f := range p.files {
		if f.Kind == kind && concerns(kind, f.Spacecraft, spacecraft) {
			v.segments = append(v.segments, &segment{file: f, shard: shardOf[f.Shard], unsettled: p.fresh[f] || stale[f.Name] || f.staged()})
		}
	}
	return v, v.learnRepeats(ctx, p, kind, spacecraft)
}

// Empty reports whether the view holds nothing.
func (v *View) Empty() bool { return len(v.segments) == 0 }

// Dictionaries returns the database versions that the view's values were decoded with.
func (v *View) Dictionaries(ctx context.Context) (map[string]*record.Dictionary, error) {
	found := map[string]*record.Dictionary{}
	for _, s := range v.segments {
		if s.sheet != nil {
			found[s.Database] = s.sheet.dict
		} else if found[s.Database] == nil {
			dict, err := v.store.dictionary(ctx, s.Database)
			if err != nil {
				return nil, err
			}
			found[s.Database] = dict
		}
	}
	return found, nil
}

// open finds a segment's columns.
func (v *View) open(ctx context.Context, s *segment) error {
	if s.positions != nil {
		return nil
	}
	if s.sheet != nil {
		for _, field := range s.sheet.fields {
			s.columns = append(s.columns, field.ID)
		}
	} else {
		readAt := func(p []byte, offset int64) error { return v.store.readAt(ctx, s.Name, p, offset) }
		if err := s.openFile(readAt, v.useIndexes); err != nil {
			return err
		}
	}
	s.positions = make(map[int32]int, len(s.columns))
	for position, id := range s.columns {
		s.positions[id] = position
	}
	return nil
}

func (s *segment) openFile(readAt func(p []byte, offset int64) error, useIndex bool) (err error) {
	if useIndex && s.Index != nil {
		if s.index, err = openIndex(s.file, readAt); err == nil {
			s.columns = s.index.ids
		}
	} else if s.opened, err = columnar.Open(readAt, s.Size); err == nil {
		s.columns = s.opened.IDs()
	}
	return err
}

func (s *segment) release() { s.opened, s.index, s.columns, s.positions = nil, nil, nil, nil }

// groupReader reads the columns of one row group, and keeps the first error.
type groupReader struct {
	view *View
	*segment
	group int
	err   error
}

// optional returns nil for a column that the segment does not have.
func (r *groupReader) optional(id int32) (column *columnar.Column) {
	position, found := r.positions[id]
	switch {
	case !found || r.err != nil:
	case r.sheet != nil:
		column = &columnar.Column{}
		column.Reset()
		r.sheet.Fill(r.group, &r.sheet.fields[position], column)
	case r.index != nil:
		column, r.err = r.index.read(&r.view.reader, r.group, position)
	default:
		column, r.err = r.view.reader.Read(r.opened, r.group, position)
	}
	return column
}

func (r *groupReader) column(id int32) *columnar.Column {
	column := r.optional(id)
	if column == nil && r.err == nil {
		r.err = fmt.Errorf("the column with field id %d is missing", id)
	}
	return column
}

// places reads each row's place, with its time from the given column.
func (r *groupReader) places(timeColumn int32) []place {
	times, received := r.column(timeColumn), r.column(columnReceived)
	streams, lanes, ordinals := r.column(columnStream), r.column(columnLane), r.column(columnOrdinal)
	if r.err != nil {
		return nil
	}
	return placesOf(times, received, streams, lanes, ordinals)
}

func placesOf(times, received, streams, lanes, ordinals *columnar.Column) []place {
	places := make([]place, len(times.Words))
	for i := range places {
		id := bus.ID{Stream: uint64(streams.Words[i]), Lane: uint32(lanes.Words[i]), Ordinal: uint64(ordinals.Words[i])}
		places[i] = place{tai.Time(times.Words[i]), tai.Time(received.Words[i]), id}
	}
	return places
}
