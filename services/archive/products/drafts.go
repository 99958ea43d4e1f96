package products

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"os"
	"path/filepath"

	"github.com/perigee-ground/perigee/internal/api"
)

// draftBytes bounds what all the drafts of a set hold in memory.
const draftBytes = 4 << 20

// drafts is a set's files while they grow, in a temporary folder. None is kept
// open, as a pass can have thousands.
type drafts struct {
	dir      string
	all      []*draft
	buffered int
}

type draft struct {
	api.ProductFile
	of *drafts
	// housekeeping puts the file in the zip archive.
	housekeeping bool
	digest       hash.Hash
	pending      []byte
	onDisk       bool
}

func (d *drafts) add(name, kind string, housekeeping bool) *draft {
	f := &draft{ProductFile: api.ProductFile{Name: name, Kind: kind}, of: d, housekeeping: housekeeping, digest: sha256.New()}
	d.all = append(d.all, f)
	return f
}

func (f *draft) path() string { return filepath.Join(f.of.dir, f.Name) }

func (f *draft) Write(p []byte) (int, error) {
	f.pending, f.Size = append(f.pending, p...), f.Size+int64(len(p))
	if f.of.buffered += len(p); f.of.buffered < draftBytes {
		return len(p), nil
	}
	return len(p), f.of.flush()
}

func (f *draft) put(p []byte) error {
	_, err := f.Write(p)
	return err
}

// flush brings the files on disk, and their digests, up to date.
func (d *drafts) flush() error {
	for _, f := range d.all {
		if f.onDisk && len(f.pending) == 0 {
			continue
		}
		file, err := os.OpenFile(f.path(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		if err != nil {
			return err
		}
		_, err = file.Write(f.pending)
		if err := errors.Join(err, file.Close()); err != nil {
			return err
		}
		f.digest.Write(f.pending)
		f.SHA256, f.pending, f.onDisk = hex.EncodeToString(f.digest.Sum(nil)), nil, true
	}
	d.buffered = 0
	return nil
}
