// Package columnar writes and reads Parquet a whole column at a time, with
// parquet-go's encodings and file structures. That library's own writer and
// reader keep buffers for every column and box each value, which tables with
// thousands of columns cannot afford. The reader is for this writer's files only.
package columnar

import (
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Type is the type of a column's values.
type Type uint8

// The types.
const (
	Signed Type = iota
	Unsigned
	Timestamp // nanoseconds since 1970, without leap seconds
	Float32   // the bits of a float64 that a float32 holds exactly
	Float64   // the bits of a float64
	String
	Binary
)

// Shape says how many values each row has in a column.
type Shape uint8

// The shapes.
const (
	One Shape = iota
	Optional
	List
)

// Field describes a column.
type Field struct {
	// ID is the Parquet field id, by which a Reader finds the column.
	ID    int32
	Name  string
	Type  Type
	Shape Shape
	// Bounded stores the least and greatest of a signed column in each row
	// group, so that other readers can skip groups.
	Bounded bool
}

// Column holds the values of one field in one row group.
type Column struct {
	// Words holds numbers.
	Words []int64
	// Bytes holds strings or binaries, of which the i-th is Bytes[Offsets[i]:Offsets[i+1]].
	Bytes   []byte
	Offsets []uint32
	// Ends gives the number of values up to the end of each row. It is empty for shape One.
	Ends []uint32
}

// Reset empties c and keeps its memory.
func (c *Column) Reset() {
	*c = Column{c.Words[:0], c.Bytes[:0], append(c.Offsets[:0], 0), c.Ends[:0]}
}

// AppendBlob adds a string or a binary.
func (c *Column) AppendBlob(data []byte) {
	c.Bytes = append(c.Bytes, data...)
	c.Offsets = append(c.Offsets, uint32(len(c.Bytes)))
}

// Blob returns the i-th string or binary.
func (c *Column) Blob(i int) []byte { return c.Bytes[c.Offsets[i]:c.Offsets[i+1]] }

// Len returns the number of values.
func (c *Column) Len() int { return max(len(c.Words), len(c.Offsets)-1) }

// EndRow closes a row of an Optional or a List.
func (c *Column) EndRow() { c.Ends = append(c.Ends, uint32(c.Len())) }

// Row returns the range of values that belong to a row.
func (c *Column) Row(row int) (start, end int) {
	switch {
	case len(c.Ends) == 0:
		return row, row + 1
	case row == 0:
		return 0, int(c.Ends[0])
	default:
		return int(c.Ends[row-1]), int(c.Ends[row])
	}
}

func (t Type) physical() format.Type {
	switch t {
	case Float32:
		return format.Float
	case Float64:
		return format.Double
	case String, Binary:
		return format.ByteArray
	default:
		return format.Int64
	}
}

func (t Type) encoding() format.Encoding {
	switch t {
	case Float32, Float64:
		return format.ByteStreamSplit
	case String, Binary:
		return format.DeltaLengthByteArray
	default:
		return format.DeltaBinaryPacked
	}
}

func (f *Field) path() []string {
	if f.Shape == List {
		return []string{f.Name, "list", "element"}
	}
	return []string{f.Name}
}

// appendSchema follows parquet-format's LogicalTypes.md, whose lists have three levels.
func (f *Field) appendSchema(schema []format.SchemaElement) []format.SchemaElement {
	leaf := format.SchemaElement{Name: f.Name, FieldID: f.ID, Type: thrift.New(f.Type.physical()), RepetitionType: thrift.New(format.Required)}
	switch f.Type {
	case Unsigned:
		leaf.ConvertedType, leaf.LogicalType.Value = thrift.New(deprecated.Uint64), &format.IntType{BitWidth: 64}
	case Timestamp:
		leaf.LogicalType.Value = &format.TimestampType{Unit: format.TimeUnit{Value: &format.NanoSeconds{}}}
	case String:
		leaf.ConvertedType, leaf.LogicalType.Value = thrift.New(deprecated.UTF8), &format.StringType{}
	}
	switch f.Shape {
	case Optional:
		leaf.RepetitionType = thrift.New(format.Optional)
	case List:
		one := thrift.New[int32](1)
		schema = append(schema,
			format.SchemaElement{
				Name: f.Name, FieldID: f.ID, NumChildren: one, RepetitionType: thrift.New(format.Required),
				ConvertedType: thrift.New(deprecated.List), LogicalType: format.LogicalType{Value: &format.ListType{}},
			},
			format.SchemaElement{Name: "list", NumChildren: one, RepetitionType: thrift.New(format.Repeated)})
		leaf.Name, leaf.FieldID = "element", 0
	}
	return append(schema, leaf)
}
