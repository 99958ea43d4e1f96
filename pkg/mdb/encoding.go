package mdb

// EncodingKind is the kind of raw value that a DataEncoding gives.
type EncodingKind string

// The kinds, named as the XTCE elements are.
const (
	IntegerEncoding EncodingKind = "IntegerDataEncoding"
	FloatEncoding   EncodingKind = "FloatDataEncoding"
	StringEncoding  EncodingKind = "StringDataEncoding"
	BinaryEncoding  EncodingKind = "BinaryDataEncoding"
)

// Format is a DataEncoding's "encoding" attribute.
type Format string

// The formats of integers, floats and strings.
const (
	Unsigned       Format = "unsigned"
	SignMagnitude  Format = "signMagnitude"
	TwosComplement Format = "twosComplement"
	OnesComplement Format = "onesComplement"
	BCD            Format = "BCD"
	PackedBCD      Format = "packedBCD"

	IEEE754     Format = "IEEE754_1985"
	MILSTD1750A Format = "MILSTD_1750A"
	DEC         Format = "DEC"
	IBM         Format = "IBM"
	TI          Format = "TI"

	USASCII     Format = "US-ASCII"
	ISO88591    Format = "ISO-8859-1"
	Windows1252 Format = "Windows-1252"
	UTF8        Format = "UTF-8"
	UTF16       Format = "UTF-16"
	UTF16LE     Format = "UTF-16LE"
	UTF16BE     Format = "UTF-16BE"
	UTF32       Format = "UTF-32"
	UTF32LE     Format = "UTF-32LE"
	UTF32BE     Format = "UTF-32BE"
)

// ByteOrder is the order of a field's bytes.
type ByteOrder uint8

// The byte orders.
const (
	MostSignificantByteFirst ByteOrder = iota
	LeastSignificantByteFirst
	ArbitraryByteOrder // see DataEncoding.ByteSignificance
)

// BitOrder is the order of a field's bits.
type BitOrder uint8

// The bit orders.
const (
	MostSignificantBitFirst BitOrder = iota
	LeastSignificantBitFirst
)

// DataEncoding says how a raw value is laid out in bits.
type DataEncoding struct {
	Source    Source
	Kind      EncodingKind
	Format    Format // empty for binary
	BitOrder  BitOrder
	ByteOrder ByteOrder
	// ByteSignificance gives, for an ArbitraryByteOrder, the significance of
	// each byte as it comes; 0 is the least. A list that is plainly big- or
	// little-endian has been reduced to its ByteOrder.
	ByteSignificance   []int
	ErrorDetectCorrect []*ErrorDetectCorrect

	// Integers and floats. XTCE 1.0 also gives calibrators to a number written as a string.
	SizeInBits         int
	DefaultCalibrator  *Calibrator
	ContextCalibrators []ContextCalibrator // the first that matches wins
	ChangeThreshold    *float64

	// Size is the size in bits of a binary value or of a string's buffer. It
	// is nil for a string that only its terminator or its tag delimits, and for
	// a binary argument that is as long as its value.
	Size *IntegerValue

	// Strings.
	TerminationChar     []byte // nil if there is none
	SizeInBitsOfSizeTag int    // 0 if there is no LeadingSize
	MaxSizeInBits       int    // 0 if none is stated

	// Binary.
	FromBinaryTransform, ToBinaryTransform *Algorithm
}

// ErrorDetectCorrect is a check over the bits of a field or a container.
type ErrorDetectCorrect struct {
	Source            Source
	Kind              string // Checksum, CRC, Parity or XOR
	BitsFromReference int
	FromEnd           bool // reference="end"
	Parameter         *ParameterInstanceRef

	// Checksum.
	Name           string
	HashSizeInBits int
	Algorithm      *Algorithm

	// CRC.
	Width                               int
	Polynomial, InitRemainder, FinalXOR []byte
	ReflectData, ReflectRemainder       bool
	Direction                           BitOrder

	Odd bool // Parity
}
