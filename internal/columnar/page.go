package columnar

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

var errDamaged = errors.New("damaged Parquet data")

// pageCodec turns a Column into the body of a version 1 data page, and back.
type pageCodec struct {
	integers delta.BinaryPackedEncoding
	blobs    delta.LengthByteArrayEncoding
	floats   bytestreamsplit.Encoding

	repeats, defined, encoded []byte
	singles                   []float32
	doubles                   []float64
}

// encode also returns Parquet's num_values, which counts each empty row as one.
func (p *pageCodec) encode(dst []byte, field *Field, c *Column) (body []byte, entries int, err error) {
	entries = c.Len()
	if field.Shape != One {
		p.setLevels(c)
		entries = len(p.defined)
		if field.Shape == List {
			dst = p.appendLevels(dst, p.repeats)
		}
		dst = p.appendLevels(dst, p.defined)
	}
	switch field.Type {
	case Float32:
		p.singles = p.singles[:0]
		for _, word := range c.Words {
			p.singles = append(p.singles, float32(math.Float64frombits(uint64(word))))
		}
		p.encoded, err = p.floats.EncodeFloat(p.encoded[:0], p.singles)
	case Float64:
		p.doubles = p.doubles[:0]
		for _, word := range c.Words {
			p.doubles = append(p.doubles, math.Float64frombits(uint64(word)))
		}
		p.encoded, err = p.floats.EncodeDouble(p.encoded[:0], p.doubles)
	case String, Binary:
		p.encoded, err = p.blobs.EncodeByteArray(p.encoded[:0], c.Bytes, c.Offsets)
	default:
		p.encoded, err = p.integers.EncodeInt64(p.encoded[:0], c.Words)
	}
	return append(dst, p.encoded...), entries, err
}

func (p *pageCodec) setLevels(c *Column) {
	p.repeats, p.defined = p.repeats[:0], p.defined[:0]
	for row := range c.Ends {
		start, end := c.Row(row)
		p.repeats, p.defined = append(p.repeats, 0), append(p.defined, byte(min(end-start, 1)))
		for range end - start - 1 {
			p.repeats, p.defined = append(p.repeats, 1), append(p.defined, 1)
		}
	}
}

func (p *pageCodec) appendLevels(dst, levels []byte) []byte {
	p.encoded, _ = (&rle.Encoding{BitWidth: 1}).EncodeLevels(p.encoded, levels) // fails only for a bad width
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(p.encoded))), p.encoded...)
}

func (p *pageCodec) decode(body []byte, physical format.Type, shape Shape, entries, rows int) (c *Column, err error) {
	c = &Column{}
	values := rows
	if shape != One {
		if body, err = p.readEnds(c, body, shape, entries); err != nil || len(c.Ends) != rows {
			return nil, errors.Join(errDamaged, err)
		}
		values = int(c.Ends[rows-1])
	}
	switch physical {
	case format.Float:
		p.singles, err = p.floats.DecodeFloat(p.singles[:0], body)
		c.Words = make([]int64, len(p.singles))
		for i, value := range p.singles {
			c.Words[i] = int64(math.Float64bits(float64(value)))
		}
	case format.Double:
		p.doubles, err = p.floats.DecodeDouble(p.doubles[:0], body)
		c.Words = make([]int64, len(p.doubles))
		for i, value := range p.doubles {
			c.Words[i] = int64(math.Float64bits(value))
		}
	case format.ByteArray:
		c.Bytes, c.Offsets, err = p.blobs.DecodeByteArray(nil, body, nil)
	default:
		c.Words, err = p.integers.DecodeInt64(make([]int64, 0, values), body)
	}
	if err != nil || c.Len() != values {
		return nil, errors.Join(errDamaged, err)
	}
	return c, nil
}

func (p *pageCodec) readEnds(c *Column, body []byte, shape Shape, entries int) (rest []byte, err error) {
	if shape == List {
		if p.repeats, body, err = readLevels(p.repeats, body, entries); err != nil {
			return nil, err
		}
	}
	if p.defined, body, err = readLevels(p.defined, body, entries); err != nil {
		return nil, err
	}
	var values uint32
	for i, defined := range p.defined {
		values += uint32(defined)
		if shape == Optional || i+1 == entries || p.repeats[i+1] == 0 {
			c.Ends = append(c.Ends, values)
		}
	}
	return body, nil
}

func readLevels(dst, body []byte, entries int) (levels, rest []byte, err error) {
	if len(body) < 4 || int(binary.LittleEndian.Uint32(body)) > len(body)-4 {
		return nil, nil, errDamaged
	}
	end := 4 + binary.LittleEndian.Uint32(body)
	levels, err = (&rle.Encoding{BitWidth: 1}).DecodeLevels(slices.Grow(dst[:0], entries), body[4:end])
	if err != nil || len(levels) < entries {
		return nil, nil, errors.Join(errDamaged, err)
	}
	return levels[:entries], body[end:], nil
}
