package delivery

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/perigee-ground/perigee/internal/objects"
)

// bucket is a target that needs no temporary names: an object appears only when it is whole.
type bucket struct{ store objects.Store }

func openBucket(address string) (target, error) {
	store, err := objects.Open(address)
	return bucket{store}, err
}

func (b bucket) put(ctx context.Context, file File, open opener) error {
	// An upload may read a part twice, and a file may not fit in memory.
	spool, err := os.CreateTemp("", "perigee-delivery-")
	if err != nil {
		return err
	}
	if os.Remove(spool.Name()) != nil { // where an open file can be removed, a kill leaves nothing
		defer os.Remove(spool.Name())
	}
	defer spool.Close()
	if err := copyWhole(ctx, spool, file, open); err != nil {
		return err
	}
	if err := b.store.CreateFrom(ctx, file.Name, spool, file.Size); !errors.Is(err, fs.ErrExist) {
		return err
	}
	if size, err := b.store.Size(ctx, file.Name); err != nil {
		return err
	} else if size != file.Size {
		return errTaken
	}
	there := objects.ReaderAt(func(p []byte, offset int64) error { return b.store.ReadAt(ctx, file.Name, p, offset) })
	return checkSame(ctx, bufio.NewReaderSize(io.NewSectionReader(there, 0, file.Size), 4<<20), file, open)
}

func (bucket) tidy([]File) {}
func (bucket) close()      {}
