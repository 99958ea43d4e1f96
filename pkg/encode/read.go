package encode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

var errShort = errors.New("the bytes end before the command does")

// reads reports whether a value is to be taken from the input.
func (r *run) reads(s subject) bool {
	_, restricted := r.command.restrictions[s.name]
	_, computed := r.command.computed[s.name]
	return r.decoding && !r.dry && s.origin != Assigned && !restricted && (!computed || r.command.uses[s.name].counts)
}

// inputEnd returns where a value that takes the rest of the input ends.
func (r *run) inputEnd() int {
	if r.command.header.expected && r.set.options.Checksum == CRC16Checksum {
		return 8*len(r.input) - 16
	}
	return 8 * len(r.input)
}

// unsent reports whether a size comes from an argument that the input does not hold.
func (r *run) unsent(size mdb.IntegerValue) bool {
	if size.Dynamic == nil || size.Dynamic.Ref.Argument == "" {
		return false
	}
	name := size.Dynamic.Ref.Argument
	_, isMember := r.sibling(name)
	return !isMember && !r.command.uses[name].placed && r.command.subjects[name].origin != Assigned
}

// read takes a scalar from the input. A value that its type does not allow is a fault, but the run goes on.
func (r *run) read(s subject, t *scalar) (err error) {
	if r.known[s.name] != nil && slices.ContainsFunc(r.fields, func(f *field) bool { return f.key == s.name }) {
		return nil // a second occurrence must equal the first
	}
	raw, ok := record.Scalar{Kind: t.raw}, true
	switch {
	case r.position < 0 || r.position+t.number.Size > 8*len(r.input):
		return errShort
	case t.blob != nil:
		if raw, err = r.readBlob(t); err != nil {
			return err
		}
	case t.checks.parityBit >= 0:
		raw.Word, ok = t.number.ReadWithout(r.input, r.position, t.checks.parityBit)
	default:
		raw.Word, ok = t.checks.payload.Read(r.input, r.position)
	}
	if !ok {
		return fmt.Errorf("its bits are no %s number", t.of.Encoding.Format)
	}
	v, err := r.converter(s).decode(raw)
	if err != nil {
		r.refuse(s, err)
	}
	if _, computed := r.command.computed[s.name]; computed {
		v.origin = Computed
	} else if v.origin = Given; s.parameter {
		v.origin = Parameter
	}
	r.known[s.name] = &v
	return nil
}

func (r *run) readBlob(t *scalar) (raw record.Scalar, err error) {
	l, raw := t.blob, record.Scalar{Kind: t.raw}
	content, err := r.readContent(l)
	switch {
	case err != nil:
	case l.toBinary != nil:
		return r.fromBinary(t, content)
	case t.raw == record.String:
		raw.Bytes, err = l.charset.decode(content, l.tag.Size == 0 && len(l.terminator) == 0)
	case t.raw == record.Binary:
		raw.Bytes = content
	default:
		if l.from.ByteOrder == mdb.LeastSignificantByteFirst {
			slices.Reverse(content)
		}
		for _, b := range content { // bits past a word do not encode again
			raw.Word = raw.Word<<8 | uint64(b)
		}
	}
	return raw, err
}

func (r *run) readContent(l *blobLayout) ([]byte, error) {
	bit := r.position + l.tag.Size
	size := (r.inputEnd() - bit - l.trailer) &^ 7
	for i := 0; l.buffer == nil && l.tag.Size+len(l.terminator) == 0 && i < len(r.following); i++ {
		after, err := r.entrySize(r.following[i], 0) // nothing ends it but what follows
		if err != nil {
			return nil, err
		}
		size -= after
	}
	if size < 0 {
		return nil, errShort
	}
	if l.buffer != nil && r.unsent(*l.buffer) {
		by := l.buffer.Dynamic
		n := fromRational(rational(float((float64(l.tag.Size+size+l.trailer) - by.Intercept) / by.Slope)))
		r.known[by.Ref.Argument] = &value{engineering: n, raw: n, origin: Computed}
	}
	room, err := r.bufferSize(l)
	switch {
	case err != nil:
		return nil, err
	case room > r.inputEnd()-bit:
		return nil, errShort
	case room >= 0:
		size = room
	}
	if l.tag.Size > 0 {
		count, _ := l.tag.Read(r.input, r.position)
		if count > uint64(size/8) {
			return nil, errShort
		}
		size = 8 * int(count)
	}
	if l.from.Kind == mdb.StringEncoding {
		size &^= 7
	}
	content := l.arrange(bitfield.Append(nil, r.input, bit, size), size, false)
	return content[:l.terminatorAt(content)], nil
}

func (r *run) fromBinary(t *scalar, content []byte) (record.Scalar, error) {
	from := t.blob.from.FromBinaryTransform
	if from == nil {
		return record.Scalar{}, errors.New("its type has no FromBinaryTransformAlgorithm")
	}
	program, err := script.Compile(from, "data")
	if err != nil {
		return record.Scalar{}, err
	}
	result, err := r.call(from, program, content)
	if data, ok := result.([]byte); ok && t.raw == record.Binary || err != nil {
		return record.Scalar{Kind: record.Binary, Bytes: data}, err
	}
	return t.parseRaw(fmt.Sprint(result))
}
