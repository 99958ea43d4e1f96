package backup

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/store"
)

// ErrNoArchive says that there is nothing to back up, as when a location is mistyped.
var ErrNoArchive = errors.New("there is no archive")

// Result says what a backup has done.
type Result struct {
	*Snapshot
	// Copied counts the bytes that the backup did not have before.
	Copied int64
}

// ours matches a copy, or what a kill has left of one. Nothing else is ever removed.
var ours = regexp.MustCompile(`^objects/[0-9a-f]{2}/([0-9a-f]{16}-[0-9a-f]{16}|[0-9]+\.partial)$`)

// run is one backup in the making.
type run struct {
	archive, backup objects.Store
	// held has the copies that were there at the start, and last the objects of the snapshot before.
	held   map[string]bool
	last   map[string]Object
	copied atomic.Int64
}

// Take adds a snapshot of the archive to the backup, and copies what that lacks.
// If keep is not 0, it then removes all but that many snapshots.
func Take(ctx context.Context, archive, backup objects.Store, keep int) (*Result, error) {
	ctx, release := context.WithCancel(ctx) // lets go of the archive's files
	defer release()
	if err := CheckWhole(ctx, archive); err != nil {
		return nil, err
	}
	r, snapshot := &run{archive: archive, backup: backup}, &Snapshot{Format: format, Time: time.Now().UTC()}
	numbers, err := r.survey(ctx)
	if err != nil {
		return nil, err
	}
	snapshot.Number = slices.Max(append(numbers, 0)) + 1
	tables, err := r.copyTables(ctx)
	if err != nil {
		return nil, err
	}
	// These come second, since a dictionary is stored before the files that need it.
	rest, err := r.copyRest(ctx)
	if err != nil {
		return nil, err
	}
	if snapshot.Objects = slices.Concat(tables, rest); len(snapshot.Objects) == 0 {
		return nil, ErrNoArchive
	}
	if err := r.commit(ctx, snapshot); err != nil {
		return nil, err
	}
	if keep > 0 {
		if err := r.prune(ctx, append(numbers, snapshot.Number), keep); err != nil {
			return nil, fmt.Errorf("snapshot %d is complete, but older ones were not removed: %w", snapshot.Number, err)
		}
	}
	return &Result{snapshot, r.copied.Load()}, nil
}

// survey finds out what the backup has already.
func (r *run) survey(ctx context.Context) (numbers []int, err error) {
	if numbers, err = Numbers(ctx, r.backup); err != nil {
		return nil, err
	}
	names, err := r.backup.List(ctx, copiesFolder)
	r.held, r.last = setOf(names), map[string]Object{}
	if len(numbers) > 0 {
		// It only saves reading, so a damaged one need not stop the next.
		if last, err := ReadSnapshot(ctx, r.backup, slices.Max(numbers)); err == nil {
			for _, o := range last.Objects {
				r.last[o.Name] = o
			}
		}
	}
	return numbers, err
}

func (r *run) copy(ctx context.Context, o Object, source objects.ReaderAt) error {
	if r.held[o.copyName()] {
		return nil
	}
	if err := copyTo(ctx, r.backup, o.copyName(), o, source); err != nil {
		return fmt.Errorf("copy %s: %w", o.Name, err)
	}
	r.copied.Add(o.Size)
	return nil
}

func inMemory(data []byte) objects.ReaderAt {
	return func(p []byte, offset int64) error {
		_, err := bytes.NewReader(data).ReadAt(p, offset)
		return err
	}
}

func (r *run) copyTables(ctx context.Context) (all []Object, err error) {
	tables, err := store.TakeSnapshot(ctx, r.archive)
	if err != nil {
		return nil, err
	}
	for _, f := range tables.Files {
		all = append(all, Object(f))
	}
	for name, data := range tables.Logs {
		all = append(all, Object{name, int64(len(data)), xxhash.Sum64(data)})
	}
	return all, inParallel(ctx, all, func(ctx context.Context, o Object) error {
		if data, isLog := tables.Logs[o.Name]; isLog {
			return r.copy(ctx, o, inMemory(data))
		}
		return r.copy(ctx, o, func(p []byte, offset int64) error { return tables.ReadAt(ctx, o.Name, p, offset) })
	})
}

var errRival = errors.New("another backup has run at the same time; run this one again")

func (r *run) commit(ctx context.Context, snapshot *Snapshot) error {
	names, err := r.backup.List(ctx, copiesFolder)
	if err != nil {
		return err
	}
	if held := setOf(names); slices.ContainsFunc(snapshot.Objects, func(o Object) bool { return !held[o.copyName()] }) {
		return errRival
	}
	slices.SortFunc(snapshot.Objects, func(a, b Object) int { return strings.Compare(a.Name, b.Name) })
	data, err := json.Marshal(snapshot)
	if err != nil {
		return err
	}
	if err = r.backup.Create(ctx, snapshotName(snapshot.Number), data); errors.Is(err, fs.ErrExist) {
		return errRival
	}
	return err
}

// prune removes snapshots before their copies, so that after a kill each one that is left is whole.
func (r *run) prune(ctx context.Context, numbers []int, keep int) error {
	old, unused := max(0, len(numbers)-keep), maps.Clone(r.held)
	for _, number := range numbers[old:] {
		kept, err := ReadSnapshot(ctx, r.backup, number)
		if err != nil {
			return err
		}
		for _, o := range kept.Objects {
			delete(unused, o.copyName())
		}
	}
	for _, number := range numbers[:old] {
		if err := r.backup.Delete(ctx, snapshotName(number)); err != nil {
			return err
		}
	}
	maps.DeleteFunc(unused, func(name string, _ bool) bool { return !ours.MatchString(name) })
	return inParallel(ctx, slices.Collect(maps.Keys(unused)), r.backup.Delete)
}
