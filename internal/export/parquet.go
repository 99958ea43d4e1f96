package export

import (
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	batchRows = 4096
	// A row group, which is held in memory, ends at either limit.
	groupRows      = 1 << 20
	groupTextBytes = 16 << 20
	// maxExactInteger is where a double starts to skip integers.
	maxExactInteger = 1 << 53
)

// parquetWriter gives raw and value two columns each: a double for numbers, and
// raw_text or value_text for all that a double cannot say.
type parquetWriter struct {
	writer  *parquet.GenericWriter[any]
	columns []column
	leaves  []leaf
	// texts holds the bytes of the batch's text values.
	texts      []byte
	groupRows  int
	groupBytes int
}

// leaf collects one Parquet column of a batch.
type leaf struct {
	index  int
	values []parquet.Value
}

func (l *leaf) add(value parquet.Value) { l.values = append(l.values, value.Level(0, 0, l.index)) }
func (l *leaf) addOptional(value parquet.Value) {
	l.values = append(l.values, value.Level(0, 1, l.index))
}
func (l *leaf) addNull() { l.add(parquet.NullValue()) }

func newParquetWriter(w io.Writer, columns []column) *parquetWriter {
	label := parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
	group := parquet.Group{}
	var names []string
	add := func(name string, node parquet.Node) { group[name], names = node, append(names, name) }
	for _, c := range columns {
		switch c {
		case packetColumn:
			add(c.String(), parquet.Encoded(parquet.Int(64), &parquet.DeltaBinaryPacked))
		case timeColumn:
			add(c.String(), parquet.Optional(parquet.Encoded(parquet.Timestamp(parquet.Nanosecond), &parquet.DeltaBinaryPacked)))
		case rawColumn, valueColumn:
			add(c.String(), parquet.Optional(parquet.Leaf(parquet.DoubleType)))
			add(c.String()+"_text", parquet.Optional(parquet.String()))
		default:
			add(c.String(), label)
		}
	}
	schema := parquet.NewSchema("samples", group)
	p := &parquetWriter{writer: parquet.NewGenericWriter[any](w, schema, parquet.Compression(&parquet.Snappy)), columns: columns}
	for _, name := range names {
		found, _ := schema.Lookup(name)
		p.leaves = append(p.leaves, leaf{index: found.ColumnIndex})
	}
	return p
}

func (p *parquetWriter) Write(row *Row) error {
	leaves := p.leaves
	for _, c := range p.columns {
		start := len(p.texts)
		switch c {
		case packetColumn:
			leaves[0].add(parquet.Int64Value(row.Packet))
		case timeColumn:
			if row.Untimed {
				leaves[0].addNull()
			} else {
				leaves[0].addOptional(parquet.Int64Value(row.Time.UTC().UnixNano()))
			}
		case rawColumn, valueColumn:
			p.addScalar(&leaves[0], &leaves[1], row, c)
			leaves = leaves[1:]
		case parameterColumn:
			p.texts = row.AppendName(p.texts)
			leaves[0].add(parquet.ByteArrayValue(p.texts[start:]))
		default:
			p.texts = append(p.texts, row.label(c)...)
			leaves[0].add(parquet.ByteArrayValue(p.texts[start:]))
		}
		leaves = leaves[1:]
	}
	if len(p.leaves[0].values) < batchRows && len(p.texts) < groupTextBytes {
		return nil
	}
	return p.flush()
}

func (p *parquetWriter) addScalar(number, text *leaf, row *Row, c column) {
	scalar := row.Raw
	if c == valueColumn {
		if scalar = row.Value; row.Status&record.NoValue != 0 {
			number.addNull()
			text.addNull()
			return
		}
	}
	value, isNumber := scalar.Float()
	if isNumber {
		number.addOptional(parquet.DoubleValue(value))
	} else {
		number.addNull()
	}
	isInteger := scalar.Kind == record.Unsigned || scalar.Kind == record.Signed
	if scalar.Kind == record.Float32 || scalar.Kind == record.Float64 || isInteger && max(value, -value) < maxExactInteger {
		text.addNull()
		return
	}
	start := len(p.texts)
	if c == valueColumn {
		p.texts = row.AppendValue(p.texts)
	} else {
		p.texts = scalar.AppendText(p.texts)
	}
	text.addOptional(parquet.ByteArrayValue(p.texts[start:]))
}

func (p *parquetWriter) flush() error {
	p.groupRows += len(p.leaves[0].values)
	p.groupBytes += len(p.texts)
	writers := p.writer.ColumnWriters()
	for i := range p.leaves {
		l := &p.leaves[i]
		if _, err := writers[l.index].WriteRowValues(l.values); err != nil {
			return err
		}
		l.values = l.values[:0]
	}
	p.texts = p.texts[:0]
	if p.groupRows < groupRows && p.groupBytes < groupTextBytes {
		return nil
	}
	p.groupRows, p.groupBytes = 0, 0
	return p.writer.Flush()
}

func (p *parquetWriter) Close() error {
	if err := p.flush(); err != nil {
		return err
	}
	return p.writer.Close()
}
