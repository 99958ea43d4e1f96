package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/columnar"
)

// mergedPrefix starts the names of the files that compaction writes. Their number is that of an upkeep commit.
const mergedPrefix = "m"

var errUnreadable = errors.New("cannot be compacted; see perigee archive verify")

// rewrite replaces a batch of files with sorted ones, in one commit.
func (c *compaction) rewrite(ctx context.Context, batch []*segment) (err error) {
	if c.writer == nil {
		c.writer = columnar.NewWriter()
	}
	var change commit
	var counts Compacted
	if batch[0].Kind == Values {
		change.Files, err = c.mergeValues(ctx, batch, &counts)
	} else {
		change.Files, err = c.mergeRows(ctx, batch, &counts)
	}
	if err != nil {
		return err
	}
	for _, s := range batch {
		change.Removed = append(change.Removed, s.Name)
	}
	if err := c.commit(ctx, change); err != nil {
		return err
	}
	c.Read, c.Written = c.Read+len(batch), c.Written+len(change.Files)
	c.Repeats, c.Moved, c.Expired = c.Repeats+counts.Repeats, c.Moved+counts.Moved, c.Expired+counts.Expired
	return c.store.retire(ctx, change.Removed)
}

func (c *compaction) newName(from lineage, key tableKey) string {
	return fileName(from.folder(key), mergedPrefix, c.head.number+1)
}

// loaded is a file in memory, with every column of every row group decoded on demand.
type loaded struct {
	*columnar.File
	reader *columnar.Reader
}

// load reads a whole file and checks it, so that damage is never written again under a new checksum.
func (s *Store) load(ctx context.Context, f *file, reader *columnar.Reader) (*loaded, error) {
	data, err := s.readFile(ctx, f.Name)
	if err != nil {
		return nil, err
	}
	if int64(len(data)) != f.Size {
		return nil, fmt.Errorf("it has %d bytes, and the log says %d", len(data), f.Size)
	}
	if xxhash.Sum64(data) != f.Checksum {
		return nil, errors.New("its checksum is wrong")
	}
	opened, err := columnar.Open(func(p []byte, offset int64) error {
		if offset < 0 || offset > f.Size || copy(p, data[offset:]) < len(p) {
			return errors.New("its footer points outside it")
		}
		return nil
	}, f.Size)
	if err != nil {
		return nil, err
	}
	if !slices.EqualFunc(opened.Rows(), f.Groups, func(rows int, g group) bool { return rows == g.Rows }) {
		return nil, fmt.Errorf("its row groups have %v rows, and the log says %d in %d groups", opened.Rows(), f.span().Rows, len(f.Groups))
	}
	return &loaded{opened, reader}, nil
}

// columns is one row group, by field id.
type columns map[int32]*columnar.Column

// group decodes a row group, and its rows' places.
func (l *loaded) group(index int) (all columns, places []place, err error) {
	all = make(columns, len(l.IDs()))
	for position, id := range l.IDs() {
		if all[id], err = l.reader.Read(l.File, index, position); err != nil {
			return nil, nil, err
		}
	}
	times := all[columnTime]
	if times == nil {
		times = all[columnReceived]
	}
	for _, id := range []int32{columnReceived, columnStream, columnLane, columnOrdinal} {
		if all[id] == nil {
			return nil, nil, fmt.Errorf("the column with field id %d is missing", id)
		}
	}
	return all, placesOf(times, all[columnReceived], all[columnStream], all[columnLane], all[columnOrdinal]), nil
}

// eachGroup calls visit with each row group of a batch, and the rows in it that are kept.
func (c *compaction) eachGroup(ctx context.Context, batch []*segment, counts *Compacted, visit func(*segment, *loaded, columns, []place, []int)) error {
	v, cutoff := c.views[viewKey{batch[0].Kind, batch[0].Spacecraft}], c.cutoff(batch[0].Kind)
	for _, s := range batch {
		l, err := c.store.load(ctx, s.file, &v.reader)
		for group := 0; err == nil && group < len(s.Groups); group++ {
			var all columns
			var places []place
			if all, places, err = l.group(group); err != nil {
				break
			}
			kept := make([]int, 0, len(places))
			for row, at := range places {
				switch {
				case at.received < cutoff:
					counts.Expired++
				case v.superseded(s, at.id) || s.Kind == Values && v.hides(s, at.id):
					counts.Repeats++
				default:
					kept = append(kept, row)
				}
			}
			visit(s, l, all, places, kept)
		}
		if err != nil {
			return fmt.Errorf("%s %w: %w", s.Name, errUnreadable, err)
		}
	}
	return ctx.Err()
}

// split cuts sorted rows into as few even parts as keep each within a file's weight.
func split[T any](rows []T, weight, limit int64) [][]T {
	if len(rows) == 0 {
		return nil
	}
	parts := int((weight + limit - 1) / limit)
	return slices.Collect(slices.Chunk(rows, (len(rows)+parts-1)/parts))
}
