package store

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A large file of values has an index, which docs/queries.md describes. It lets a query
// find a column without parsing the footer, and a plot sum up a row group without reading it.
const (
	indexFormat = 1
	// indexRows is the size from which an index saves more than it costs.
	indexRows = 4096
)

// indexer watches a table's columns go by as they are written.
type indexer struct {
	columnar.Table
	dict         *record.Dictionary
	summing      bool
	receivedLast int64

	// These are copies of the columns of the current group that a summary needs, and of its current field.
	times, streams []int64
	held           [roles]columnar.Column
	has            [roles]bool
	last           map[uint32]int32 // each field's last column
	// summaries has an entry for each group, under the id of a value column or of the stream column.
	summaries map[int32][][]byte
}

// encodeIndexed is Encode for a table whose rows are sorted. For values, which have a
// dictionary, it adds the index and sets f.Index and f.ReceivedLast.
func encodeIndexed(w *columnar.Writer, table columnar.Table, metadata map[string]string, f *file, dict *record.Dictionary) ([]byte, error) {
	if dict == nil {
		return w.Encode(table, metadata)
	}
	rows := 0
	for _, n := range table.Groups() {
		rows += n
	}
	x := &indexer{Table: table, dict: dict, summing: rows >= indexRows || len(table.Groups()) > 1, summaries: map[int32][][]byte{}}
	data, err := w.Encode(x, metadata)
	if f.ReceivedLast, f.Index = x.receivedLast, nil; err != nil || !x.summing {
		return data, err
	}
	index, directory, err := x.encode(data)
	if err != nil {
		return nil, err
	}
	data, offset := columnar.Embed(data, index)
	f.Index = &[2]int64{offset + int64(directory), int64(len(index) - directory)}
	return data, nil
}

// Fill implements columnar.Table.
func (x *indexer) Fill(group int, field *columnar.Field, c *columnar.Column) {
	x.Table.Fill(group, field, c)
	if field.ID == columnReceived && len(c.Words) > 0 {
		x.receivedLast = max(x.receivedLast, slices.Max(c.Words))
	}
	if !x.summing {
		return
	}
	switch field.ID {
	case columnTime:
		x.times = append(x.times[:0], c.Words...)
	case columnStream:
		x.streams = append(x.streams[:0], c.Words...)
		x.summaries[columnStream] = append(x.summaries[columnStream], []byte{x.copies()})
	}
	if field.ID < firstFieldColumn {
		return
	}
	id, r := splitColumn(field.ID)
	if !Plottable(&x.dict.Fields[id]) {
		return
	}
	if r == roleValue || r == roleStatus || r == roleOffset {
		held := &x.held[r]
		held.Words, held.Ends, x.has[r] = append(held.Words[:0], c.Words...), append(held.Ends[:0], c.Ends...), true
	}
	if x.endsField(field.ID) {
		x.sum(id)
	}
}

// endsField reports whether a column is the last of its field's.
func (x *indexer) endsField(column int32) bool {
	if x.last == nil {
		x.last = map[uint32]int32{}
		for _, field := range x.Fields() {
			if id, _ := splitColumn(field.ID); field.ID >= firstFieldColumn {
				x.last[id] = field.ID
			}
		}
	}
	id, _ := splitColumn(column)
	return x.last[id] == column
}

func (x *indexer) sum(id uint32) {
	var columns [roles]*columnar.Column
	for r, has := range x.has {
		if has {
			columns[r] = &x.held[r]
		}
	}
	if x.has = [roles]bool{}; columns[roleValue] == nil {
		return
	}
	p := newPoints(&x.dict.Fields[id], x.times, columns[roleValue], columns[roleStatus], columns[roleOffset])
	t, _ := tallyOf(p.times, p.values)
	summary, _ := binary.Append(nil, binary.LittleEndian, &t) // its size is fixed
	column := fieldColumn(id, roleValue)
	x.summaries[column] = append(x.summaries[column], summary)
}

// copies is 1 if two streams have a packet at the same time in the group, since one may then be a copy.
func (x *indexer) copies() byte {
	for i := 1; i < len(x.streams); i++ {
		if x.streams[i] != x.streams[i-1] && x.times[i] == x.times[i-1] {
			return 1
		}
	}
	return 0
}

// encode returns the index of an encoded file, and where in it the directory starts.
func (x *indexer) encode(data []byte) (index []byte, directoryAt int, err error) {
	opened, err := columnar.Open(func(p []byte, offset int64) error {
		_, err := bytes.NewReader(data).ReadAt(p, offset)
		return err
	}, int64(len(data)))
	if err != nil {
		return nil, 0, err
	}
	directory, groups := []byte{indexFormat}, len(x.Groups())
	for position, id := range opened.IDs() {
		start := len(index)
		for group := range groups {
			location, err := opened.Location(group, position)
			if err != nil {
				return nil, 0, err
			}
			var summary []byte
			if summaries := x.summaries[id]; summaries != nil {
				summary = summaries[group]
			}
			index = appendSized(appendSized(index, location), summary)
		}
		index = seal(index, start)
		directory = binary.AppendUvarint(binary.AppendUvarint(directory, uint64(id)), uint64(len(index)-start))
	}
	return append(index, seal(directory, 0)...), len(index), nil
}

func appendSized(dst, data []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(data))), data...)
}

// seal adds the checksum of data[start:].
func seal(data []byte, start int) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data[start:]))
}
