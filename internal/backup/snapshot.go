// Package backup copies an archive that is in use to a folder or a bucket, and
// back. docs/archive-operations.md describes the format.
package backup

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/objects"
)

const (
	format          = 1
	snapshotsFolder = "snapshots"
	copiesFolder    = "objects"
)

// Snapshot lists all of an archive at one moment. Creating it is a backup's atomic step.
type Snapshot struct {
	Format  int       `json:"format"`
	Number  int       `json:"number"`
	Time    time.Time `json:"time"`
	Objects []Object  `json:"objects"`
}

// Object is one of an archive's objects.
type Object struct {
	Name string `json:"name"`
	Size int64  `json:"size"`
	// Checksum is the XXH64 of its bytes.
	Checksum uint64 `json:"checksum,string"`
}

// copyName depends on the bytes too, since a restored archive uses some names again.
func (o Object) copyName() string {
	return fmt.Sprintf("%s/%02x/%016x-%016x", copiesFolder, o.Checksum>>56, o.Checksum, xxhash.Sum64String(o.Name))
}

// Size is that of all the objects together.
func (s *Snapshot) Size() (size int64) {
	for _, o := range s.Objects {
		size += o.Size
	}
	return size
}

func snapshotName(number int) string { return fmt.Sprintf("%s/%012d.json", snapshotsFolder, number) }

// Numbers returns the numbers of a backup's snapshots, oldest first.
func Numbers(ctx context.Context, backup objects.Store) (numbers []int, err error) {
	names, err := backup.List(ctx, snapshotsFolder)
	for _, name := range names {
		number, _ := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(name, snapshotsFolder+"/"), ".json"))
		if number > 0 && name == snapshotName(number) {
			numbers = append(numbers, number)
		}
	}
	return numbers, err
}

// ReadSnapshot returns the snapshot of this number.
func ReadSnapshot(ctx context.Context, backup objects.Store, number int) (*Snapshot, error) {
	data, err := backup.Read(ctx, snapshotName(number))
	if err != nil {
		return nil, err
	}
	s, err := parseSnapshot(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", snapshotName(number), err)
	}
	return s, nil
}

func parseSnapshot(data []byte) (*Snapshot, error) {
	s := &Snapshot{}
	err := json.Unmarshal(data, s)
	if s.Format != format && (s.Format != 0 || err == nil) {
		return nil, fmt.Errorf("it has format %d, and this release reads format %d", s.Format, format)
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	for _, o := range s.Objects {
		if !fs.ValidPath(o.Name) || o.Size < 0 {
			return nil, fmt.Errorf("it is damaged: it lists %.200q with %d bytes", o.Name, o.Size)
		}
	}
	return s, nil
}
