package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/objects"
)

// workers is how many objects are copied at once, which hides a bucket's latency.
const workers = 4

var errChecksum = errors.New("its bytes do not match their checksum")

func inParallel[T any](ctx context.Context, items []T, do func(context.Context, T) error) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for _, item := range items {
		if running.Err() != nil {
			break
		}
		group.Go(func() error { return do(running, item) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func reader(ctx context.Context, from objects.Store, name string) objects.ReaderAt {
	return func(p []byte, offset int64) error { return from.ReadAt(ctx, name, p, offset) }
}

// checked must be read once, in order. Its last read fails if the bytes were not o's, so a bad copy is never created.
func checked(o Object, source objects.ReaderAt) objects.ReaderAt {
	hash := xxhash.New()
	return func(p []byte, offset int64) error {
		if err := source(p, offset); err != nil {
			return err
		}
		if _, _ = hash.Write(p); offset+int64(len(p)) == o.Size && hash.Sum64() != o.Checksum {
			return errChecksum
		}
		return nil
	}
}

// copyTo takes a name that is there already to have the same bytes.
func copyTo(ctx context.Context, to objects.Store, name string, o Object, source objects.ReaderAt) error {
	if err := to.CreateFrom(ctx, name, checked(o, source), o.Size); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

func checksum(source objects.ReaderAt, size int64) (uint64, error) {
	const readBytes = 8 << 20
	hash := xxhash.New()
	n, err := io.CopyBuffer(hash, io.NewSectionReader(source, 0, size), make([]byte, min(size+1, readBytes)))
	if err == nil && n < size {
		err = fmt.Errorf("it has fewer than %d bytes", size)
	}
	return hash.Sum64(), err
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}
