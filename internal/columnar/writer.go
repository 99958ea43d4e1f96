package columnar

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	magic = "PAR1"
	// smallPage is the size up to which a Zstandard frame costs more than it saves.
	smallPage = 48
)

// Table is what a Writer writes.
type Table interface {
	Fields() []Field
	// Groups returns the number of rows in each row group. None may be empty.
	Groups() []int
	// Fill puts the values of one of Fields in one row group into an empty column.
	Fill(group int, field *Field, column *Column)
}

// Writer encodes files, and reuses its memory from one to the next.
type Writer struct {
	file         bytes.Buffer
	thrift       *thrift.Encoder
	zstd         *zstd.Encoder
	codec        pageCodec
	column       Column
	body, packed []byte
}

// NewWriter returns a Writer, for one goroutine at a time.
func NewWriter() *Writer {
	w := &Writer{}
	w.thrift = thrift.NewEncoder(new(thrift.CompactProtocol).NewWriter(&w.file))
	w.zstd, _ = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithAllLitEntropyCompression(true),
		zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false), zstd.WithWindowSize(1<<20)) // fails only for bad options
	return w
}

// Encode returns a Parquet file, which is valid until the next call.
func (w *Writer) Encode(table Table, metadata map[string]string) ([]byte, error) {
	w.file.Reset()
	w.file.WriteString(magic)
	fields := table.Fields()
	footer := format.FileMetaData{Version: 2, CreatedBy: "perigee"}
	footer.Schema = append(footer.Schema, format.SchemaElement{Name: "schema", NumChildren: thrift.New(int32(len(fields)))})
	for i := range fields {
		footer.Schema = fields[i].appendSchema(footer.Schema)
		footer.ColumnOrders = append(footer.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		footer.KeyValueMetadata = append(footer.KeyValueMetadata, format.KeyValue{Key: key, Value: metadata[key]})
	}
	for g, rows := range table.Groups() {
		group := format.RowGroup{NumRows: int64(rows), Columns: make([]format.ColumnChunk, len(fields))}
		for i := range fields {
			w.column.Reset()
			table.Fill(g, &fields[i], &w.column)
			if err := w.writeChunk(&fields[i], &group.Columns[i].MetaData); err != nil {
				return nil, fmt.Errorf("column %s: %w", fields[i].Name, err)
			}
			group.TotalByteSize += group.Columns[i].MetaData.TotalUncompressedSize
		}
		footer.RowGroups = append(footer.RowGroups, group)
		footer.NumRows += group.NumRows
	}
	start := w.file.Len()
	if err := w.thrift.Encode(&footer); err != nil {
		return nil, err
	}
	w.file.Write(binary.LittleEndian.AppendUint32(nil, uint32(w.file.Len()-start)))
	w.file.WriteString(magic)
	return w.file.Bytes(), nil
}

// writeChunk writes w.column as a column chunk of one page.
func (w *Writer) writeChunk(field *Field, meta *format.ColumnMetaData) error {
	body, entries, err := w.codec.encode(w.body[:0], field, &w.column)
	if err != nil {
		return err
	}
	w.body = body
	stored, codec := body, format.Uncompressed
	if len(body) > smallPage {
		if w.packed = w.zstd.EncodeAll(body, w.packed[:0]); len(w.packed) < len(body) {
			stored, codec = w.packed, format.Zstd
		}
	}
	start := w.file.Len()
	err = w.thrift.Encode(&format.PageHeader{
		Type: format.DataPage, UncompressedPageSize: int32(len(body)), CompressedPageSize: int32(len(stored)),
		CRC: int32(crc32.ChecksumIEEE(stored)),
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(entries), Encoding: field.Type.encoding(),
			DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		}),
	})
	header := w.file.Len() - start
	w.file.Write(stored)
	*meta = format.ColumnMetaData{
		Type: field.Type.physical(), Encoding: []format.Encoding{format.RLE, field.Type.encoding()},
		PathInSchema: field.path(), Codec: codec, NumValues: int64(entries), DataPageOffset: int64(start),
		TotalUncompressedSize: int64(header + len(body)), TotalCompressedSize: int64(header + len(stored)),
	}
	meta.Statistics.NullCount = int64(entries - w.column.Len())
	if words := w.column.Words; field.Bounded && len(words) > 0 {
		meta.Statistics.MinValue = binary.LittleEndian.AppendUint64(nil, uint64(slices.Min(words)))
		meta.Statistics.MaxValue = binary.LittleEndian.AppendUint64(nil, uint64(slices.Max(words)))
	}
	return err
}
