package columnar

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/parquet-go/parquet-go/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Reader reads columns from any number of files, with one set of buffers. The
// zero value is ready, for one goroutine at a time.
type Reader struct {
	zstd        zstd.Codec
	codec       pageCodec
	chunk, body []byte
}

// File is an open file's index.
type File struct {
	readAt func(p []byte, offset int64) error
	size   int64
	ids    []int32
	shapes []Shape
	groups []format.RowGroup

	schema   []format.SchemaElement
	metadata []format.KeyValue
}

// Open reads the footer of a file of this size.
func Open(readAt func(p []byte, offset int64) error, size int64) (*File, error) {
	var tail [8]byte
	if err := readAt(tail[:], size-8); err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if string(tail[4:]) != magic || length > size-8 {
		return nil, errDamaged
	}
	data := make([]byte, length)
	if err := readAt(data, size-8-length); err != nil {
		return nil, err
	}
	var footer format.FileMetaData
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), data, &footer); err != nil {
		return nil, errors.Join(errDamaged, err)
	}
	f := &File{readAt: readAt, size: size, groups: footer.RowGroups, schema: footer.Schema, metadata: footer.KeyValueMetadata}
	for i := 1; i < len(footer.Schema); i++ {
		element, shape := &footer.Schema[i], One
		if element.NumChildren.Valid {
			shape, i = List, i+2
		} else if element.RepetitionType.V == format.Optional {
			shape = Optional
		}
		f.ids, f.shapes = append(f.ids, element.FieldID), append(f.shapes, shape)
	}
	for _, group := range f.groups {
		if len(group.Columns) != len(f.ids) || group.NumRows <= 0 {
			return nil, errDamaged
		}
	}
	return f, nil
}

// IDs returns the field id of each column.
func (f *File) IDs() []int32 { return f.ids }

// Read returns one row group of the column at a position in f.IDs.
func (r *Reader) Read(f *File, group, position int) (*Column, error) {
	if group >= len(f.groups) {
		return nil, errDamaged
	}
	meta := &f.groups[group].Columns[position].MetaData
	size := meta.TotalCompressedSize
	if size < 0 || size > f.size {
		return nil, errDamaged
	}
	r.chunk = slices.Grow(r.chunk[:0], int(size))[:size]
	if err := f.readAt(r.chunk, meta.DataPageOffset); err != nil {
		return nil, err
	}
	var header format.PageHeader
	input := new(thrift.CompactProtocol).NewReaderFromBytes(r.chunk)
	if err := thrift.NewDecoder(input).Decode(&header); err != nil {
		return nil, errors.Join(errDamaged, err)
	}
	body := r.chunk[input.BytesRead():]
	if int32(crc32.ChecksumIEEE(body)) != header.CRC {
		return nil, fmt.Errorf("%w: wrong checksum at byte %d", errDamaged, meta.DataPageOffset)
	}
	// The header and the footer have no checksum, so each vouches for the other.
	entries, rows := int64(header.DataPageHeader.V.NumValues), f.groups[group].NumRows
	if entries != meta.NumValues || rows > entries {
		return nil, errDamaged
	}
	if meta.Codec == format.Zstd {
		var err error
		if r.body, err = r.zstd.Decode(r.body[:0], body); err != nil {
			return nil, errors.Join(errDamaged, err)
		}
		body = r.body
	}
	return r.codec.decode(body, meta.Type, f.shapes[position], int(entries), int(rows))
}
