package encode

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/internal/checksum"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// blobLayout says how a string or a binary value is delimited.
type blobLayout struct {
	from       *mdb.DataEncoding
	charset    charset
	buffer     *mdb.IntegerValue // in bits; nil if the tag or the terminator ends the field
	tag        number.Encoding   // its Size is 0 if there is none
	terminator []byte
	trailer    int // the bits of a check, which follow the value
	toBinary   *script.Program
}

func compileBlob(from *mdb.DataEncoding) (l *blobLayout, err error) {
	l = &blobLayout{from: from, charset: charsetOf(from), buffer: from.Size}
	l.terminator = l.charset.widen(from.TerminationChar)
	if from.Kind == mdb.IntegerEncoding || from.Kind == mdb.FloatEncoding {
		l.buffer = &mdb.IntegerValue{Fixed: int64(from.SizeInBits)}
	}
	switch {
	case from.ToBinaryTransform != nil:
		if l.toBinary, err = script.Compile(from.ToBinaryTransform, "value"); err != nil {
			return nil, fmt.Errorf("its ToBinaryTransformAlgorithm cannot run: %w", err)
		}
		if l.buffer != nil && l.buffer.IsFixed() && l.buffer.Fixed <= 0 {
			l.buffer = nil
		}
	case from.FromBinaryTransform != nil:
		return nil, errors.New("it has a FromBinaryTransformAlgorithm, and none to binary")
	case l.buffer == nil && len(l.terminator) == 0 && from.SizeInBitsOfSizeTag == 0 && from.Kind != mdb.BinaryEncoding:
		return nil, errors.New("it has no size")
	}
	if size := from.SizeInBitsOfSizeTag; size > 0 {
		order := mdb.DataEncoding{Kind: mdb.IntegerEncoding, BitOrder: from.BitOrder}
		if from.ByteOrder != mdb.ArbitraryByteOrder || 8*len(from.ByteSignificance) == size {
			order.ByteOrder, order.ByteSignificance = from.ByteOrder, from.ByteSignificance
		}
		l.tag, err = number.Compile(&order, size)
	}
	return l, err
}

// room says in words how much a field holds, if that is fixed.
func (l *blobLayout) room() string {
	if l == nil {
		return ""
	}
	size := l.from.MaxSizeInBits - 8*len(l.terminator)
	if l.buffer != nil && l.buffer.IsFixed() {
		size = int(l.buffer.Fixed)
	}
	if size -= l.tag.Size + l.trailer; size <= 0 {
		return ""
	}
	return fmt.Sprintf(" of up to %d bytes", (size+7)/8)
}

// content returns the bytes of a raw value. Size is that of its buffer in bits, or negative.
func (r *run) content(l *blobLayout, raw record.Scalar, size int) ([]byte, error) {
	switch {
	case l.toBinary != nil:
		result, err := r.call(l.from.ToBinaryTransform, l.toBinary, scriptValue(raw))
		if empty, ok := result.([]any); ok && len(empty) == 0 {
			return nil, nil
		} else if data, ok := result.([]byte); ok || err != nil {
			return data, err
		}
		return nil, fmt.Errorf("its ToBinaryTransformAlgorithm returned %.40v, not an array of bytes", result)
	case raw.Kind == record.String:
		return l.charset.encode(raw.Bytes)
	case raw.Kind == record.Binary:
		return raw.Bytes, nil
	case bits.Len64(raw.Word) > size:
		return nil, fmt.Errorf("%d does not fit in %d bits", raw.Word, size)
	}
	data := make([]byte, (size+7)/8)
	for i := range min(len(data), 8) {
		data[i] = byte(raw.Word >> (8 * i))
	}
	if l.from.ByteOrder != mdb.LeastSignificantByteFirst {
		slices.Reverse(data)
	}
	return data, nil
}

