package columnar

import (
	"github.com/parquet-go/parquet-go/format"
)

// Rows returns the number of rows in each row group.
func (f *File) Rows() []int {
	rows := make([]int, len(f.groups))
	for i := range f.groups {
		rows[i] = int(f.groups[i].NumRows)
	}
	return rows
}

// Metadata returns what Encode was given.
func (f *File) Metadata() map[string]string {
	metadata := map[string]string{}
	for _, pair := range f.metadata {
		metadata[pair.Key] = pair.Value
	}
	return metadata
}

// Fields returns the columns as the Table described them, in the order of IDs.
func (f *File) Fields() (fields []Field) {
	for i := 1; i < len(f.schema); i++ {
		position := len(fields)
		field := Field{ID: f.ids[position], Name: f.schema[i].Name, Shape: f.shapes[position]}
		if field.Shape == List {
			i = min(i+2, len(f.schema)-1)
		}
		field.Type = typeOf(&f.schema[i])
		field.Bounded = len(f.groups) > 0 && len(f.groups[0].Columns[position].MetaData.Statistics.MinValue) > 0
		fields = append(fields, field)
	}
	return fields
}

func typeOf(leaf *format.SchemaElement) Type {
	switch leaf.LogicalType.Value.(type) {
	case *format.IntType:
		return Unsigned
	case *format.TimestampType:
		return Timestamp
	case *format.StringType:
		return String
	}
	switch leaf.Type.V {
	case format.Float:
		return Float32
	case format.Double:
		return Float64
	case format.ByteArray:
		return Binary
	default:
		return Signed
	}
}
