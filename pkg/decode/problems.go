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
	for _, algorithm := range c.db.Algorithms {
		c.warnf(algorithm.Source, unsupported, "algorithms are not supported; %s does not run", algorithm.Name)
	}
	for _, stream := range c.db.Streams {
		c.warnf(stream.Source, unsupported, "streams are not supported; %s does not find frames", stream.Name)
	}
	for _, message := range c.db.Messages {
		c.warnf(message.Source, unsupported, "messages are not supported; %s does not identify packets", message.Name)
	}
	for _, service := range c.db.Services {
		c.notef(service.Source, unsupported, "services are not supported; %s groups nothing", service.Name)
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

func (c *compiler) reportContainer(from *mdb.SequenceContainer) {
	if from.NextContainer != nil {
		c.warnf(from.Source, unsupported, "NextContainer is not supported; %s matches whatever follows it", from.Name)
	}
	for _, rate := range append([]*mdb.RateInStream{from.DefaultRateInStream}, from.RatesInStream...) {
		if rate != nil {
			c.notef(rate.Source, unsupported, "RateInStream is not supported; the values of %s never go stale", from.Name)
		}
	}
	encoding := from.BinaryEncoding
	if encoding == nil {
		return
	}
	c.reportChecks(encoding)
	if encoding.Size != nil && !encoding.Size.IsFixed() {
		c.warnf(encoding.Source, unsupported, "the size of %s is not fixed, which is not supported; it ends where its packet does", from.Name)
	}
}

// reportUnreached names the containers that no packet gets to from the root,
// and compiles them all the same, for their problems.
func (c *compiler) reportUnreached(root *mdb.SequenceContainer) {
	var unreached []*mdb.SequenceContainer
	for _, from := range c.db.Containers {
		if root == nil || !carriesTelemetry(from) || from.Disabled || from.BaseContainer != nil || c.containers[from] != nil {
			continue
		}
		if _, isBase := c.baseSteps[from]; !isBase {
			c.warnf(from.Source, "unreached", "no packet is decoded as %s, because the root %s does not lead to it", from.Name, root.Name)
		}
		unreached = append(unreached, from)
	}
	for _, from := range unreached {
		c.container(from)
	}
}
