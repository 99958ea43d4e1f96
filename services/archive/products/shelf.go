package products

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// format is the version of the records that the shelf holds.
const format = 1

// The folders under products/<spacecraft>.
const (
	startedFolder = "started"
	endedFolder   = "contacts"
	dueFolder     = "due"
	setsFolder    = "sets"
	filesFolder   = "files"
	stampsFolder  = "stamps"
)

// plainName is what may become a part of an object's name.
var plainName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,199}$`)

// shelf is the archive's folder of contacts and products.
type shelf struct{ objects.Store }

func folderOf(spacecraft, folder string) string { return path.Join("products", spacecraft, folder) }

func recordName(spacecraft, folder, id string) string {
	return path.Join(folderOf(spacecraft, folder), id+".json")
}

func fileName(spacecraft, set, name string) string {
	return path.Join(folderOf(spacecraft, filesFolder), set, name)
}

// put leaves a record that is already there as it is.
func (s shelf) put(ctx context.Context, name string, record any) error {
	text, err := json.Marshal(record)
	if err != nil {
		return err
	}
	if err = s.Create(ctx, name, text); errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

func read[Record any](ctx context.Context, s shelf, name string) (record Record, err error) {
	text, err := s.Read(ctx, name)
	if err != nil {
		return record, err
	}
	var head struct{ Format int }
	if err := errors.Join(json.Unmarshal(text, &head), json.Unmarshal(text, &record)); err != nil {
		return record, fmt.Errorf("%s: %w", name, err)
	}
	if head.Format != format {
		return record, fmt.Errorf("%s has format %d, and this release reads format %d", name, head.Format, format)
	}
	return record, nil
}

// readAll returns a folder's records in the order of their ids, which start with a time.
func readAll[Record any](ctx context.Context, s shelf, spacecraft, folder string) ([]Record, error) {
	names, err := s.List(ctx, folderOf(spacecraft, folder))
	if err != nil {
		return nil, err
	}
	records := []Record{}
	for _, name := range names {
		if path.Ext(name) != ".json" {
			continue
		}
		if record, err := read[Record](ctx, s, name); err == nil {
			records = append(records, record)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return records, nil
}

const stampLayout = "20060102T150405Z"

// claimStamp returns a second, now or soon after, that is in the names of no other set.
func (s shelf) claimStamp(ctx context.Context, spacecraft string) (tai.Time, error) {
	for at := time.Now().UTC().Truncate(time.Second); ; at = at.Add(time.Second) {
		err := s.Create(ctx, path.Join(folderOf(spacecraft, stampsFolder), at.Format(stampLayout)), []byte{'\n'})
		if !errors.Is(err, fs.ErrExist) {
			return tai.FromUTC(at), err
		}
	}
}

func (s shelf) open(ctx context.Context, spacecraft, set, name string, size int64) io.Reader {
	readAt := objects.ReaderAt(func(p []byte, offset int64) error { return s.ReadAt(ctx, fileName(spacecraft, set, name), p, offset) })
	return bufio.NewReaderSize(io.NewSectionReader(readAt, 0, size), int(min(size, 4<<20)))
}

// sweep deletes what an attempt that was cut short left beside a set's files.
func (s shelf) sweep(ctx context.Context, set *api.ProductSet) error {
	names, err := s.List(ctx, fileName(set.Spacecraft, set.ID, ""))
	for _, name := range names {
		if !slices.ContainsFunc(set.Files, func(f api.ProductFile) bool { return f.Name == path.Base(name) }) {
			err = errors.Join(err, s.Delete(ctx, name))
		}
	}
	return err
}
