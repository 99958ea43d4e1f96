package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/objects"
)

// markName is in an archive from the start of a restore to its end, and says which snapshot that is of.
const markName = "restoring.txt"

func (s *Snapshot) mark() string {
	return fmt.Sprintf("snapshot %d of %s", s.Number, s.Time.Format(time.RFC3339Nano))
}

// CheckWhole fails if a restore into the archive has begun and not ended. Such an archive must not be used.
func CheckWhole(ctx context.Context, archive objects.Store) error {
	mark, err := archive.Read(ctx, markName)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return fmt.Errorf("the restore of %.100s has not finished; run it again", mark)
}

// Restore fills an empty archive from a snapshot, or finishes doing so.
func Restore(ctx context.Context, backup objects.Store, snapshot *Snapshot, archive objects.Store) error {
	names, err := archive.List(ctx, ".")
	if err != nil {
		return err
	}
	if err := begin(ctx, snapshot, archive, names); err != nil {
		return err
	}
	there, wanted := setOf(names), map[string]bool{}
	err = inParallel(ctx, snapshot.Objects, func(ctx context.Context, o Object) error {
		if there[o.Name] {
			return nil
		}
		return o.explain(copyTo(ctx, archive, o.Name, o, reader(ctx, backup, o.copyName())))
	})
	if err != nil {
		return err
	}
	for _, o := range snapshot.Objects {
		wanted[o.Name] = true
	}
	leftovers := slices.DeleteFunc(names, func(name string) bool { return wanted[name] || path.Ext(name) != ".partial" })
	if err := inParallel(ctx, leftovers, archive.Delete); err != nil {
		return err
	}
	return archive.Delete(ctx, markName)
}

func begin(ctx context.Context, snapshot *Snapshot, archive objects.Store, names []string) error {
	if slices.Contains(names, markName) {
		mark, err := archive.Read(ctx, markName)
		if err == nil && string(mark) != snapshot.mark() {
			err = fmt.Errorf("it holds a part of %.100s; restore that one, or choose an empty place", mark)
		}
		return err
	}
	if at := slices.IndexFunc(names, func(name string) bool { return !unfinished(name) }); at >= 0 {
		return fmt.Errorf("it is not empty (it has %s); move it away, or choose another place", names[at])
	}
	return archive.Create(ctx, markName, []byte(snapshot.mark()))
}

func (o Object) explain(err error) error {
	if err != nil {
		return fmt.Errorf("%s, kept as %s: %w", o.Name, o.copyName(), err)
	}
	return nil
}

// Check reads all of a snapshot's copies, and reports each that a restore would refuse.
func Check(ctx context.Context, backup objects.Store, snapshot *Snapshot) error {
	var (
		mu     sync.Mutex
		faults []error
	)
	err := inParallel(ctx, snapshot.Objects, func(ctx context.Context, o Object) error {
		sum, err := checksum(reader(ctx, backup, o.copyName()), o.Size)
		if err == nil && sum != o.Checksum {
			err = errChecksum
		}
		mu.Lock()
		defer mu.Unlock()
		faults = append(faults, o.explain(err))
		return nil
	})
	return errors.Join(append(faults, err)...)
}
