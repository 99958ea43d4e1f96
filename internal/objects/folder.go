package objects

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Folder is a Store in the folder of this path. A Create that is killed can
// leave an object whose name ends in ".partial", for its owner to delete.
type Folder string

func (f Folder) path(name string) string {
	return filepath.Join(string(f), filepath.FromSlash(name))
}

// Create implements Store.
func (f Folder) Create(_ context.Context, name string, data []byte) error {
	return f.create(name, func(put func([]byte) error) error { return put(data) })
}

// CreateFrom implements Store.
func (f Folder) CreateFrom(ctx context.Context, name string, r io.ReaderAt, size int64) error {
	return f.create(name, func(put func([]byte) error) error { return eachPart(ctx, r, size, partBytes, put) })
}

func (f Folder) create(name string, fill func(put func([]byte) error) error) error {
	if !filepath.IsLocal(name) {
		return &fs.PathError{Op: "create", Path: name, Err: fs.ErrInvalid}
	}
	path := f.path(name)
	dir := filepath.Dir(path)
	if err := makeDir(dir); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, "*.partial")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	err = fill(func(part []byte) error {
		_, err := file.Write(part)
		return err
	})
	if err := errors.Join(err, file.Chmod(0o644), file.Sync(), file.Close()); err != nil {
		return err
	}
	// A link, unlike a rename, fails if the name is taken.
	if err := os.Link(file.Name(), path); err != nil {
		return err
	}
	return syncDir(dir)
}

// makeDir is MkdirAll that also makes each new entry durable.
func makeDir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := filepath.Dir(dir)
	if err := makeDir(parent); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return syncDir(parent)
}

func syncDir(dir string) error {
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Sync()
}

// Size implements Store.
func (f Folder) Size(_ context.Context, name string) (int64, error) {
	info, err := os.Stat(f.path(name))
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// Read implements Store.
func (f Folder) Read(_ context.Context, name string) ([]byte, error) {
	return os.ReadFile(f.path(name))
}

// ReadAt implements Store.
func (f Folder) ReadAt(_ context.Context, name string, p []byte, offset int64) error {
	file, err := os.Open(f.path(name))
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = file.ReadAt(p, offset)
	return err
}

// List implements Store.
func (f Folder) List(_ context.Context, folder string) ([]string, error) {
	var names []string
	err := fs.WalkDir(os.DirFS(string(f)), folder, func(name string, entry fs.DirEntry, err error) error {
		if name == "lost+found" { // only root can read it, at the top of a disk
			return fs.SkipDir
		}
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return unlessMissing(err)
	})
	slices.Sort(names)
	return names, err
}

// Delete implements Store.
func (f Folder) Delete(_ context.Context, name string) error {
	return unlessMissing(os.Remove(f.path(name)))
}

func unlessMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
