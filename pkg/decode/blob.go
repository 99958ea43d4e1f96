package decode

import (
	"bytes"
	"fmt"
	"math/bits"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// blobLayout says where a string or a binary value ends.
type blobLayout struct {
	text         bool
	charset      charset
	buffer       *condition.Integer // in bits; nil if the tag or the terminator ends the field
	maxBits      int
	tag          *number.Encoding
	terminator   []byte
	reverse      bool  // the bits of each byte
	significance []int // of each byte in a group, if the byte order is a list
	transform    transform
	opaque       bool // the bytes need a transform that cannot run
	check        *check
	trailer      int // the bits of the check, which follow the value
}

func (l *blobLayout) compile(c *compiler, s *scalar) (err error) {
	from := s.from.Encoding
	if l.transform, err = c.transform(s); err != nil {
		return err
	}
	l.significance, l.opaque = from.ByteSignificance, s.opaque != nil
	l.charset, l.reverse, l.maxBits = charsetOf(from), number.ReversesBits(from), condition.MaxInteger
	l.terminator = l.charset.widen(from.TerminationChar)
	size := from.Size
	if from.Kind == mdb.IntegerEncoding || from.Kind == mdb.FloatEncoding {
		size = &mdb.IntegerValue{Fixed: int64(from.SizeInBits)}
	}
	if from.MaxSizeInBits > 0 && (size == nil || !size.IsFixed()) {
		l.maxBits = from.MaxSizeInBits
	}
	switch {
	case size == nil && len(l.terminator) == 0 && from.SizeInBitsOfSizeTag == 0:
		return fmt.Errorf("a %s has no size", from.Kind)
	case size != nil:
		buffer, err := c.conditions.Integer(*size)
		if err != nil {
			return err
		}
		l.buffer = &buffer
	}
	if from.SizeInBitsOfSizeTag == 0 {
		return nil
	}
	order := mdb.DataEncoding{Kind: mdb.IntegerEncoding, BitOrder: from.BitOrder}
	if from.ByteOrder != mdb.ArbitraryByteOrder || 8*len(from.ByteSignificance) == from.SizeInBitsOfSizeTag {
		order.ByteOrder, order.ByteSignificance = from.ByteOrder, from.ByteSignificance
	}
	if from.SizeInBitsOfSizeTag > 64 {
		return fmt.Errorf("a size tag of %d bits is past the limit of 64", from.SizeInBitsOfSizeTag)
	}
	tag, err := number.Compile(&order, from.SizeInBitsOfSizeTag)
	l.tag = &tag
	return err
}

// A blob is the step for one string or binary value.
type blob struct {
	id     uint32
	layout *blobLayout
	last   finisher
}

func (b *blob) link(c *compiler) { b.last = c.finisher(b.id, 0) }

func (b *blob) decode(d *Decoder) bool {
	if !d.turn() {
		return false
	}
	content, status, ok := b.layout.read(d)
	if !ok {
		return false
	}
	out := d.out
	var word uint64
	switch start := len(out.Blobs); {
	case b.layout.transform != nil:
		if word, ok = b.layout.transform(d, content); !ok {
			status |= record.NoValue
		}
	case b.layout.text:
		out.Blobs = b.layout.charset.appendUTF8(out.Blobs, content)
		word = uint64(start)<<32 | uint64(len(out.Blobs)-start)
	default:
		word = out.AddBlob(content)
	}
	out.Append(b.id, word, 0, status)
	d.index(1)
	d.finish(&b.last, len(out.IDs)-1)
	return true
}

// read consumes the field, and returns the bytes of its value. A tag that
// points past its buffer gives all of the buffer, and no engineering value.
func (l *blobLayout) read(d *Decoder) (content []byte, status record.Status, ok bool) {
	size, ok := l.size(d)
	if !ok {
		return nil, 0, false
	}
	if l.buffer == nil {
		size += l.trailer
	}
	bit, ok := d.take(size)
	if !ok {
		return nil, 0, false
	}
	if l.check != nil && !l.check.holdsWithin(d, bitSpan{d.data, bit, bit + size}) {
		status = failedCheck
	}
	if size = max(size-l.trailer, 0); l.opaque {
		status |= record.NoValue
	}
	if l.tag != nil {
		if size < l.tag.Size {
			return nil, status | record.NoValue, true
		}
		count, _ := l.tag.Read(d.data, bit)
		bit, size = bit+l.tag.Size, size-l.tag.Size
		if count > uint64(size/8) {
			status |= record.NoValue
		} else {
			size = 8 * int(count)
		}
	}
	if l.text {
		size &^= 7
	}
	content = l.reorder(d, l.bytes(d, bit, size))
	if len(l.terminator) > 0 {
		for at := 0; at < len(content); at += l.charset.width {
			if bytes.HasPrefix(content[at:], l.terminator) {
				return content[:at], status, true
			}
		}
	}
	return content, status, true
}

// size returns how many bits the field at the position takes.
func (l *blobLayout) size(d *Decoder) (int, bool) {
	room := d.size - d.position
	switch {
	case l.buffer != nil:
		size, ok := l.buffer.Value(d.cells)
		return size, ok && size >= 0 && size <= l.maxBits || d.stop(BadSize)
	case d.position < 0, l.tag != nil && room < l.tag.Size:
		return 0, d.stop(Short)
	case l.tag != nil:
		count, _ := l.tag.Read(d.data, d.position)
		if count > uint64(l.maxBits/8) {
			return 0, d.stop(BadSize)
		}
		return l.tag.Size + 8*int(count), true
	}
	mark := 8 * len(l.terminator)
	for size := 0; size+mark <= room; size += 8 * l.charset.width {
		if size > l.maxBits {
			return 0, d.stop(BadSize)
		}
		if bytes.Equal(l.reorder(d, l.bytes(d, d.position+size, mark)), l.terminator) {
			return size + mark, true
		}
	}
	return 0, d.stop(Short)
}

// bytes returns bits of the packet as bytes, which are valid until the next call.
func (l *blobLayout) bytes(d *Decoder, bit, size int) []byte {
	if (bit|size)&7 == 0 && !l.reverse {
		return slices.Clip(d.data[bit>>3:][:size>>3])
	}
	d.scratch = bitfield.Append(d.scratch[:0], d.data, bit, size)
	if l.reverse && size > 0 {
		for i, b := range d.scratch {
			d.scratch[i] = bits.Reverse8(b)
		}
		d.scratch[0] >>= -size & 7
	}
	return d.scratch
}

// reorder puts each whole group of bytes that a byte order lists most significant first.
func (l *blobLayout) reorder(d *Decoder, content []byte) []byte {
	group := len(l.significance)
	if group == 0 {
		return content
	}
	d.covered = append(d.covered[:0], content...)
	for at := 0; at+group <= len(content); at += group {
		for i, significance := range l.significance {
			d.covered[at+group-1-significance] = content[at+i]
		}
	}
	return d.covered
}
