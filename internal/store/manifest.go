package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Kind says what a shard holds. It is also the name of the top folder.
type Kind string

// The kinds.
const (
	Packets Kind = "packets"
	Values  Kind = "values"
	// Frames holds transfer frames, in rows like those of packets.
	Frames Kind = "frames"
	// Commands, Alarms and Events hold logged records.
	Commands Kind = "commands"
	Alarms   Kind = "alarms"
	Events   Kind = "events"
)

// Kinds lists all the kinds.
var Kinds = []Kind{Packets, Values, Frames, Commands, Alarms, Events}

// ShardID names the part of the archive that one partition of one topic fills.
type ShardID struct {
	Kind      Kind
	Playback  bool
	Partition int
}

// String gives the shard's folder.
func (id ShardID) String() string {
	if id == upkeepLog {
		return string(id.Kind)
	}
	route := "live"
	if id.Playback {
		route = "playback"
	}
	return fmt.Sprintf("%s/%s-%d", id.Kind, route, id.Partition)
}

func (id ShardID) logFolder() string { return "log/" + id.String() }

func (id ShardID) commitName(number uint64) string {
	return fmt.Sprintf("%s/%012d.json", id.logFolder(), number)
}

func parseCommitName(kind Kind, name string) (id ShardID, number uint64, ok bool) {
	route, partition, _ := strings.Cut(path.Base(path.Dir(name)), "-")
	id = ShardID{Kind: kind, Playback: route == "playback"}
	id.Partition, _ = strconv.Atoi(partition)
	number = numberOf(name)
	return id, number, id.commitName(number) == name
}

// numberOf returns the commit number that starts a file's name, or 0.
func numberOf(name string) uint64 {
	base := path.Base(name)
	number, _ := strconv.ParseUint(base[:min(len(base), 12)], 10, 64)
	return number
}

// pathPart makes a name safe as one folder on any file system and in a glob.
func pathPart(name string) string {
	safe := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '-' || r == '_' {
			return r
		}
		return '_'
	}, name)
	if safe == name && 0 < len(name) && len(name) <= 100 {
		return name
	}
	return fmt.Sprintf("%.100s-%016x", safe, xxhash.Sum64String(name))
}

// Position is how far a shard has read its partition.
type Position struct {
	// Offset is that of the next record.
	Offset int64 `json:"offset"`
	// Mark stands for the record before it, to tell one Kafka log from another.
	Mark uint64 `json:"mark,string"`
	// Records counts all that have been read. Unlike Offset, it goes on when the log is replaced.
	Records int64 `json:"records,omitempty"`
}

// fullEvery is how often a commit lists all the files, and so replaces those before it.
const fullEvery = 64

// commit is one entry of a shard's log. Creating it is the atomic step.
type commit struct {
	Format int `json:"format"`
	// Full says that Files is the whole list, and not an addition to it.
	Full     bool     `json:"full"`
	Position Position `json:"position,omitzero"`
	Seen     []byte   `json:"seen,omitempty"`
	Files    []*file  `json:"files"`
	// Pruned is the shard's last commit whose files it no longer lists, since they were adopted.
	Pruned uint64 `json:"pruned,omitempty"`
	// Removed and Ledger are for the upkeep log. Without a ledger, the one before stands.
	Removed []string `json:"removed,omitempty"`
	Ledger  *ledger  `json:"ledger,omitempty"`
}

// tableKey is what all the rows of a file have in common. Packets and logged records have only a spacecraft.
type tableKey struct {
	Spacecraft string `json:"spacecraft"`
	Database   string `json:"database,omitempty"`
	Container  string `json:"container,omitempty"`
}

// file says enough of a Parquet file for a query to leave it unopened.
type file struct {
	Name string `json:"name"`
	Size int64  `json:"size"`
	// Checksum is the XXH64 of the whole file.
	Checksum uint64 `json:"checksum,string"`
	lineage
	tableKey
	// Generation is that of the last replacement which the file's values allow for.
	Generation uint64 `json:"generation,omitempty"`
	// Streams lists the streams of the rows' ids, in order.
	Streams []uint64 `json:"streams"`
	// Holds lists the field ids, the packets' APIDs or the logged records' classes, as sorted ranges.
	Holds  [][2]uint32 `json:"holds"`
	Groups []group     `json:"groups"`
	// Index is the offset and the size of the directory of the file's index, if it has one.
	Index *[2]int64 `json:"index,omitempty"`
	// ReceivedLast is the latest receive time in a file of values.
	ReceivedLast int64 `json:"received_last,omitempty"`
}

// group bounds the times in one row group.
type group struct {
	Rows int `json:"rows"`
	// Plain numbers, since the text of a tai.Time depends on the leap second table.
	First    int64 `json:"first"`
	Last     int64 `json:"last"`
	Received int64 `json:"received"` // the earliest
}

func (g group) overlaps(from, to tai.Time) bool {
	return tai.Time(g.Last) >= from && tai.Time(g.First) <= to
}

