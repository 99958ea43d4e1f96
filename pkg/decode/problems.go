package decode

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// unsupported is the Kind of a problem with something valid that is not run.
const unsupported = "unsupported"

const noTimeAssociation = "TimeAssociation is not supported; samples get their packet's time"

func (c *compiler) warnf(at mdb.Source, kind, format string, args ...any) {
	c.report(mdb.Problem{Severity: mdb.Warning, Source: at, Kind: kind, Message: fmt.Sprintf(format, args...)})
}

func (c *compiler) notef(at mdb.Source, kind, format string, args ...any) {
	c.report(mdb.Problem{Severity: mdb.Note, Source: at, Kind: kind, Message: fmt.Sprintf(format, args...)})
}

func (c *compiler) report(problem mdb.Problem) {
	if !c.reported[problem] {
		c.reported[problem] = true
		c.plan.problems = append(c.plan.problems, problem)
	}
}

// reportUnsupported lists what the database holds outside its types and containers.
func (c *compiler) reportUnsupported() {
	for _, parameter := range c.table.Refused {
		c.warnf(parameter.Source, "limit", "%s is disabled: types may nest %d deep, and a database may have %d fields",
			parameter.Name, fields.MaxDepth, fields.MaxFields)
	}
	for _, parameter := range c.db.Parameters {
		if parameter.ValidityCondition != nil {
			c.warnf(parameter.ValidityCondition.Source, unsupported, "ValidityCondition is not supported; %s is never marked invalid", parameter.Name)
		}
		if parameter.TimeAssociation != nil {
			c.warnf(parameter.TimeAssociation.Source, unsupported, noTimeAssociation)
		}
	}
}

func (c *compiler) reportTypes(types []*scalar) {
	var fractional []*mdb.DataType
	for _, s := range types {
		of, encoding := s.from, s.from.Encoding
		if of.ToString != nil {
			c.notef(of.ToString.Source, unsupported, "ToString is not supported; %s is shown as a plain number", of.Name)
		}
		if of.RestrictionPattern != "" || of.SizeRangeInCharacters != nil {
			c.notef(of.Source, unsupported, "the strings of %s are not checked against their pattern or size range", of.Name)
		}
		if encoding == nil {
			continue
		}
		c.reportChecks(encoding)
		if encoding.ChangeThreshold != nil {
			c.notef(encoding.Source, unsupported, "changeThreshold is not supported; every sample of %s is delivered", of.Name)
		}
		if encoding.BitOrder == mdb.LeastSignificantBitFirst {
			c.warnf(encoding.Source, "bit-order", "the bits of %s are reversed, as its bitOrder says; some tools ignore bitOrder, so remove it if only the bytes are swapped", of.Name)
		}
		switch {
		case !calibrate.Has(encoding):
		case of.Kind == mdb.IntegerType && s.value == record.Float64:
			fractional = append(fractional, of)
		case of.Kind == mdb.EnumeratedType, of.Kind == mdb.BooleanType, of.Kind == mdb.StringType, of.Kind == mdb.BinaryType:
			c.warnf(encoding.Source, unsupported, "the calibrator of %s is not applied, because a value of its kind follows from the raw one", of.Name)
		}
	}
	if len(fractional) > 0 {
		c.notef(fractional[0].Source, "calibrated-integer", "integer types with a calibrator keep their fraction unless rounding is asked for (%d in all; the first is %s)",
			len(fractional), fractional[0].Name)
	}
}

// reportBitField warns of a little-endian field that is not whole aligned bytes.
// Its run is taken to start on a byte, since only a packet can show otherwise.
func (c *compiler) reportBitField(field placed) {
	of, encoding := field.scalar.from, &field.scalar.encoding
	if encoding.Order == number.LittleEndian && (field.offset|encoding.Size)&7 != 0 {
		c.warnf(of.Encoding.Source, "byte-order", "%s is little-endian and not whole aligned bytes; it is read as in an x86 C struct, and other tools may differ", of.Name)
	}
}

func (c *compiler) reportChecks(encoding *mdb.DataEncoding) {
	for _, check := range encoding.ErrorDetectCorrect {
		c.warnf(check.Source, unsupported, "ErrorDetectCorrect is not supported; this %s is not checked", check.Kind)
	}
}
