package store

import (
	"context"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/internal/columnar"
)

// picked is a row of a decoded row group.
type picked struct {
	*place
	from *columns
	row  int
}

// mergeRows merges packets, frames or logged records column by column, whatever their columns are.
func (c *compaction) mergeRows(ctx context.Context, batch []*segment, counts *Compacted) (files []*file, err error) {
	from, key := batch[0].lineage, batch[0].tableKey
	v := c.views[viewKey{from.Kind, key.Spacecraft}]
	var fields []columnar.Field
	var metadata map[string]string
	var own, copies []picked
	err = c.eachGroup(ctx, batch, counts, func(s *segment, l *loaded, all columns, places []place, kept []int) {
		// A later release may have added columns.
		for _, field := range l.Fields() {
			if !slices.ContainsFunc(fields, func(f columnar.Field) bool { return f.ID == field.ID }) {
				fields = append(fields, field)
			}
		}
		metadata = l.Metadata()
		for _, row := range kept {
			if at := (picked{&places[row], &all, row}); !s.Copies && v.hides(s, at.id) {
				copies = append(copies, at)
			} else {
				own = append(own, at)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	counts.Moved = len(copies)
	for i, rows := range [][]picked{own, copies} {
		from.Copies = from.Copies || i == 1
		slices.SortStableFunc(rows, func(a, b picked) int { return a.compare(b.place) })
		for _, part := range split(rows, weightOf(batch), c.store.fileBytes) {
			f := &file{Name: c.newName(from, key), lineage: from, tableKey: key}
			data, err := c.writer.Encode(newCollage(f, fields, part), metadata)
			if err == nil {
				err = c.store.createFile(ctx, f, data)
			}
			if err != nil {
				return nil, err
			}
			files = append(files, f)
		}
	}
	return files, nil
}

// collage is a columnar.Table of rows from other files.
type collage struct {
	fields []columnar.Field
	groups [][]picked
}

// newCollage also describes the rows in f.
func newCollage(f *file, fields []columnar.Field, rows []picked) *collage {
	c, holds := &collage{fields: fields}, map[uint32]bool{}
	for len(rows) > 0 {
		bounds := group{First: int64(rows[0].time), Received: int64(rows[0].received)}
		for size := 0; bounds.Rows < min(len(rows), groupRows) && size < groupBytes; bounds.Rows++ {
			r := rows[bounds.Rows]
			bounds.Last, bounds.Received = int64(r.time), min(bounds.Received, int64(r.received))
			f.addStream(r.id.Stream)
			class, data := (*r.from)[columnAPID], (*r.from)[columnPacket]
			if class == nil {
				class, data = (*r.from)[columnClass], (*r.from)[columnRecord]
			}
			holds[uint32(class.Words[r.row])], size = true, size+len(data.Blob(r.row))
		}
		f.Groups, c.groups, rows = append(f.Groups, bounds), append(c.groups, rows[:bounds.Rows]), rows[bounds.Rows:]
	}
	f.Holds = toRanges(slices.Collect(maps.Keys(holds)))
	return c
}

// Fields implements columnar.Table.
func (c *collage) Fields() []columnar.Field { return c.fields }

// Groups implements columnar.Table.
func (c *collage) Groups() (rows []int) {
	for _, g := range c.groups {
		rows = append(rows, len(g))
	}
	return rows
}

// Fill implements columnar.Table.
func (c *collage) Fill(group int, field *columnar.Field, out *columnar.Column) {
	isBlob := field.Type == columnar.String || field.Type == columnar.Binary
	var from *columns
	var in *columnar.Column
	for _, r := range c.groups[group] {
		if r.from != from {
			from, in = r.from, (*r.from)[field.ID]
		}
		switch {
		case in != nil:
			for i, end := in.Row(r.row); i < end; i++ {
				if isBlob {
					out.AppendBlob(in.Blob(i))
				} else {
					out.Words = append(out.Words, in.Words[i])
				}
			}
		case field.Shape != columnar.One:
		case isBlob:
			out.AppendBlob(nil)
		default:
			out.Words = append(out.Words, 0)
		}
		if field.Shape != columnar.One {
			out.EndRow()
		}
	}
}
