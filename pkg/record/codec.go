package record

import (
	"encoding/binary"
	"fmt"
)

// Codec turns Values into a pb.Parameters message and back. It reads and
// writes the wire format itself, a column at a time, because the generated code
// makes several passes and allocates. Each goroutine needs its own Codec. The
// zero value is ready.
type Codec struct {
	shapes  map[shapeKey]*shape
	scratch []byte
}

// The field numbers of pb.Parameters.
const (
	fieldFormat = iota + 1
	fieldTime
	fieldTimeFromPacket
	fieldContainer
	fieldPacketHash
	fieldIDs
	fieldUnsigned
	fieldSigned
	fieldFloat32
	fieldFloat64
	fieldBlobs
	fieldIndexes
	fieldFlagged
	fieldStatuses
	fieldTimeOffsets
	fieldExpires
	fieldCount
)

// maxShapes bounds the shapes that a Codec remembers.
const maxShapes = 4096

type shapeKey struct {
	dict      *Dictionary
	container string
}

// shape says which column each value of a list of samples belongs to. Packets
// of one container mostly repeat the shape of the last.
type shape struct {
	container  string
	ids        []uint32
	encodedIDs []byte
	indexes    int

	unsigned, signed, float32, float64, blobs []slot
}

// slot is twice a sample's position, plus 1 for its engineering value.
type slot uint32

// words holds Values.Raw and Values.Eng.
type words [2][]uint64

func (w *words) at(s slot) *uint64 { return &w[s&1][s>>1] }

func (c *Codec) newShape(dict *Dictionary, container string) *shape {
	if c.shapes == nil || len(c.shapes) >= maxShapes {
		c.shapes = map[shapeKey]*shape{}
	}
	s := &shape{container: container}
	c.shapes[shapeKey{dict, container}] = s
	return s
}

// set makes s the shape of ids, in the memory that it has.
func (s *shape) set(dict *Dictionary, ids []uint32) error {
	*s = shape{
		container: s.container, ids: s.ids[:0], encodedIDs: s.encodedIDs[:0],
		unsigned: s.unsigned[:0], signed: s.signed[:0], float32: s.float32[:0], float64: s.float64[:0], blobs: s.blobs[:0],
	}
	for i, id := range ids {
		if int64(id) >= int64(len(dict.Fields)) {
			return fmt.Errorf("field %d is not in the dictionary", id)
		}
		field := &dict.Fields[id]
		s.place(field.Raw, slot(2*i))
		if field.Converted {
			s.place(field.Value, slot(2*i+1))
		}
		s.indexes += field.Dimensions
		s.ids, s.encodedIDs = append(s.ids, id), binary.AppendUvarint(s.encodedIDs, uint64(id))
	}
	return nil
}

func (s *shape) place(kind Kind, at slot) {
	switch kind {
	case Unsigned, Boolean:
		s.unsigned = append(s.unsigned, at)
	case Signed, Enumerated, Time:
		s.signed = append(s.signed, at)
	case Float32:
		s.float32 = append(s.float32, at)
	case Float64:
		s.float64 = append(s.float64, at)
	case String, Binary:
		s.blobs = append(s.blobs, at)
	}
}
