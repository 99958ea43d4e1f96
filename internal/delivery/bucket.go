package delivery

import (
	"bytes"
	"context"
	"errors"
	"io/fs"

	"github.com/perigee-ground/perigee/internal/objects"
)

// bucket is a target that needs no temporary names: an object appears only when it is whole.
type bucket struct{ store objects.Store }

func openBucket(ctx context.Context, address string) (target, error) {
	return nil, errors.ErrUnsupported //OPEN
}

func (b bucket) put(ctx context.Context, file File, open opener) error {
	content := bytes.NewBuffer(make([]byte, 0, file.Size+bytes.MinRead))
	if err := copyWhole(ctx, content, file, open); err != nil {
		return err
	}
	if err := b.store.Create(ctx, file.Name, content.Bytes()); !errors.Is(err, fs.ErrExist) {
		return err
	}
	there, err := b.store.Read(ctx, file.Name)
	if err == nil && !bytes.Equal(there, content.Bytes()) {
		return errTaken
	}
	return err
}

func (bucket) tidy([]File) {}
func (bucket) close()      {}
