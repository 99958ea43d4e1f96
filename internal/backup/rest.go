package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/store"
)

// rereadBytes is the size up to which an object is read each time. A larger
// one is taken to be unchanged if it has the name and the size that it had.
const rereadBytes = 1 << 20

// unfinished reports whether an object is what a Create is writing, or has left. A received file can have any name.
func unfinished(name string) bool {
	return path.Ext(name) == ".partial" && !strings.Contains(name, "/complete/")
}

// copyRest copies all that is not in the tables: dictionaries, received files, products.
func (r *run) copyRest(ctx context.Context) (all []Object, err error) {
	names, err := r.archive.List(ctx, ".")
	if err != nil {
		return nil, err
	}
	folders := map[string]bool{}
	for _, name := range names {
		if folder, _, nested := strings.Cut(name, "/"); nested && !store.InTables(name) {
			folders[folder] = true
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(folders)) {
		found, err := r.copyFolder(ctx, folder)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

func (r *run) list(ctx context.Context, folder string) ([]string, error) {
	names, err := r.archive.List(ctx, folder)
	return slices.DeleteFunc(names, unfinished), err
}

// copyFolder copies the objects that a folder had at one moment, so that an index and
// what it names agree. Two equal listings show such a moment. If an object is then gone
// before it is read, the next attempt has only to copy what is new.
func (r *run) copyFolder(ctx context.Context, folder string) (all []Object, err error) {
	const patience = 10 * time.Minute
	var (
		mu       sync.Mutex
		done     = map[string]Object{}
		before   []string
		deadline time.Time
	)
	for {
		names, err := r.list(ctx, folder)
		if err != nil {
			return nil, err
		}
		missing := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return done[name].Name != "" })
		var gone error
		err = inParallel(ctx, missing, func(ctx context.Context, name string) error {
			o, err := r.copyObject(ctx, name)
			mu.Lock()
			defer mu.Unlock()
			if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errChecksum) {
				gone, err = err, nil
			} else if err == nil {
				done[name] = o
			}
			return err
		})
		switch {
		case err != nil:
			return nil, err
		case gone == nil && slices.Equal(names, before):
			for _, name := range names {
				all = append(all, done[name])
			}
			return all, nil
		case gone != nil && slices.Equal(names, before) && r.stillThere(ctx, folder, names):
			return nil, gone
		case deadline.IsZero():
			deadline = time.Now().Add(patience)
		case time.Now().After(deadline):
			return nil, fmt.Errorf("%s has not stood still for a moment in %v", folder, patience)
		}
		before = names
	}
}

// stillThere tells an object that cannot be read, such as a broken link, from one that was removed.
func (r *run) stillThere(ctx context.Context, folder string, names []string) bool {
	now, err := r.list(ctx, folder)
	return err == nil && slices.Equal(now, names)
}

func (r *run) copyObject(ctx context.Context, name string) (o Object, err error) {
	o.Name = name
	if o.Size, err = r.archive.Size(ctx, name); err != nil {
		return o, err
	}
	source := reader(ctx, r.archive, name)
	// The parts of an incomplete file are numbered, so a restored archive fills their names anew.
	if last := r.last[name]; o.Size > rereadBytes && o.Size == last.Size && r.held[last.copyName()] && !strings.Contains(name, "/parts/") {
		return last, nil
	}
	if o.Checksum, err = checksum(source, o.Size); err != nil {
		return o, fmt.Errorf("read %s: %w", name, err)
	}
	return o, r.copy(ctx, o, source)
}
