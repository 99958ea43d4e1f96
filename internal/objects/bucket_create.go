package objects

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/minio/minio-go/v7"
)

const (
	// attemptKey is the metadata by which a Create knows its own object.
	attemptKey = "Perigee-Create"
	// maxParts is S3's limit for one object.
	maxParts = 10_000
)

// digest is signed with the request, so the server refuses bytes that were damaged on the way.
func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// Create implements Store.
func (b *Bucket) Create(ctx context.Context, name string, data []byte) error {
	if len(data) > partBytes {
		return b.CreateFrom(ctx, name, bytes.NewReader(data), int64(len(data)))
	}
	attempt := rand.Text()
	return b.unlessOurs(ctx, name, attempt, b.request(ctx, "create", name, func(ctx context.Context, key string) error {
		options := minio.PutObjectOptions{UserMetadata: map[string]string{attemptKey: attempt}, DisableContentSha256: true}
		options.SetMatchETagExcept("*")
		_, err := b.client.PutObject(ctx, b.name, key, bytes.NewReader(data), int64(len(data)), "", digest(data), options)
		return err
	}))
}

// unlessOurs settles a Create that was refused. If an answer is lost, the client
// asks again, and then finds the name taken by its own first request.
func (b *Bucket) unlessOurs(ctx context.Context, name, attempt string, err error) error {
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	switch info, statErr := b.stat(ctx, name); {
	case statErr != nil && !errors.Is(statErr, fs.ErrNotExist):
		return statErr
	case info.UserMetadata[attemptKey] == attempt:
		return nil
	}
	return err
}

// CreateFrom implements Store. A kill leaves parts that belong to no object, for the bucket's own rules to remove.
func (b *Bucket) CreateFrom(ctx context.Context, name string, r io.ReaderAt, size int64) (err error) {
	if size <= partBytes {
		data := make([]byte, size)
		if _, err := io.ReadFull(io.NewSectionReader(r, 0, size), data); err != nil {
			return err
		}
		return b.Create(ctx, name, data)
	}
	attempt, upload := rand.Text(), ""
	err = b.request(ctx, "create", name, func(ctx context.Context, key string) error {
		upload, err = b.client.NewMultipartUpload(ctx, b.name, key, minio.PutObjectOptions{UserMetadata: map[string]string{attemptKey: attempt}})
		return err
	})
	if err != nil {
		return err
	}
	if err = b.sendParts(ctx, name, upload, r, size); err != nil {
		_ = b.request(context.WithoutCancel(ctx), "abort", name, func(ctx context.Context, key string) error {
			return b.client.AbortMultipartUpload(ctx, b.name, key, upload)
		})
	}
	return b.unlessOurs(ctx, name, attempt, err)
}

func (b *Bucket) sendParts(ctx context.Context, name, upload string, r io.ReaderAt, size int64) error {
	var sent []minio.CompletePart
	err := eachPart(ctx, r, size, max(partBytes, size/maxParts+1), func(data []byte) error {
		return b.request(ctx, "create", name, func(ctx context.Context, key string) error {
			options := minio.PutObjectPartOptions{Sha256Hex: digest(data), DisableContentSha256: true}
			part, err := b.client.PutObjectPart(ctx, b.name, key, upload, len(sent)+1, bytes.NewReader(data), int64(len(data)), options)
			sent = append(sent, minio.CompletePart{PartNumber: part.PartNumber, ETag: part.ETag})
			return err
		})
	})
	if err != nil {
		return err
	}
	return b.request(ctx, "create", name, func(ctx context.Context, key string) error {
		var options minio.PutObjectOptions
		options.SetMatchETagExcept("*")
		_, err := b.client.CompleteMultipartUpload(ctx, b.name, key, upload, sent, options)
		return err
	})
}

// CheckCreate makes sure that a store can be written, and that it refuses a name
// that is taken. Some S3 servers ignore the condition, and two writers would then undo each other.
func CheckCreate(ctx context.Context, s Store) error {
	name := rand.Text() + ".partial"
	if err := s.Create(ctx, name, []byte("first")); err != nil {
		return err
	}
	second := s.Create(ctx, name, []byte("second"))
	if err := s.Delete(ctx, name); err != nil {
		return err
	}
	if second == nil {
		return fmt.Errorf("the server of %v replaced an object in spite of If-None-Match; use one that has conditional writes", s)
	}
	if !errors.Is(second, fs.ErrExist) {
		return second
	}
	return nil
}
