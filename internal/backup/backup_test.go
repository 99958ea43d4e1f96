package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/objects/objectstest"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// feed archives the records of a log from the shard's position up to end, a few to a commit.
// Record n is packet n, and each has a stream of its own, so that quiet streams are shelved.
func feed(t *testing.T, storage objects.Store, end, perCommit int64) {
	shard, err := store.New(storage, 1<<20).Open(t.Context(), store.ShardID{Kind: store.Packets})
	check(t, err)
	defer shard.Close()
	for n := shard.Position().Offset; n < end; n++ {
		check(t, shard.Write(t.Context(), store.Position{Offset: n + 1}, func(b store.Batch) error {
			header := &bus.Header{ID: bus.ID{Stream: uint64(n%40 + 1), Ordinal: uint64(n / 40)}, Received: tai.Time(n)}
			b.AddPacket("sat", header, store.Route{APID: 5, Sequence: n}, fmt.Append(nil, n))
			return nil
		}))
		if (n+1)%perCommit == 0 || n+1 == end {
			check(t, shard.Commit(t.Context()))
		}
	}
}

// holds checks that an archive is sound, and has the first count records once each.
func holds(t *testing.T, storage objects.Store, count int) {
	t.Helper()
	s, next := store.New(storage, 0), 0
	view, err := s.View(t.Context(), store.Packets, "sat")
	check(t, err)
	check(t, view.Packets(t.Context(), nil, tai.Min, tai.Max, func(p *store.Packet) error {
		if next++; string(p.Data) != fmt.Sprint(next-1) {
			return fmt.Errorf("packet %d is %s", next-1, p.Data)
		}
		return nil
	}))
	verified, err := s.Verify(t.Context())
	check(t, err)
	if rows := verified.Kinds[store.Packets].Rows; next != count || rows != int64(count) || len(verified.Problems) > 0 {
		t.Fatalf("%d packets are answered from %d rows, want %d; problems: %v", next, rows, count, verified.Problems)
	}
}

func compact(t *testing.T, storage objects.Store) {
	_, err := store.New(storage, 0).Compact(t.Context(), store.Upkeep{Thorough: true})
	check(t, err)
}

func folder(t *testing.T) objects.Folder { return objects.Folder(t.TempDir()) }

func take(t *testing.T, archive, backup objects.Store, keep int) *Result {
	t.Helper()
	result, err := Take(t.Context(), archive, backup, keep)
	check(t, err)
	return result
}

func restored(t *testing.T, backup objects.Store, number int) objects.Store {
	t.Helper()
	snapshot, err := ReadSnapshot(t.Context(), backup, number)
	check(t, err)
	archive := &memory{}
	check(t, Restore(t.Context(), backup, snapshot, archive))
	return archive
}

func TestBetweenAFolderAndABucket(t *testing.T) {
	t.Parallel()
	server, archive, product := objectstest.Start(t), folder(t), strings.Repeat("x", 2<<20)
	backup, bucket, again := server.Store(t, "backup"), server.Store(t, "archive"), folder(t)
	others := map[string]string{"products/sat/pass": product, "files/sat/complete/1/a.partial": "a", "files/sat/complete/2/empty": ""}
	for name, data := range others {
		check(t, archive.Create(t.Context(), name, []byte(data)))
	}
	feed(t, archive, 6, 2)
	first := take(t, archive, backup, 0)
	feed(t, archive, 8, 2)
	second := take(t, archive, backup, 0)
	if third := take(t, archive, backup, 0); first.Copied != first.Size() || second.Copied != second.Size()-first.Size() || third.Copied != 0 {
		t.Errorf("copied %d of %d, %d of %d, and %d bytes", first.Copied, first.Size(), second.Copied, second.Size(), third.Copied)
	}
	holds(t, restored(t, backup, 1), 6)
	check(t, Restore(t.Context(), backup, second.Snapshot, bucket))
	feed(t, bucket, 12, 2)
	compact(t, bucket)
	holds(t, bucket, 12)
	last := restored(t, again, take(t, bucket, again, 0).Number)
	holds(t, last, 12)
	for name, want := range others {
		if data, err := last.Read(t.Context(), name); err != nil || string(data) != want {
			t.Errorf("%s has %d bytes, %v", name, len(data), err)
		}
	}
}

// interrupted lets something happen before one of its reads.
type interrupted struct {
	objects.Store
	mu     sync.Mutex
	left   int
	happen func()
}

func (s *interrupted) step() func() {
	s.mu.Lock()
	if s.left--; s.left == -1 {
		s.happen()
	}
	return s.mu.Unlock
}

func (s *interrupted) List(ctx context.Context, folder string) ([]string, error) {
	defer s.step()()
	return s.Store.List(ctx, folder)
}

func (s *interrupted) Read(ctx context.Context, name string) ([]byte, error) {
	defer s.step()()
	return s.Store.Read(ctx, name)
}

func (s *interrupted) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	defer s.step()()
	return s.Store.ReadAt(ctx, name, p, offset)
}

