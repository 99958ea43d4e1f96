package objects

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
)

// requestTimeout ends a transfer that has stalled, so that its caller can report it and try again.
const requestTimeout = 2 * time.Minute

// Bucket is a Store under a prefix in an S3 bucket.
type Bucket struct {
	client       *minio.Core
	name, prefix string
}

// String gives the bucket's location.
func (b *Bucket) String() string { return strings.TrimSuffix("s3://"+b.name+"/"+b.prefix, "/") }

// request runs one exchange about an object, and words its error as a file system would.
func (b *Bucket) request(ctx context.Context, op, name string, exchange func(ctx context.Context, key string) error) error {
	if !validName(name) {
		return b.explain(op, name, fs.ErrInvalid)
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return b.explain(op, name, exchange(ctx, b.prefix+name))
}

func (b *Bucket) explain(op, name string, err error) error {
	switch answer := minio.ToErrorResponse(err); {
	case err == nil:
		return nil
	case answer.Code == minio.NoSuchKey:
		err = fs.ErrNotExist
	case answer.StatusCode == http.StatusPreconditionFailed:
		err = fs.ErrExist
	case answer.StatusCode == http.StatusRequestedRangeNotSatisfiable:
		err = io.EOF
	}
	return &fs.PathError{Op: op, Path: b.String() + "/" + name, Err: err}
}

// Size implements Store.
func (b *Bucket) Size(ctx context.Context, name string) (int64, error) {
	info, err := b.stat(ctx, name)
	return info.Size, err
}

func (b *Bucket) stat(ctx context.Context, name string) (info minio.ObjectInfo, err error) {
	err = b.request(ctx, "stat", name, func(ctx context.Context, key string) error {
		info, err = b.client.StatObject(ctx, b.name, key, minio.StatObjectOptions{})
		return err
	})
	return info, err
}

// Read implements Store.
func (b *Bucket) Read(ctx context.Context, name string) (data []byte, err error) {
	err = b.request(ctx, "read", name, func(ctx context.Context, key string) error {
		body, _, _, err := b.client.GetObject(ctx, b.name, key, minio.GetObjectOptions{})
		if err != nil {
			return err
		}
		defer body.Close()
		data, err = io.ReadAll(body)
		return err
	})
	return data, err
}

// ReadAt implements Store.
func (b *Bucket) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	if len(p) == 0 {
		return nil
	}
	return b.request(ctx, "read", name, func(ctx context.Context, key string) error {
		var options minio.GetObjectOptions
		if err := options.SetRange(offset, offset+int64(len(p))-1); err != nil {
			return err
		}
		body, _, header, err := b.client.GetObject(ctx, b.name, key, options)
		if err != nil {
			return err
		}
		defer body.Close()
		if offset > 0 && !strings.HasPrefix(header.Get("Content-Range"), fmt.Sprintf("bytes %d-", offset)) {
			return fmt.Errorf("the server did not answer with the bytes from %d", offset)
		}
		_, err = io.ReadFull(body, p)
		return err
	})
}

// List implements Store.
func (b *Bucket) List(ctx context.Context, folder string) (names []string, err error) {
	options := minio.ListObjectsOptions{Prefix: b.prefix, Recursive: true}
	if folder != "." {
		options.Prefix += folder + "/"
	}
	for object := range b.client.ListObjectsIter(ctx, b.name, options) {
		if object.Err != nil {
			return nil, b.explain("list", folder, object.Err)
		}
		// Some tools make an empty object, whose key ends in a slash, for each folder.
		if name := strings.TrimPrefix(object.Key, b.prefix); validName(name) {
			names = append(names, name)
		}
	}
	// The client ends a listing without a word when it is cancelled.
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	slices.Sort(names)
	return names, nil
}

// Delete implements Store.
func (b *Bucket) Delete(ctx context.Context, name string) error {
	return unlessMissing(b.request(ctx, "delete", name, func(ctx context.Context, key string) error {
		return b.client.RemoveObject(ctx, b.name, key, minio.RemoveObjectOptions{})
	}))
}
