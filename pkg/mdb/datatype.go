package mdb

// TypeKind is the kind of engineering value that a DataType has.
type TypeKind string

// The kinds, named as the XTCE elements are before "ParameterType" or "ArgumentType".
const (
	IntegerType      TypeKind = "Integer"
	FloatType        TypeKind = "Float"
	EnumeratedType   TypeKind = "Enumerated"
	BooleanType      TypeKind = "Boolean"
	StringType       TypeKind = "String"
	BinaryType       TypeKind = "Binary"
	AbsoluteTimeType TypeKind = "AbsoluteTime"
	RelativeTimeType TypeKind = "RelativeTime"
	ArrayType        TypeKind = "Array"
	AggregateType    TypeKind = "Aggregate"
)

// DataType is a parameter type or an argument type. What it inherits from
// BaseType has been copied in.
type DataType struct {
	Definition
	Kind         TypeKind
	BaseType     *DataType
	Units        []Unit
	InitialValue *string // as written
	// Encoding is nil for arrays and aggregates, and for types that never
	// travel in a container.
	Encoding *DataEncoding

	// Integer and float types. SizeInBits is that of the engineering value.
	SizeInBits    int
	Signed        bool
	ValidRange    *ValidRange   // parameter types
	ValidRangeSet []*ValidRange // argument types; a value must lie in one of them
	ToString      *ToString

	Enumerations []Enumeration // enumerated types; the first that matches wins

	OneStringValue, ZeroStringValue string // boolean types

	// String types.
	SizeRangeInCharacters *Range
	RestrictionPattern    string
	CharacterWidth        int

	Time *TimeEncoding // time types; never nil for them

	// Array types. XTCE 1.1 gives only the NumberOfDimensions here, and the
	// Dimensions in each entry.
	ElementType        *DataType
	NumberOfDimensions int
	Dimensions         []Dimension

	Members []*Member // aggregate types

	// A fault in any alarm of a type removes all of them, with a warning.
	DefaultAlarm  *Alarm
	ContextAlarms []*Alarm // the first whose ContextMatch holds wins
}

// Unit is one factor of a type's unit.
type Unit struct {
	Name, Description string
	Power             float64
	Factor            string
	Form              string // calibrated, uncalibrated or raw
}

// Enumeration labels the raw values from Value to MaxValue. For a single value
// they are equal. An unsigned value above 2^63-1 is held as its bit pattern.
type Enumeration struct {
	Value, MaxValue         int64
	Label, ShortDescription string
}

// Member is a field of an aggregate.
type Member struct {
	Description
	Source       Source
	Type         *DataType
	InitialValue *string
}

// Dimension spans the indexes of an array, both ends included.
type Dimension struct{ StartingIndex, EndingIndex IntegerValue }

// Range is an interval. A nil bound is open.
type Range struct{ Min, Max *Bound }

// Bound is one end of a Range.
type Bound struct {
	Value     float64
	Exclusive bool
	Text      string // as written, since a float64 cannot hold every 64-bit integer
}

// ValidRange holds the values that make sense.
type ValidRange struct {
	Range
	Source              Source
	AppliesToCalibrated bool
}

// ToString says how to show a number.
type ToString struct {
	Description
	Source            Source
	NumberFormats     []NumberFormat
	ValueEnumerations []Enumeration      // XTCE 1.1
	RangeEnumerations []RangeEnumeration // XTCE 1.1
}

// RangeEnumeration labels an interval.
type RangeEnumeration struct {
	Range
	Label string
}

// NumberFormat lays out digits. A maximum of -1 means none.
type NumberFormat struct {
	NumberBase, Notation                         string
	MinimumFractionDigits, MaximumFractionDigits int
	MinimumIntegerDigits, MaximumIntegerDigits   int
	NegativePrefix, NegativeSuffix               string
	PositivePrefix, PositiveSuffix               string
	ShowThousandsGrouping                        bool
}