func TestASnapshotIsConsistentWheneverTheArchiveChanges(t *testing.T) {
	t.Parallel()
	ctx, start := t.Context(), &memory{}
	feed(t, start, 40, 20)
	check(t, errors.Join(start.Create(ctx, "files/index/1", []byte("files/parts/1")), start.Create(ctx, "files/parts/1", []byte("part"))))
	for at := 0; ; at++ {
		archive, backup := start.clone(), &memory{}
		source := &interrupted{Store: archive, left: at, happen: func() {
			feed(t, archive, 84, 11)
			compact(t, archive)
			check(t, errors.Join(archive.Create(ctx, "files/complete/1", []byte("whole")), archive.Create(ctx, "files/index/2", []byte("files/complete/1")),
				archive.Delete(ctx, "files/index/1"), archive.Delete(ctx, "files/parts/1")))
		}}
		back := restored(t, backup, take(t, source, backup, 0).Number)
		feed(t, back, 50, 1) // commit numbers overtake those of the lost archive, and must not find its shelves
		feed(t, back, 90, 20)
		holds(t, back, 90)
		entries, err := back.List(ctx, "files/index")
		if len(entries) != 1 {
			t.Fatalf("after a change before read %d, the index is %v, %v", at, entries, err)
		}
		named, _ := back.Read(ctx, entries[0])
		if _, err := back.Size(ctx, string(named)); err != nil {
			t.Fatalf("after a change before read %d: %v", at, err)
		}
		if source.left >= 0 {
			return
		}
	}
}

// dying makes only so many changes. The one that fails first takes effect all the same.
type dying struct {
	objects.Store
	left atomic.Int32
}

var errKilled = errors.New("killed")

func dyingAfter(storage objects.Store, changes int32) *dying {
	d := &dying{Store: storage}
	d.left.Store(changes)
	return d
}

func (d *dying) change(do func() error) error {
	left := d.left.Add(-1)
	if left >= 0 {
		return do()
	} else if left == -1 {
		_ = do()
	}
	return errKilled
}

func (d *dying) Create(ctx context.Context, name string, data []byte) error {
	return d.change(func() error { return d.Store.Create(ctx, name, data) })
}

func (d *dying) CreateFrom(ctx context.Context, name string, r io.ReaderAt, size int64) error {
	return d.change(func() error { return d.Store.CreateFrom(ctx, name, r, size) })
}

func (d *dying) Delete(ctx context.Context, name string) error {
	return d.change(func() error { return d.Store.Delete(ctx, name) })
}

func TestAKillAtAnyPointOfABackupLeavesWholeSnapshots(t *testing.T) {
	t.Parallel()
	archive, start := folder(t), &memory{}
	feed(t, archive, 4, 2)
	take(t, archive, start, 0)
	feed(t, archive, 8, 2)
	compact(t, archive)
	for at, killed := int32(0), true; killed; at++ {
		backup := start.clone()
		_, err := Take(t.Context(), archive, dyingAfter(backup, at), 1)
		if killed = errors.Is(err, errKilled); !killed {
			check(t, err)
		}
		numbers, err := Numbers(t.Context(), backup)
		if len(numbers) == 0 {
			t.Fatalf("a kill after %d changes left no snapshot, %v", at, err)
		}
		for _, number := range numbers {
			holds(t, restored(t, backup, number), 4*number)
		}
		last := take(t, archive, backup, 1)
		if names, _ := backup.List(t.Context(), "."); len(names) != len(last.Objects)+1 {
			t.Fatalf("one snapshot of %d objects is kept as %v", len(last.Objects), names)
		}
	}
}

func TestAKilledRestoreIsRefusedUntilItIsFinished(t *testing.T) {
	t.Parallel()
	archive, backup := folder(t), folder(t)
	feed(t, archive, 4, 2)
	first, second := take(t, archive, backup, 0).Snapshot, take(t, archive, backup, 0).Snapshot
	for at := range int32(len(first.Objects) + 1) {
		back := folder(t)
		if err := Restore(t.Context(), backup, first, dyingAfter(back, at)); !errors.Is(err, errKilled) {
			t.Fatalf("a kill after %d changes gave %v", at, err)
		}
		if CheckWhole(t.Context(), back) == nil || Restore(t.Context(), backup, second, back) == nil {
			t.Fatalf("after %d changes, a part passes for an archive, or takes another snapshot", at)
		}
		check(t, errors.Join(Restore(t.Context(), backup, first, back), CheckWhole(t.Context(), back)))
		holds(t, back, 4)
	}
}

func TestDamageIsNeverCopied(t *testing.T) {
	t.Parallel()
	archive, backup := folder(t), folder(t)
	feed(t, archive, 2, 2)
	snapshot := take(t, archive, backup, 0).Snapshot
	check(t, Check(t.Context(), backup, snapshot))
	file := snapshot.Objects[slices.IndexFunc(snapshot.Objects, func(o Object) bool { return strings.HasSuffix(o.Name, ".parquet") })]
	for _, path := range []string{filepath.Join(string(archive), file.Name), filepath.Join(string(backup), file.copyName())} {
		check(t, os.WriteFile(path, make([]byte, file.Size), 0o600))
	}
	_, taking := Take(t.Context(), archive, folder(t), 0)
	for _, err := range []error{taking, Check(t.Context(), backup, snapshot), Restore(t.Context(), backup, snapshot, folder(t))} {
		if !errors.Is(err, errChecksum) || !strings.Contains(err.Error(), file.Name) {
			t.Errorf("got %v, want a word of %s", err, file.Name)
		}
	}
}

func FuzzSnapshot(f *testing.F) {
	f.Add(`{"format":1,"objects":[{"name":"a/b","size":1,"checksum":"2"}]}`)
	f.Add(`{"format":1,"objects":[{"name":"../b"}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := parseSnapshot([]byte(text))
		if err == nil && slices.ContainsFunc(s.Objects, func(o Object) bool { return !filepath.IsLocal(o.Name) }) {
			t.Errorf("%v would leave the archive", s.Objects)
		}
	})
}
