package decode

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// unsupported is the Kind of a problem with something valid that is not run.
const unsupported = "unsupported"

func (c *compiler) warnf(at mdb.Source, kind, format string, args ...any) {
	c.report(mdb.Problem{Severity: mdb.Warning, Source: at, Kind: kind, Message: fmt.Sprintf(format, args...)})
}

// maxAlike is how many warnings with one wording are given one by one.
const maxAlike = 3

// warnOftenf is warnf for a habit that may run through a whole database.
func (c *compiler) warnOftenf(at mdb.Source, kind, format string, args ...any) {
	before := len(c.plan.problems)
	if c.warnf(at, kind, format, args...); len(c.plan.problems) > before {
		if c.frequent == nil {
			c.frequent = map[string][]mdb.Problem{}
		}
		c.frequent[format] = append(c.frequent[format], c.plan.problems[before])
	}
}

// foldProblems leaves the first of many such warnings, with their count.
func (c *compiler) foldProblems() {
	folded := map[mdb.Problem]bool{}
	for _, alike := range c.frequent {
		if len(alike) <= maxAlike {
			continue
		}
		if first := slices.Index(c.plan.problems, alike[0]); first >= 0 {
			c.plan.problems[first].Message += fmt.Sprintf(" (the first of %d like it)", len(alike))
		}
		for _, problem := range alike[1:] {
			folded[problem] = true
		}
	}
	c.plan.problems = slices.DeleteFunc(c.plan.problems, func(p mdb.Problem) bool { return folded[p] })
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
}

func (c *compiler) reportTypes(types []*scalar) {
	var fractional []*mdb.DataType
	for _, s := range types {
		of, encoding := s.from, s.from.Encoding
		if encoding == nil {
			continue
		}
		if s.opaque != nil {
			c.warnf(encoding.Source, unsupported, "the FromBinaryTransformAlgorithm of %s cannot run: %v; the type gives its bytes and no value", of.Name, s.opaque)
		}
		if number.ReversesBits(encoding) {
			c.warnOftenf(encoding.Source, "bit-order", "the bits of %s are reversed, as its bitOrder says; some tools ignore bitOrder, so remove it if only the bytes are swapped", of.Name)
		}
		switch {
		case !calibrate.Has(encoding):
		case of.Kind == mdb.IntegerType && s.value == record.Float64:
			fractional = append(fractional, of)
		case of.Kind == mdb.EnumeratedType, of.Kind == mdb.BooleanType, of.Kind == mdb.BinaryType:
			c.warnOftenf(encoding.Source, "irregular", "the calibrator of %s is not applied, because a value of its kind follows from the raw one", of.Name)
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
		c.warnOftenf(of.Encoding.Source, "byte-order", "%s is little-endian and not whole aligned bytes; it is read as in an x86 C struct, and other tools may differ", of.Name)
	}
}
