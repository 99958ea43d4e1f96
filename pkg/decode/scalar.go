package decode

import (
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A scalar is a compiled type that is neither an array nor an aggregate.
type scalar struct {
	from       *mdb.DataType
	raw, value record.Kind
	converted  bool
	unit       string
	labels     []record.Label
	details    *record.Details

	// A type is laid out by encoding or, if it is set, by blob, unless fault is set.
	encoding number.Encoding
	blob     *blobLayout
	fault    error
	checks   *valueChecks
	// program is the FromBinaryTransformAlgorithm. If that cannot run, opaque
	// says why, and the type gives its bytes and no value.
	program *script.Program
	opaque  error

	// convert is nil if there is nothing to do or check after reading.
	convert    conversion
	readsCells bool
	base       *condition.Operand // the time that this one counts from
	// If one of these is all that convert does, a run has a faster pass for it.
	polynomial calibrate.Polynomial
	labelled   []record.Label // sorted, merged and without text
}

// A conversion returns the engineering word for a raw one, and its status.
type conversion func(d *Decoder, raw uint64) (uint64, record.Status)

// read returns the raw word of a number.
func (s *scalar) read(data []byte, bit int) (uint64, record.Status) {
	word, ok := s.encoding.Read(data, bit)
	return word, s.judge(word, ok)
}

// judge returns the status of a raw word, given whether its bits were a number.
func (s *scalar) judge(word uint64, ok bool) record.Status {
	switch {
	case !ok:
		return record.NoValue
	case number.IsFloat(s.raw):
		return flagNaN(math.Float64frombits(word))
	}
	return 0
}

func flagNaN(value float64) record.Status {
	if math.IsNaN(value) {
		return record.NotANumber
	}
	return 0
}

// describeFields fills the dictionary, and then compiles the types, whose
// conditions need the kinds of the fields that they refer to.
func (c *compiler) describeFields() {
	var distinct []*scalar
	c.byField = make([]*scalar, len(c.table.Leaves))
	c.plan.dict.Fields = make([]record.Field, len(c.table.Leaves))
	for id := range c.table.Leaves {
		leaf := &c.table.Leaves[id]
		of := c.typeOf(id)
		s := c.byType[of]
		if s == nil {
			s = c.describe(of)
			c.byType[of], distinct = s, append(distinct, s)
		}
		c.byField[id] = s
		about := &leaf.Parameter.Description
		if leaf.Member != nil && leaf.Member.ShortDescription+leaf.Member.LongDescription != "" {
			about = &leaf.Member.Description
		}
		description := about.ShortDescription
		if description == "" {
			description = about.LongDescription
		}
		c.plan.dict.Fields[id] = record.Field{
			Name: leaf.Name, Description: description, Unit: s.unit, Dimensions: leaf.Dimensions,
			Raw: s.raw, Value: s.value, Converted: s.converted, Labels: s.labels, Details: c.fieldDetails(uint32(id), s.details),
		}
	}
	c.holderLists = map[uint32]int{}
	for _, s := range distinct {
		c.compileConversion(s)
		if s.blob != nil {
			s.fault = s.blob.compile(c, s)
		}
		if s.fault == nil && len(s.from.Encoding.ErrorDetectCorrect) > 0 {
			s.fault = c.compileValueChecks(s)
		}
	}
	c.compileContainerChecks()
	c.reportTypes(distinct)
}

// describe works out a type's kinds and its layout.
func (c *compiler) describe(from *mdb.DataType) *scalar {
	s := &scalar{from: from, unit: number.UnitText(from.Units, false), details: typeDetails(from)}
	s.chooseLayout()
	if s.value = s.raw; s.opaque != nil {
		return s
	}
	fractional := calibrate.Has(from.Encoding) || !isInteger(s.raw)
	switch from.Kind {
	case mdb.IntegerType, mdb.FloatType:
		switch {
		case from.Kind == mdb.IntegerType && fractional && c.options.RoundIntegers:
			s.value, s.converted = record.Signed, true
		case calibrate.Has(from.Encoding):
			s.value, s.converted = record.Float64, true
		case s.raw == record.String && from.Kind == mdb.IntegerType:
			s.value, s.converted = integerKind(from), true
		case s.raw == record.String:
			s.value, s.converted = record.Float64, true
		}
	case mdb.EnumeratedType:
		s.value, s.converted = record.Enumerated, !isInteger(s.raw)
		for _, state := range from.Enumerations {
			s.labels = append(s.labels, record.Label{Min: state.Value, Max: state.MaxValue, Text: state.Label})
		}
	case mdb.BooleanType:
		s.value, s.converted = record.Boolean, !isInteger(s.raw)
	case mdb.StringType:
		s.value, s.converted = record.String, s.raw != record.String || calibrate.Has(from.Encoding)
	case mdb.AbsoluteTimeType, mdb.RelativeTimeType:
		s.value, s.converted = record.Time, true
		if !c.isInstant(from, 0) {
			s.value, s.unit = record.Float64, "s"
		}
	}
	return s
}

// chooseLayout sets the raw kind, and how to read it.
func (s *scalar) chooseLayout() {
	kind, encoding := s.from.Kind, s.from.Encoding
	switch {
	case kind == mdb.BinaryType:
		s.raw = record.Binary
	case kind == mdb.StringType, encoding != nil && encoding.Kind == mdb.StringEncoding:
		s.raw = record.String
	case kind == mdb.IntegerType:
		s.raw = integerKind(s.from)
	case kind == mdb.EnumeratedType, kind == mdb.BooleanType:
		s.raw = record.Signed
	default:
		s.raw = record.Float64
	}
	switch {
	case encoding == nil:
		s.fault = fmt.Errorf("the type %s has no data encoding", s.from.Name)
		return
	case encoding.FromBinaryTransform != nil:
		s.blob = &blobLayout{}
		if s.program, s.opaque = script.Compile(encoding.FromBinaryTransform, byteScriptData); s.opaque != nil {
			s.raw = record.Binary
		}
		return
	}
	size := encoding.SizeInBits
	isNumber := encoding.Kind == mdb.IntegerEncoding || encoding.Kind == mdb.FloatEncoding
	switch {
	case s.raw == record.Binary, condition.HasBytes(s.raw) && !isNumber:
		s.blob = &blobLayout{text: s.raw == record.String}
		return
	case isNumber:
	case encoding.Size == nil || !encoding.Size.IsFixed():
		s.raw, s.blob = record.Unsigned, &blobLayout{}
		return
	default:
		size = int(min(encoding.Size.Fixed, condition.MaxInteger))
	}
	if s.encoding, s.fault = number.Compile(encoding, size); s.fault == nil {
		s.raw = s.encoding.Kind()
	}
}

func isInteger(kind record.Kind) bool { return kind == record.Unsigned || kind == record.Signed }

func integerKind(of *mdb.DataType) record.Kind {
	if of.Signed {
		return record.Signed
	}
	return record.Unsigned
}
