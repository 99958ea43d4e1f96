package record

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

var errColumns = errors.New("the record's columns do not fit its ids")

// message is a pb.Parameters cut into its fields.
type message struct {
	numbers [fieldCount]uint64
	bytes   [fieldCount][]byte
	// fromBlobs is the message from its first blob on.
	fromBlobs []byte
}

// Read fills v from a message. If it succeeds, v is consistent with dict.
func (c *Codec) Read(data []byte, dict *Dictionary, v *Values) error {
	v.Reset()
	var m message
	if err := m.split(data); err != nil {
		return fmt.Errorf("not a Parameters message: %w", err)
	}
	if format := m.numbers[fieldFormat]; format != pb.Format {
		return fmt.Errorf("the record has format %d, and this release reads format %d", format, pb.Format)
	}
	s, err := c.readIDs(&m, dict, v)
	if err != nil {
		return err
	}
	v.Time, v.TimeFromPacket = tai.Time(m.numbers[fieldTime]), m.numbers[fieldTimeFromPacket] != 0
	v.Container, v.PacketHash = s.container, m.numbers[fieldPacketHash]
	v.Expires = time.Duration(m.numbers[fieldExpires])
	n := len(v.IDs)
	v.Raw, v.Eng, v.Status = slices.Grow(v.Raw, n)[:n], slices.Grow(v.Eng, n)[:n], slices.Grow(v.Status, n)[:n]
	if !m.readNumbers(s, v) || !m.readBlobs(s, v) || !m.readDetails(s, v) {
		return errColumns
	}
	return nil
}

func (m *message) split(data []byte) error {
	for len(data) > 0 {
		field, wireType, size := protowire.ConsumeField(data)
		if size < 0 {
			return protowire.ParseError(size)
		}
		value := data[protowire.SizeTag(field):size]
		switch {
		case field >= fieldCount: // from a later release
		case field == fieldBlobs:
			if m.fromBlobs == nil {
				m.fromBlobs = data
			}
		case wireType != wireTypeOf(field) || m.bytes[field] != nil:
			return fmt.Errorf("field %d has the wrong type, or is not one packed run", field)
		case wireType == protowire.VarintType:
			m.numbers[field], _ = protowire.ConsumeVarint(value)
		case wireType == protowire.Fixed64Type:
			m.numbers[field], _ = protowire.ConsumeFixed64(value)
		default:
			m.bytes[field], _ = protowire.ConsumeBytes(value)
		}
		data = data[size:]
	}
	return nil
}

func wireTypeOf(field protowire.Number) protowire.Type {
	switch field {
	case fieldFormat, fieldTimeFromPacket, fieldExpires:
		return protowire.VarintType
	case fieldTime, fieldPacketHash:
		return protowire.Fixed64Type
	default:
		return protowire.BytesType
	}
}

func (c *Codec) readIDs(m *message, dict *Dictionary, v *Values) (*shape, error) {
	s := c.shapes[shapeKey{dict, string(m.bytes[fieldContainer])}]
	if s == nil {
		s = c.newShape(dict, string(m.bytes[fieldContainer]))
	}
	if bytes.Equal(s.encodedIDs, m.bytes[fieldIDs]) {
		v.IDs = append(v.IDs, s.ids...)
		return s, nil
	}
	ids := varints{data: m.bytes[fieldIDs]}
	for ids.more() {
		v.IDs = append(v.IDs, uint32(ids.next()))
	}
	if !ids.usedUp() {
		return nil, errColumns
	}
	return s, s.set(dict, v.IDs)
}

func (m *message) readNumbers(s *shape, v *Values) bool {
	float32s, float64s := m.bytes[fieldFloat32], m.bytes[fieldFloat64]
	if len(float32s) != 4*len(s.float32) || len(float64s) != 8*len(s.float64) {
		return false
	}
	w := words{v.Raw, v.Eng}
	unsigned, signed := varints{data: m.bytes[fieldUnsigned]}, varints{data: m.bytes[fieldSigned]}
	for _, at := range s.unsigned {
		*w.at(at) = unsigned.next()
	}
	for _, at := range s.signed {
		*w.at(at) = uint64(protowire.DecodeZigZag(signed.next()))
	}
	for i, at := range s.float32 {
		*w.at(at) = math.Float64bits(float64(math.Float32frombits(binary.LittleEndian.Uint32(float32s[4*i:]))))
	}
	for i, at := range s.float64 {
		*w.at(at) = binary.LittleEndian.Uint64(float64s[8*i:])
	}
	return unsigned.usedUp() && signed.usedUp()
}

func (m *message) readBlobs(s *shape, v *Values) bool {
	w, slots := words{v.Raw, v.Eng}, s.blobs
	for data := m.fromBlobs; len(data) > 0; {
		field, wireType, size := protowire.ConsumeField(data) // split has checked it
		if field == fieldBlobs {
			if len(slots) == 0 || wireType != protowire.BytesType {
				return false
			}
			blob, _ := protowire.ConsumeBytes(data[protowire.SizeTag(field):])
			*w.at(slots[0]), slots = v.AddBlob(blob), slots[1:]
		}
		data = data[size:]
	}
	return len(slots) == 0
}

func (m *message) readDetails(s *shape, v *Values) bool {
	indexes, offsets := varints{data: m.bytes[fieldIndexes]}, varints{data: m.bytes[fieldTimeOffsets]}
	for range s.indexes {
		v.Indexes = append(v.Indexes, uint32(indexes.next()))
	}
	if offsets.more() {
		for range v.IDs {
			v.TimeOffsets = append(v.TimeOffsets, protowire.DecodeZigZag(offsets.next()))
		}
	}
	clear(v.Status)
	flagged, statuses := varints{data: m.bytes[fieldFlagged]}, varints{data: m.bytes[fieldStatuses]}
	for flagged.more() {
		sample := flagged.next()
		if sample >= uint64(len(v.Status)) {
			return false
		}
		v.Status[sample] = Status(statuses.next())
	}
	return indexes.usedUp() && offsets.usedUp() && flagged.usedUp() && statuses.usedUp()
}

// varints reads a packed column. Reading past its end gives zeros, and usedUp tells.
type varints struct {
	data []byte
	at   int
}

func (r *varints) more() bool   { return r.at < len(r.data) }
func (r *varints) usedUp() bool { return r.at == len(r.data) }

func (r *varints) next() (value uint64) {
	for shift := 0; r.at < len(r.data); shift += 7 {
		b := r.data[r.at]
		r.at++
		value |= uint64(b&0x7f) << (shift & 63)
		if b < 0x80 {
			return value
		}
	}
	r.at++
	return 0
}
