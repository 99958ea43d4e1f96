package columnar

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Location returns all that ReadLocated needs to read one row group of the
// column at a position in f.IDs. A footer describes every column, and so takes
// far longer to parse than a few columns take to read.
func (f *File) Location(group, position int) ([]byte, error) {
	meta := f.groups[group].Columns[position].MetaData
	meta.PathInSchema, meta.Statistics = []string{}, format.Statistics{}
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &meta)
	return append([]byte{byte(f.shapes[position])}, encoded...), err
}

// ReadLocated is Read without the footer, for a row group of so many rows in a file of this size.
func (r *Reader) ReadLocated(readAt func(p []byte, offset int64) error, size int64, rows int, location []byte) (*Column, error) {
	if len(location) == 0 || Shape(location[0]) > List || rows <= 0 {
		return nil, errDamaged
	}
	group := format.RowGroup{NumRows: int64(rows), Columns: make([]format.ColumnChunk, 1)}
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), location[1:], &group.Columns[0].MetaData); err != nil {
		return nil, errors.Join(errDamaged, err)
	}
	return r.Read(&File{readAt: readAt, size: size, ids: []int32{0}, shapes: []Shape{Shape(location[0])}, groups: []format.RowGroup{group}}, 0, 0)
}

// Embed puts extra between an encoded file's row groups and its footer, where
// Parquet readers do not look, and returns its offset.
func Embed(file, extra []byte) (extended []byte, offset int64) {
	footer := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
	return slices.Insert(file, footer, extra...), int64(footer)
}
