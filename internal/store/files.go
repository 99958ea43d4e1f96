package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/columnar"
)

// fileName has a random part, which keeps two would-be writers from using one name.
func fileName(folder, prefix string, commit uint64) string {
	return fmt.Sprintf("%s/%s%012d-%016x.parquet", folder, prefix, commit, rand.Uint64())
}

// writeTable sorts a table's rows and writes them as a file.
func (s *Store) writeTable(ctx context.Context, writer *columnar.Writer, name string, from lineage, key tableKey, t *table) (*file, error) {
	metadata := map[string]string{"perigee.format": strconv.Itoa(formatVersion), "perigee.spacecraft": key.Spacecraft}
	if t.dict != nil {
		if err := s.saveDictionary(ctx, key.Database, t.dict); err != nil {
			return nil, err
		}
		metadata["perigee.container"] = key.Container
	}
	sheet := newSheet(key, t)
	if from.Kind == Frames {
		nameFrameColumns(sheet.fields)
	}
	if sheet.message != nil {
		metadata["perigee.message"] = string(sheet.message.FullName())
	}
	data, err := encodeIndexed(writer, sheet, metadata, sheet.file, sheet.dict)
	if err != nil {
		return nil, err
	}
	f := sheet.file
	f.Name, f.lineage = name, from
	return f, s.createFile(ctx, f, data)
}

func (s *Store) createFile(ctx context.Context, f *file, data []byte) error {
	f.Size, f.Checksum = int64(len(data)), xxhash.Sum64(data)
	return s.objects.Create(ctx, f.Name, data)
}

func retiredName(name string) string { return retiredFolder + "/" + name }

// readAt reads from a Parquet file, even if it has been retired since it was listed.
func (s *Store) readAt(ctx context.Context, name string, p []byte, offset int64) error {
	err := s.objects.ReadAt(ctx, name, p, offset)
	if errors.Is(err, fs.ErrNotExist) {
		if again := s.objects.ReadAt(ctx, retiredName(name), p, offset); !errors.Is(again, fs.ErrNotExist) {
			return again
		}
	}
	return err
}

// readFile is readAt for a whole file.
func (s *Store) readFile(ctx context.Context, name string) ([]byte, error) {
	data, err := s.objects.Read(ctx, name)
	if errors.Is(err, fs.ErrNotExist) {
		if data, again := s.objects.Read(ctx, retiredName(name)); !errors.Is(again, fs.ErrNotExist) {
			return data, again
		}
	}
	return data, err
}
