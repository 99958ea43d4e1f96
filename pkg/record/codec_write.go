package record

import (
	"encoding/binary"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// Append appends the message for v. It panics if v has a field that dict lacks.
func (c *Codec) Append(dst []byte, dict *Dictionary, v *Values) []byte {
	s := c.shapes[shapeKey{dict, v.Container}]
	if s == nil {
		s = c.newShape(dict, v.Container)
	}
	if !slices.Equal(s.ids, v.IDs) {
		if err := s.set(dict, v.IDs); err != nil {
			panic(err)
		}
	}
	dst = appendEnvelope(dst, v)
	dst = appendPacked(dst, fieldIDs, s.encodedIDs)
	dst = c.appendColumns(dst, s, v)
	dst = c.appendDetails(dst, v)
	if v.Expires != 0 {
		dst = protowire.AppendVarint(protowire.AppendTag(dst, fieldExpires, protowire.VarintType), uint64(v.Expires))
	}
	return dst
}

func appendEnvelope(dst []byte, v *Values) []byte {
	dst = protowire.AppendVarint(protowire.AppendTag(dst, fieldFormat, protowire.VarintType), pb.Format)
	dst = protowire.AppendFixed64(protowire.AppendTag(dst, fieldTime, protowire.Fixed64Type), uint64(v.Time))
	dst = protowire.AppendVarint(protowire.AppendTag(dst, fieldTimeFromPacket, protowire.VarintType), protowire.EncodeBool(v.TimeFromPacket))
	dst = protowire.AppendString(protowire.AppendTag(dst, fieldContainer, protowire.BytesType), v.Container)
	return protowire.AppendFixed64(protowire.AppendTag(dst, fieldPacketHash, protowire.Fixed64Type), v.PacketHash)
}

func (c *Codec) appendColumns(dst []byte, s *shape, v *Values) []byte {
	w := words{v.Raw, v.Eng}
	column := c.scratch[:0]
	for _, at := range s.unsigned {
		column = binary.AppendUvarint(column, *w.at(at))
	}
	dst, column = appendPacked(dst, fieldUnsigned, column), column[:0]
	for _, at := range s.signed {
		column = binary.AppendUvarint(column, protowire.EncodeZigZag(int64(*w.at(at))))
	}
	dst, column = appendPacked(dst, fieldSigned, column), column[:0]
	for _, at := range s.float32 {
		column = binary.LittleEndian.AppendUint32(column, math.Float32bits(float32(math.Float64frombits(*w.at(at)))))
	}
	dst, column = appendPacked(dst, fieldFloat32, column), column[:0]
	for _, at := range s.float64 {
		column = binary.LittleEndian.AppendUint64(column, *w.at(at))
	}
	dst, c.scratch = appendPacked(dst, fieldFloat64, column), column
	for _, at := range s.blobs {
		dst = protowire.AppendBytes(protowire.AppendTag(dst, fieldBlobs, protowire.BytesType), v.Blob(*w.at(at)))
	}
	return dst
}

// appendDetails appends the indexes, statuses and time offsets.
func (c *Codec) appendDetails(dst []byte, v *Values) []byte {
	column := c.scratch[:0]
	for _, index := range v.Indexes {
		column = binary.AppendUvarint(column, uint64(index))
	}
	dst, column = appendPacked(dst, fieldIndexes, column), column[:0]
	for i, status := range v.Status {
		if status != 0 {
			column = binary.AppendUvarint(column, uint64(i))
		}
	}
	if len(column) > 0 {
		dst, column = appendPacked(dst, fieldFlagged, column), column[:0]
		for _, status := range v.Status {
			if status != 0 {
				column = binary.AppendUvarint(column, uint64(status))
			}
		}
		dst, column = appendPacked(dst, fieldStatuses, column), column[:0]
	}
	for _, offset := range v.TimeOffsets {
		column = binary.AppendUvarint(column, protowire.EncodeZigZag(offset))
	}
	c.scratch = column
	return appendPacked(dst, fieldTimeOffsets, column)
}

func appendPacked(dst []byte, field protowire.Number, column []byte) []byte {
	if len(column) == 0 {
		return dst
	}
	return protowire.AppendBytes(protowire.AppendTag(dst, field, protowire.BytesType), column)
}
