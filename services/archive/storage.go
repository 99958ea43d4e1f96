package archive

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/perigee-ground/perigee/internal/backup"
	"github.com/perigee-ground/perigee/internal/objects"
)

// checkTimeout bounds the start's wait for a bucket.
const checkTimeout = 30 * time.Second

// openStorage finds out at the start, and not in the first pass, that a location cannot hold an archive.
func openStorage(config Config) (objects.Store, error) {
	if config.Storage != nil {
		return config.Storage, nil
	}
	storage, err := objects.Open(config.Dir)
	if err != nil {
		return nil, fmt.Errorf("the archive: %w", err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), checkTimeout)
	defer cancel()
	if _, isFolder := storage.(objects.Folder); isFolder {
		// Nothing is written, so that history can be read from a disk that is full.
		err = os.MkdirAll(config.Dir, 0o755)
	} else {
		err = objects.CheckCreate(ctx, storage)
	}
	if err == nil {
		err = backup.CheckWhole(ctx, storage)
	}
	if err != nil {
		return nil, fmt.Errorf("the archive: %w", err)
	}
	return storage, nil
}
