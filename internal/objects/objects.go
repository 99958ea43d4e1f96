// Package objects stores named, immutable runs of bytes. It asks only for what
// a bucket can do: there is no rename and no append.
package objects

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// Store holds objects under slash-separated names. It is safe for concurrent use.
type Store interface {
	// Create stores an object durably, whole or not at all. If the name is
	// taken it changes nothing, and the error is fs.ErrExist.
	Create(ctx context.Context, name string, data []byte) error
	// CreateFrom is Create for an object that may not fit in memory.
	CreateFrom(ctx context.Context, name string, r io.ReaderAt, size int64) error
	// Size returns an object's length. The error for a missing one is fs.ErrNotExist.
	Size(ctx context.Context, name string) (int64, error)
	// Read returns a whole object. The error for a missing one is fs.ErrNotExist.
	Read(ctx context.Context, name string) ([]byte, error)
	// ReadAt fills p from an object.
	ReadAt(ctx context.Context, name string, p []byte, offset int64) error
	// List returns the sorted names of all the objects under a folder. The top one is ".".
	List(ctx context.Context, folder string) ([]string, error)
	// Delete removes an object, if it is there.
	Delete(ctx context.Context, name string) error
}

// Open returns the store at a location: a folder's path, or s3://bucket/prefix with
// the server and the keys in the environment. It touches neither disk nor network.
func Open(location string) (Store, error) {
	if !strings.Contains(location, "://") {
		return Folder(location), nil
	}
	bucket, err := S3FromEnvironment().Open(location)
	if err != nil {
		return nil, err
	}
	return bucket, nil
}

// Overlap reports whether one store is the other, or lies inside it.
func Overlap(a, b Store) bool {
	place := func(s Store) string {
		if folder, isFolder := s.(Folder); isFolder {
			absolute, _ := filepath.Abs(string(folder))
			return strings.TrimSuffix(filepath.ToSlash(absolute), "/") + "/"
		}
		return fmt.Sprint(s, "/")
	}
	return strings.HasPrefix(place(a), place(b)) || strings.HasPrefix(place(b), place(a))
}

// ReaderAt adapts a function such as a Store's ReadAt, which fills p or fails, to CreateFrom.
type ReaderAt func(p []byte, offset int64) error

// ReadAt implements io.ReaderAt.
func (read ReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if err := read(p, offset); err != nil {
		return 0, err
	}
	return len(p), nil
}

// partBytes is how much of a large object is held at a time.
const partBytes = 16 << 20

// eachPart passes on size bytes of r, in parts of this length. A source that ends early is an error.
func eachPart(ctx context.Context, r io.ReaderAt, size, length int64, yield func([]byte) error) error {
	source, part := io.NewSectionReader(r, 0, size), make([]byte, min(size, length))
	for left := size; left > 0; left -= length {
		if err := ctx.Err(); err != nil {
			return err
		}
		part = part[:min(left, length)]
		if _, err := io.ReadFull(source, part); err != nil {
			return err
		}
		if err := yield(part); err != nil {
			return err
		}
	}
	return nil
}
