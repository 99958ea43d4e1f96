package delivery

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/perigee-ground/perigee/internal/config"
)

// errTaken protects a file that the receiver may not have read yet.
var errTaken = errors.New("the destination has another file of this name, which is left as it is")

// opener reads a file from its start.
type opener func() (io.ReadCloser, error)

// target is an open destination.
type target interface {
	// put makes a file appear whole or not at all. It succeeds if the same file is there.
	put(ctx context.Context, file File, open opener) error
	// tidy removes what interrupted attempts at these files left behind, as far as it may.
	tidy(files []File)
	close()
}

func connect(ctx context.Context, to config.Destination) (target, error) {
	switch {
	case to.SFTP != nil:
		return dialSFTP(ctx, to.SFTP)
	case to.Bucket != "":
		return openBucket(to.Bucket)
	}
	return openFolder(to.Folder)
}

// copyWhole fails unless the file has the size that the summary promised.
func copyWhole(ctx context.Context, w io.Writer, file File, open opener) error {
	content, err := open()
	if err != nil {
		return err
	}
	defer content.Close()
	n, err := io.Copy(w, &io.LimitedReader{R: untilDone{ctx, content}, N: file.Size + 1})
	if err == nil && n != file.Size {
		err = fmt.Errorf("the archive's copy does not have the %d bytes that were listed", file.Size)
	}
	return err
}

type untilDone struct {
	ctx context.Context
	r   io.Reader
}

func (u untilDone) Read(p []byte) (int, error) {
	if err := u.ctx.Err(); err != nil {
		return 0, err
	}
	return u.r.Read(p)
}

// checkSame returns errTaken unless there has the content of the file.
func checkSame(ctx context.Context, there io.Reader, file File, open opener) error {
	theirs, ours := sha256.New(), sha256.New()
	if _, err := io.Copy(theirs, io.LimitReader(untilDone{ctx, there}, file.Size+1)); err != nil {
		return err
	}
	if err := copyWhole(ctx, ours, file, open); err != nil {
		return err
	}
	if !bytes.Equal(theirs.Sum(nil), ours.Sum(nil)) {
		return errTaken
	}
	return nil
}
