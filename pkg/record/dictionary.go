// Package record holds decoded values in memory, and reads and writes them as
// they travel on Perigee's topics. The messages themselves are in package pb.
package record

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
}
