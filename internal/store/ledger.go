package store

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
)

// upkeepLog is the log that compaction, retention and reprocessing commit to.
// It has no owner: whoever creates its next commit wins. It adopts each shard's
// files up to some commit, so that one step can change the files of any shards.
var upkeepLog = ShardID{Kind: "upkeep"}

// ledger is what the upkeep log holds beside its files. It never changes.
type ledger struct {
	// Adopted has the last commit of each shard whose files the upkeep log answers for.
	Adopted map[string]uint64 `json:"adopted"`
	// Generation counts the replacements. Applied is the last whose old rows have been looked for.
	Generation uint64 `json:"generation"`
	Applied    uint64 `json:"applied"`
	// Replaced outlives the old rows, since values can come again for a packet that was reprocessed.
	Replaced []replaced `json:"replaced,omitempty"`
	// Copies has the packets that came first by another route, until their rows have been moved.
	Copies idSet `json:"copies,omitempty"`
	// Stale names the files that hold rows which no query answers.
	Stale []string `json:"stale,omitempty"`
}

// replaced hides the values of some packets in all files of an earlier generation.
type replaced struct {
	Generation uint64 `json:"generation"`
	Spacecraft string `json:"spacecraft"`
	// Name is the folder that the new values were staged in.
	Name string `json:"name"`
	IDs  idSet  `json:"ids"`
}

// upkeep returns the upkeep log as of its last commit. Its ledger is never nil.
func (s *Store) upkeep(ctx context.Context) (*manifest, error) {
	found, err := s.readManifests(ctx, upkeepLog.Kind, upkeepLog.logFolder(), func(ShardID) bool { return false })
	if m := found[upkeepLog]; m != nil && m.ledger != nil {
		return m, err
	}
	return &manifest{ledger: &ledger{}}, err
}

// unadopted returns the files of a shard that the upkeep log does not answer for.
func (l *ledger) unadopted(id ShardID, m *manifest) ([]*file, error) {
	adopted := l.Adopted[id.String()]
	if adopted < m.pruned {
		return nil, fmt.Errorf("%s is missing or older than %s; restore it", upkeepLog.logFolder(), id.logFolder())
	}
	return slices.DeleteFunc(slices.Clone(m.files), func(f *file) bool { return numberOf(f.Name) <= adopted }), nil
}

// picture is a consistent state of some kinds of data.
type picture struct {
	upkeep *manifest
	shards map[ShardID]shardState
	// files has all that belong to the archive, and fresh those that are not adopted yet.
	files []*file
	fresh map[*file]bool
}

// picture reads the logs. With inMemory, it includes what this process has yet to write.
func (s *Store) picture(ctx context.Context, kinds []Kind, inMemory bool) (p *picture, err error) {
	p = &picture{shards: map[ShardID]shardState{}, fresh: map[*file]bool{}}
	for _, kind := range kinds {
		states, err := s.states(ctx, kind, inMemory)
		if err != nil {
			return nil, err
		}
		maps.Copy(p.shards, states)
	}
	// This comes last, because a shard stops listing files once it has seen them adopted.
	if p.upkeep, err = s.upkeep(ctx); err != nil {
		return nil, err
	}
	for _, f := range p.upkeep.files {
		if slices.Contains(kinds, f.Kind) {
			p.files = append(p.files, f)
		}
	}
	for _, id := range p.shardIDs() {
		state := p.shards[id]
		files, err := p.upkeep.ledger.unadopted(id, state.manifest)
		if err != nil {
			return nil, err
		}
		for _, f := range files {
			p.files, p.fresh[f] = append(p.files, f), true
		}
		if p.upkeep.ledger.Adopted[id.String()] > state.number {
			clear(state.tables) // they have been committed and adopted meanwhile
		}
	}
	return p, nil
}

func (p *picture) shardIDs() []ShardID {
	return slices.SortedFunc(maps.Keys(p.shards), func(a, b ShardID) int { return strings.Compare(a.String(), b.String()) })
}

// reprocessed stands for the shard in the names of files that reprocessing made.
const reprocessed = "reprocessed"

// lineage is what files must have in common to be merged, beside their tableKey.
type lineage struct {
	Kind  Kind   `json:"kind"`
	Shard string `json:"shard"`
	// Copies marks raw packets that came first by another route.
	Copies bool `json:"copies,omitempty"`
}

func (id ShardID) lineage() lineage { return lineage{Kind: id.Kind, Shard: path.Base(id.String())} }

func (l lineage) playback() bool { return strings.HasPrefix(l.Shard, "playback-") }

func (l lineage) folder(key tableKey) string {
	top := string(l.Kind)
	if l.Copies {
		top = copiesFolder
	}
	folder := path.Join(top, l.Shard, pathPart(key.Spacecraft))
	if l.Kind == Values {
		folder = path.Join(folder, pathPart(key.Container[strings.LastIndexByte(key.Container, '/')+1:]))
	}
	return folder
}

// The top folders beside those of the kinds.
const (
	copiesFolder  = "copies"
	stagedFolder  = "staged"
	retiredFolder = "retired"
	readersFolder = "readers"
	streamsFolder = "streams"
)

func (f *file) staged() bool { return strings.HasPrefix(f.Name, stagedFolder+"/") }

// span returns the bounds of all the file's row groups, and their rows together.
func (f *file) span() group {
	all := group{First: f.Groups[0].First, Last: f.Groups[0].Last, Received: f.Groups[0].Received}
	for _, g := range f.Groups {
		all.Rows, all.First, all.Last, all.Received = all.Rows+g.Rows, min(all.First, g.First), max(all.Last, g.Last), min(all.Received, g.Received)
	}
	return all
}
