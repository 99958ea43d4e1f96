// Package record holds decoded values in memory, and reads and writes them as
// they travel on Perigee's topics. The messages themselves are in package pb.
package record

import (
	"fmt"
	"strings"
	"sync"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// Kind says how to read a 64-bit word of Values.
type Kind uint8

// The kinds. Their numbers are those of pb.Kind.
const (
	Unsigned   Kind = iota + 1 // uint64
	Signed                     // int64
	Float32                    // the bits of a float64 that a float32 holds exactly
	Float64                    // the bits of a float64
	String                     // UTF-8 text, through Values.Blob
	Binary                     // bytes, through Values.Blob
	Boolean                    // true unless 0; engineering values only
	Enumerated                 // an int64 to look up in Field.Labels; engineering values only
	Time                       // a tai.Time; engineering values only
)

var kindNames = [...]string{"unknown", "unsigned", "signed", "float32", "float64", "string", "binary", "boolean", "enumerated", "time"}

func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		k = 0
	}
	return kindNames[k]
}

// Label names the values Min to Max of an enumeration.
type Label struct {
	Min, Max int64
	Text     string
}

// Field describes one scalar: a parameter, a member of an aggregate, or all
// the elements of an array.
type Field struct {
	// Name is qualified: /Sat/EPS/bus, /Sat/EPS/cell.volts, /Sat/EPS/cells[].volts.
	Name        string
	Description string
	Unit        string
	// Raw and Value are the kinds of the raw and the engineering value.
	Raw, Value Kind
	// Converted is false when the engineering value is the raw word itself,
	// read as Value: an uncalibrated number, or the usual enumeration or boolean.
	Converted bool
	// Dimensions is the number of array indexes that each sample has. They
	// belong in the last Dimensions pairs of empty brackets in Name.
	Dimensions int
	// Labels is for Enumerated values. The first that fits is used.
	Labels []Label
	// Details is nil for a field that has none.
	Details *Details
}

// Label returns the text for an enumerated value.
func (f *Field) Label(value int64) (text string, ok bool) {
	for i := range f.Labels {
		if label := &f.Labels[i]; label.Min <= value && value <= label.Max {
			return label.Text, true
		}
	}
	return "", false
}

// Dictionary lists the fields of one database version. A field's id is its
// index in Fields. It must not change once it is in use.
type Dictionary struct {
	Fields []Field

	indexOnce sync.Once
	byStem    map[string][]uint32
}

// Proto returns the fields as perigee.catalog carries them.
func (d *Dictionary) Proto() []*pb.Field {
	fields := make([]*pb.Field, len(d.Fields))
	for id, f := range d.Fields {
		fields[id] = &pb.Field{
			Id: uint32(id), Name: f.Name, Unit: f.Unit, Description: f.Description,
			RawKind: pb.Kind(f.Raw), ValueKind: pb.Kind(f.Value), Converted: f.Converted, Dimensions: uint32(f.Dimensions),
			Details: f.Details.proto(),
		}
		for _, label := range f.Labels {
			fields[id].Labels = append(fields[id].Labels, &pb.Label{Min: label.Min, Max: label.Max, Text: label.Text})
		}
	}
	return fields
}

// FromProto makes a dictionary from the fields of all its pieces, in order.
func FromProto(fields []*pb.Field) (*Dictionary, error) {
	dict := &Dictionary{Fields: make([]Field, len(fields))}
	for id, f := range fields {
		switch {
		case f.GetId() != uint32(id):
			return nil, fmt.Errorf("field %d of the dictionary has id %d", id, f.GetId())
		case !knownKind(f.GetRawKind()) || !knownKind(f.GetValueKind()):
			return nil, fmt.Errorf("field %s has a kind that this release does not know", f.GetName())
		case int64(f.GetDimensions()) > int64(strings.Count(f.GetName(), "[]")):
			return nil, fmt.Errorf("field %s cannot have %d dimensions", f.GetName(), f.GetDimensions())
		}
		field := Field{
			Name: f.GetName(), Unit: f.GetUnit(), Description: f.GetDescription(),
			Raw: Kind(f.GetRawKind()), Value: Kind(f.GetValueKind()), Converted: f.GetConverted(), Dimensions: int(f.GetDimensions()),
			Details: detailsFromProto(f.GetDetails()),
		}
		for _, label := range f.GetLabels() {
			field.Labels = append(field.Labels, Label{Min: label.GetMin(), Max: label.GetMax(), Text: label.GetText()})
		}
		dict.Fields[id] = field
	}
	return dict, nil
}

func knownKind(kind pb.Kind) bool { return pb.Kind(Unsigned) <= kind && kind <= pb.Kind(Time) }
