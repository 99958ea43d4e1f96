// Package objects stores named, immutable runs of bytes. It asks only for what
// a bucket can do: there is no rename and no append.
package objects

import "context"

// Store holds objects under slash-separated names. It is safe for concurrent use.
type Store interface {
	// Create stores an object durably, whole or not at all. If the name is
	// taken it changes nothing, and the error is fs.ErrExist.
	Create(ctx context.Context, name string, data []byte) error
	// Read returns a whole object. The error for a missing one is fs.ErrNotExist.
	Read(ctx context.Context, name string) ([]byte, error)
	// ReadAt fills p from an object.
	ReadAt(ctx context.Context, name string, p []byte, offset int64) error
	// List returns the sorted names of all the objects under a folder.
	List(ctx context.Context, folder string) ([]string, error)
	// Delete removes an object, if it is there.
	Delete(ctx context.Context, name string) error
}
