package archive_test

import (
	"context"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/backup"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/objects/objectstest"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/services/archive"
)

// outage spoils the writes of some objects, and counts them.
type outage struct {
	of      atomic.Pointer[string] // a part of their names
	spoiled atomic.Int32
}

func (o *outage) hits(name string) bool {
	part := o.of.Load()
	return part != nil && strings.Contains(name, *part) && o.spoiled.Add(1) > 0
}

type fullDisk struct {
	objects.Store
	*outage
}

func (d fullDisk) Create(ctx context.Context, name string, data []byte) error {
	if d.hits(name) {
		return &fs.PathError{Op: "write", Path: name, Err: syscall.ENOSPC}
	}
	return d.Store.Create(ctx, name, data)
}

// failingBucket refuses writes. If they take effect, it is only their answers that are lost.
func failingBucket(t *testing.T, o *outage, takeEffect bool) objects.Store {
	return objectstest.Start(t).Behind(t, func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.Method != http.MethodPut || !o.hits(r.URL.Path) {
			server.ServeHTTP(w, r)
			return
		}
		if takeEffect {
			server.ServeHTTP(httptest.NewRecorder(), r)
		}
		w.WriteHeader(http.StatusInsufficientStorage)
	}).Store(t, "archive")
}

// unarchived counts the values that Kafka holds beyond the archive's committed offsets.
func (r *rig) unarchived() string {
	lags, err := r.Bus.Lag(r.Context())
	r.must(err)
	for _, lag := range lags {
		if lag.Group == "archive" && lag.Topic == bus.Parameters {
			return fmt.Sprint(lag.Records)
		}
	}
	return "unknown"
}

// wholeWith checks the files, and that they hold each record once.
func (r *rig) wholeWith(storage objects.Store, raws string) {
	r.Helper()
	view, err := store.New(storage, 0).View(r.Context(), store.Values, "sat")
	r.must(err)
	selections, err := r.version.Dictionary.Select("volts")
	r.must(err)
	var got []string
	r.must(view.Samples(r.Context(), map[string][]record.Selection{r.version.Name: selections}, tai.Min, tai.Max, func(s *store.Sample) error {
		got = append(got, string(s.Raw.AppendText(nil)))
		return nil
	}))
	if strings.Join(got, " ") != raws {
		r.Errorf("the files hold %v, want %s", got, raws)
	}
}

func TestFailingStorageHoldsTheOffsetsBackAndLosesNothing(t *testing.T) {
	t.Parallel()
	disk := func(t *testing.T, o *outage) objects.Store { return fullDisk{objects.Folder(t.TempDir()), o} }
	bucket := func(t *testing.T, o *outage) objects.Store { return failingBucket(t, o, false) }
	mute := func(t *testing.T, o *outage) objects.Store { return failingBucket(t, o, true) }
	for name, c := range map[string]struct {
		storage func(*testing.T, *outage) objects.Store
		of      string
	}{
		"a disk with no room at all": {disk, "values/"}, "a disk with room for commits only": {disk, ".parquet"},
		"a bucket that refuses commits": {bucket, "log/values/"}, "a bucket whose answers are lost": {mute, ".parquet"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, o := newRig(t, "/S/volts"), &outage{}
			storage := c.storage(t, o)
			s, err := archive.New(archive.Config{Storage: storage, WriteInterval: 20 * time.Millisecond}, r.Env)
			r.must(err)
			r.url, _ = servicetest.Start(t, r.Env, s)
			r.send(bus.Parameters, r.values(1, 0, 1)...)
			r.await("0", r.unarchived)

			o.of.Store(&c.of)
			r.send(bus.Parameters, r.values(1, 2, 3, 4)...)
			testkit.Eventually(t, func() error {
				if err := s.Ready(); err == nil || o.spoiled.Load() < 3 {
					return fmt.Errorf("%d writes have failed, and readiness is %w", o.spoiled.Load(), err)
				}
				return nil
			})
			// A partition that restarts reads the last archived record again, to know the log.
			if behind := r.unarchived(); behind != "3" && behind != "4" {
				t.Errorf("the offsets are %s records behind, want 3 or 4", behind)
			}
			r.wholeWith(storage, "100 101")

			o.of.Store(nil)
			r.await("0", r.unarchived)
			r.wholeWith(storage, "100 101 102 103 104")
			testkit.Eventually(t, s.Ready)
		})
	}
}

func TestARestoredArchiveCarriesOnFromKafka(t *testing.T) {
	t.Parallel()
	r, lost, restored, safe := newRig(t, "/S/volts"), t.TempDir(), t.TempDir(), objects.Folder(t.TempDir())
	stop := r.start(lost, 20*time.Millisecond)
	r.send(bus.Parameters, r.values(1, 0, 1)...)
	r.await("0", r.unarchived)
	taken, err := backup.Take(t.Context(), objects.Folder(lost), safe, 0)
	r.must(err)
	r.send(bus.Parameters, r.values(1, 1, 2, 3)...)
	r.await("0", r.unarchived)
	stop()

	if backup.Restore(t.Context(), objects.Folder(t.TempDir()), taken.Snapshot, objects.Folder(restored)) == nil {
		t.Fatal("a restore from an empty folder gave no error")
	}
	if _, err := archive.New(archive.Config{Dir: restored}, r.Env); !strings.Contains(fmt.Sprint(err), "has not finished") {
		t.Fatalf("starting on a part of an archive gave %v", err)
	}
	r.must(backup.Restore(t.Context(), safe, taken.Snapshot, objects.Folder(restored)))
	r.wholeWith(objects.Folder(restored), "100 101")
	stop = r.start(restored, time.Hour)
	r.send(bus.Parameters, r.values(1, 0, 4)...)
	r.awaitRaws("volts", "100 101 102 103 104")
	stop()
	r.wholeWith(objects.Folder(restored), "100 101 102 103 104")
}