// bufferSize returns the bits that a field has for its content, or -1 if the content decides.
func (r *run) bufferSize(l *blobLayout) (int, error) {
	if l.buffer == nil {
		return -1, nil
	}
	size, err := r.integer(*l.buffer)
	if err == nil && size < l.tag.Size+l.trailer {
		err = fmt.Errorf("its size would be %d bits", size)
	}
	return size - l.tag.Size - l.trailer, err
}

// writeBlob writes a value at the position, and returns the size of its field.
func (r *run) writeBlob(name string, l *blobLayout, raw record.Scalar) (int, error) {
	room, err := r.bufferSize(l)
	if err != nil {
		return 0, err
	}
	content, err := r.content(l, raw, room)
	if err != nil {
		return 0, err
	}
	count, isText := len(content), raw.Kind == record.String && l.toBinary == nil
	if most := checksum.Mask(l.tag.Size); l.tag.Size > 0 && uint64(count) > most {
		return 0, fmt.Errorf("it has %d bytes, and its size tag counts at most %d", count, most)
	} else if l.terminatorAt(content) < count {
		return 0, fmt.Errorf("it holds its own terminator, %X", l.terminator)
	}
	if room < 0 || 8*(count+len(l.terminator)) <= room {
		content = slices.Concat(content, l.terminator)
	} else if len(l.terminator) > 0 {
		r.notef("%s fills its buffer, so no terminator follows it", name)
	}
	size := 8 * len(content)
	switch {
	case room < 0:
		room = size
	case !isText && count == (room+7)/8: // an odd size is written like a number
		if size = room; room%8 != 0 && content[0]>>(room%8) != 0 {
			return 0, fmt.Errorf("%.30X does not fit in %d bits", content, room)
		}
	case size > room:
		return 0, fmt.Errorf("it has %d bytes; allowed: at most %d", count, room/8)
	case !isText && l.tag.Size == 0 && (!l.buffer.IsFixed() || room%8 != 0):
		return 0, fmt.Errorf("it has %d bytes, and its size says %d", count, (room+7)/8)
	case l.tag.Size == 0:
		if !isText {
			r.notef("%s has %d bytes, so zeros fill it to %d", name, count, room/8)
		}
		content, size = slices.Concat(content, make([]byte, room/8-len(content))), room&^7
	}
	total := l.tag.Size + room + l.trailer
	if most := l.from.MaxSizeInBits; most > 0 && total > most && (l.buffer == nil || !l.buffer.IsFixed()) {
		return 0, fmt.Errorf("it takes %d bytes; allowed: at most %d", (total+7)/8, most/8)
	}
	if err := r.reserve(total); err != nil {
		return 0, err
	}
	if l.tag.Size > 0 {
		l.tag.Write(r.data, r.position, number.Pattern{Low: uint64(count)})
	}
	bitfield.Place(r.data, r.position+l.tag.Size, size, l.arrange(content, size, true))
	return total, nil
}

// terminatorAt returns where content ends.
func (l *blobLayout) terminatorAt(content []byte) int {
	for at := 0; at < len(content) && len(l.terminator) > 0; at += l.charset.width {
		if bytes.HasPrefix(content[at:], l.terminator) {
			return at
		}
	}
	return len(content)
}

// arrange applies the encoding's orders of bytes and bits, or undoes them.
func (l *blobLayout) arrange(content []byte, size int, toWire bool) []byte {
	result, group := slices.Clone(content), len(l.from.ByteSignificance)
	for at := 0; group > 0 && at+group <= len(content); at += group {
		for i, significance := range l.from.ByteSignificance {
			if toWire {
				result[at+i] = content[at+group-1-significance]
			} else {
				result[at+group-1-significance] = content[at+i]
			}
		}
	}
	if number.ReversesBits(l.from) && size > 0 {
		for i, b := range result {
			result[i] = bits.Reverse8(b)
		}
		result[0] >>= -size & 7
	}
	return result
}

func scriptValue(raw record.Scalar) any {
	switch raw.Kind {
	case record.String:
		return string(raw.Bytes)
	case record.Binary:
		return raw.Bytes
	case record.Boolean:
		return raw.Word != 0
	default:
		return script.Value(&record.Field{}, raw)
	}
}
