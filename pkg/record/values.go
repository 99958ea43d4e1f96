package record

import (
	"iter"
	"math"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Status holds what is wrong with a sample. It is 0 for a good one.
type Status uint8

// The status bits. Their values are those of pb.Status.
const (
	// NoValue: the raw value has no engineering value (it is off a spline, say).
	NoValue Status = 1 << iota
	// UnknownLabel: the enumeration has no label for the value.
	UnknownLabel
	// NotANumber: the engineering value is NaN.
	NotANumber
	// OutOfRange: the value is outside its ValidRange.
	OutOfRange
	// Invalid: the parameter's ValidityCondition is false, or a string breaks its restrictions.
	Invalid
	// CheckFailed: a CRC, checksum or parity does not hold. NoValue is set too.
	CheckFailed
)

var statusNames = [...]string{"no-value", "unknown-label", "nan", "out-of-range", "invalid", "check-failed"}

// String joins the names of the bits that are set with "+".
func (s Status) String() string {
	var names []string
	for bit, name := range statusNames {
		if s&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, "+")
}

// Values holds the samples of one packet, in packet order. It is meant to be
// reused, so whoever fills it owns its slices again at the next call.
type Values struct {
	// Time is the packet's time. TimeFromPacket is false when the packet gave
	// none, so that Time is when it was received.
	Time           tai.Time
	TimeFromPacket bool
	// Container is the qualified name of the deepest container that matched.
	Container string
	// PacketHash is the XXH64 of the packet's bytes, where the producer sets it.
	PacketHash uint64
	// Expires is how long after Time the values go stale. Zero is never.
	Expires time.Duration

	// IDs, Raw, Eng and Status have one element for each sample. Eng is
	// meaningful only where the sample's field is Converted.
	IDs    []uint32
	Raw    []uint64
	Eng    []uint64
	Status []Status
	// TimeOffsets is empty, or gives each sample's nanoseconds after Time.
	TimeOffsets []int64
	// Indexes holds Field.Dimensions array indexes for each sample, end to end.
	Indexes []uint32
	// Blobs holds the bytes of all strings and binaries.
	Blobs []byte
}

// Reset empties v and keeps its memory.
func (v *Values) Reset() {
	v.Time, v.TimeFromPacket, v.Container, v.PacketHash, v.Expires = 0, false, "", 0, 0
	v.IDs, v.Raw, v.Eng, v.Status = v.IDs[:0], v.Raw[:0], v.Eng[:0], v.Status[:0]
	v.TimeOffsets, v.Indexes, v.Blobs = v.TimeOffsets[:0], v.Indexes[:0], v.Blobs[:0]
}

// Append adds one sample.
func (v *Values) Append(id uint32, raw, eng uint64, status Status) {
	v.IDs = append(v.IDs, id)
	v.Raw = append(v.Raw, raw)
	v.Eng = append(v.Eng, eng)
	v.Status = append(v.Status, status)
}

// AddBlob copies data into Blobs and returns the word that stands for it: the
// offset in the high half, and the length in the low half.
func (v *Values) AddBlob(data []byte) uint64 {
	word := uint64(len(v.Blobs))<<32 | uint64(len(data))
	v.Blobs = append(v.Blobs, data...)
	return word
}

// Blob returns the bytes that a String or Binary word stands for.
func (v *Values) Blob(word uint64) []byte {
	return v.Blobs[word>>32:][:word&math.MaxUint32]
}

// Samples walks v. Each Sample is valid until the next, and its bytes until v changes.
func (v *Values) Samples(dict *Dictionary) iter.Seq2[int, *Sample] {
	return func(yield func(int, *Sample) bool) {
		var sample Sample
		indexes := v.Indexes
		for i, id := range v.IDs {
			dimensions := dict.Fields[id].Dimensions
			v.Load(&sample, dict, i, indexes[:dimensions])
			indexes = indexes[dimensions:]
			if !yield(i, &sample) {
				return
			}
		}
	}
}

// Load sets sample to the i-th of v, whose array indexes the caller has found.
func (v *Values) Load(sample *Sample, dict *Dictionary, i int, indexes []uint32) {
	field := &dict.Fields[v.IDs[i]]
	sample.Field, sample.Indexes, sample.Status, sample.Time = field, indexes, v.Status[i], v.Time
	if len(v.TimeOffsets) > 0 {
		sample.Time += tai.Time(v.TimeOffsets[i])
	}
	sample.Raw = v.scalar(field.Raw, v.Raw[i])
	if field.Converted {
		sample.Value = v.scalar(field.Value, v.Eng[i])
	} else {
		sample.Value = sample.Raw
		sample.Value.Kind = field.Value
	}
}

func (v *Values) scalar(kind Kind, word uint64) Scalar {
	if kind == String || kind == Binary {
		return Scalar{Kind: kind, Bytes: v.Blob(word)}
	}
	return Scalar{Kind: kind, Word: word}
}
