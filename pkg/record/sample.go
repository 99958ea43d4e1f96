package record

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Scalar is one raw or engineering value: Bytes for a String or a Binary, and
// Word for the other kinds.
type Scalar struct {
	Kind  Kind
	Word  uint64
	Bytes []byte
}

// Float returns a number, boolean or enumerated value as a float64.
func (s Scalar) Float() (value float64, ok bool) {
	switch s.Kind {
	case Unsigned:
		return float64(s.Word), true
	case Signed, Enumerated:
		return float64(int64(s.Word)), true
	case Float32, Float64:
		return math.Float64frombits(s.Word), true
	case Boolean:
		return float64(min(s.Word, 1)), true
	default:
		return 0, false
	}
}

// AppendText appends integers in decimal, floats as the shortest text that
// reads back to the same float64, binaries in hex and times in UTC.
func (s Scalar) AppendText(dst []byte) []byte {
	switch s.Kind {
	case Signed, Enumerated:
		return strconv.AppendInt(dst, int64(s.Word), 10)
	case Float32, Float64:
		return appendFloat(dst, math.Float64frombits(s.Word))
	case String:
		return append(dst, s.Bytes...)
	case Binary:
		return hex.AppendEncode(dst, s.Bytes)
	case Boolean:
		return strconv.AppendBool(dst, s.Word != 0)
	case Time:
		return tai.Time(s.Word).AppendUTC(dst)
	default:
		return strconv.AppendUint(dst, s.Word, 10)
	}
}

// appendFloat uses an exponent only where JSON encoders do, so that a count
// held in a float reads as a count.
func appendFloat(dst []byte, value float64) []byte {
	if size := math.Abs(value); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(dst, value, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, value, 'f', -1, 64)
}

// Sample is one occurrence of a field.
type Sample struct {
	Field      *Field
	Indexes    []uint32
	Time       tai.Time
	Raw, Value Scalar
	Status     Status
}

// AppendName appends the qualified name, with the array indexes filled in.
func (s *Sample) AppendName(dst []byte) []byte {
	return appendIndexed(dst, s.Field.Name, s.Indexes)
}

func appendIndexed(dst []byte, name string, indexes []uint32) []byte {
	if len(indexes) == 0 {
		return append(dst, name...)
	}
	last := len(indexes) - 1
	inside := strings.LastIndex(name, "[]") + 1
	dst = appendIndexed(dst, name[:inside], indexes[:last])
	dst = strconv.AppendUint(dst, uint64(indexes[last]), 10)
	return append(dst, name[inside:]...)
}

// AppendValue appends the engineering value as text. An enumeration gives its
// label, or its number if it has none. A sample with NoValue gives nothing.
func (s *Sample) AppendValue(dst []byte) []byte {
	if s.Status&NoValue != 0 {
		return dst
	}
	if s.Value.Kind == Enumerated {
		if label, ok := s.Field.Label(int64(s.Value.Word)); ok {
			return append(dst, label...)
		}
		if s.Raw.Kind == Unsigned && !s.Field.Converted {
			return s.Raw.AppendText(dst)
		}
	}
	return s.Value.AppendText(dst)
}