func toRanges(ids []uint32) (ranges [][2]uint32) {
	for _, id := range slices.Sorted(slices.Values(ids)) {
		if last := len(ranges) - 1; last >= 0 && id <= ranges[last][1]+1 {
			ranges[last][1] = id
		} else {
			ranges = append(ranges, [2]uint32{id, id})
		}
	}
	return ranges
}

// holdsAny takes sorted ids.
func (f *file) holdsAny(ids []uint32) bool {
	return slices.ContainsFunc(f.Holds, func(r [2]uint32) bool {
		at, _ := slices.BinarySearch(ids, r[0])
		return at < len(ids) && ids[at] <= r[1]
	})
}

// manifest is a shard as of one commit. It never changes.
type manifest struct {
	number   uint64
	position Position
	seen     []byte
	files    []*file
	pruned   uint64
	ledger   *ledger
}

// after returns the manifest that a commit makes of m.
func (m *manifest) after(number uint64, c *commit) *manifest {
	next := &manifest{number: number, position: c.Position, seen: c.Seen, pruned: max(m.pruned, c.Pruned), ledger: cmp.Or(c.Ledger, m.ledger)}
	if !c.Full {
		removed := setOf(c.Removed)
		next.files = slices.DeleteFunc(slices.Clone(m.files), func(f *file) bool {
			return removed[f.Name] || c.Pruned > 0 && numberOf(f.Name) <= c.Pruned
		})
	}
	next.files = append(next.files, c.Files...)
	return next
}

func setOf[T comparable](list []T) map[T]bool {
	set := make(map[T]bool, len(list))
	for _, item := range list {
		set[item] = true
	}
	return set
}

// readManifest brings a manifest up to a later commit, reading back from that
// one until it meets a full list or what it knows already.
func (s *Store) readManifest(ctx context.Context, id ShardID, known *manifest, number uint64) (*manifest, error) {
	if number <= known.number {
		return known, nil
	}
	var commits []commit
	for at := number; at > known.number && (commits == nil || !commits[len(commits)-1].Full); at-- {
		var c commit
		if err := s.readJSON(ctx, id.commitName(at), &c, &c.Format); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(c.Files, func(f *file) bool { return f == nil || len(f.Groups) == 0 }) {
			return nil, fmt.Errorf("%s is damaged: it lists a file without rows", id.commitName(at))
		}
		commits = append(commits, c)
	}
	for back := range slices.Backward(commits) {
		known = known.after(number-uint64(back), &commits[back])
	}
	return known, nil
}

// readManifests returns the latest manifest of each shard in a folder of the
// log, but for those that skip picks.
func (s *Store) readManifests(ctx context.Context, kind Kind, folder string, skip func(ShardID) bool) (map[ShardID]*manifest, error) {
	for attempt := 0; ; attempt++ {
		found, err := s.tryManifests(ctx, kind, folder, skip)
		// The owner may have pruned its log since it was listed.
		if !errors.Is(err, fs.ErrNotExist) || attempt == 2 {
			return found, err
		}
	}
}

func (s *Store) tryManifests(ctx context.Context, kind Kind, folder string, skip func(ShardID) bool) (map[ShardID]*manifest, error) {
	names, err := s.objects.List(ctx, folder)
	if err != nil {
		return nil, err
	}
	latest := map[ShardID]uint64{}
	for _, name := range names {
		if id, number, ok := parseCommitName(kind, name); ok && !skip(id) {
			latest[id] = number
		}
	}
	found := map[ShardID]*manifest{}
	for id, number := range latest {
		s.mu.Lock()
		known := s.others[id]
		s.mu.Unlock()
		if known == nil {
			known = &manifest{}
		}
		if found[id], err = s.readManifest(ctx, id, known, number); err != nil {
			return nil, err
		}
		s.mu.Lock()
		s.others[id] = found[id]
		s.mu.Unlock()
	}
	return found, nil
}

// writeCommit adds files to the shard's log. It fails if another process has
// committed since m, which fences a writer that has lost its partition.
func (s *Store) writeCommit(ctx context.Context, id ShardID, m *manifest, c commit) (*manifest, error) {
	next := m.after(m.number+1, &c)
	c.Format = formatVersion
	if c.Full = next.number%fullEvery == 1; c.Full {
		c.Files, c.Removed, c.Pruned, c.Ledger = next.files, nil, next.pruned, next.ledger
	}
	data, err := json.Marshal(c)
	if err != nil {
		return nil, err
	}
	if err := s.objects.Create(ctx, id.commitName(next.number), data); err != nil {
		return nil, err
	}
	// The name is also free if a newer owner has used it and pruned it.
	names, err := s.objects.List(ctx, id.logFolder())
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if _, number, ok := parseCommitName(id.Kind, name); ok && number > next.number {
			return nil, fmt.Errorf("another process has written %s: %w", name, fs.ErrExist)
		}
	}
	for _, name := range names {
		if c.Full && numberOf(name) < next.number {
			_ = s.objects.Delete(ctx, name) // what stays is harmless, and goes next time
		}
	}
	return next, nil
}
