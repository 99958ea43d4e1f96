package decode

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// compileConversion sets how a type's raw values become engineering values.
func (c *compiler) compileConversion(s *scalar) {
	if s.fault != nil || s.opaque != nil {
		return
	}
	switch s.from.Kind {
	case mdb.IntegerType, mdb.FloatType:
		s.convert = c.toNumber(s)
	case mdb.EnumeratedType:
		s.convert = toState(s)
	case mdb.BooleanType:
		s.convert = toBoolean(s)
	case mdb.StringType:
		s.convert = c.toText(s)
		if s.from.RestrictionPattern != "" || s.from.SizeRangeInCharacters != nil {
			s.convert = c.withRestrictions(s)
		}
	case mdb.AbsoluteTimeType, mdb.RelativeTimeType:
		s.convert = c.toTime(s)
	}
	if s.from.ValidRange != nil {
		s.convert, s.polynomial, s.labelled = withValidRange(s), nil, nil
	}
}

// float returns a raw value as a number, which a string must spell.
func (d *Decoder) float(kind record.Kind, raw uint64) (float64, bool) {
	if kind != record.String {
		return number.Float(kind, raw), true
	}
	value, err := strconv.ParseFloat(string(d.trimmed(raw)), 64)
	return value, err == nil
}

// trimmed returns a string without the padding of a fixed field.
func (d *Decoder) trimmed(word uint64) []byte { return bytes.Trim(d.out.Blob(word), " \t\r\n\x00") }

func (c *compiler) curve(s *scalar) calibrate.Curve {
	s.readsCells = s.readsCells || calibrate.ReadsCells(s.from.Encoding)
	return calibrate.Compile(s.from.Encoding, c.conditions, func(at mdb.Source, cause error) {
		c.warnf(at, unsupported, "%v; where it applies, %s gives a raw value only", cause, s.from.Name)
	})
}

func (c *compiler) toNumber(s *scalar) conversion {
	if !s.converted {
		return nil
	}
	if s.raw == record.String && isInteger(s.value) && !c.options.RoundIntegers {
		return parseInteger(s.value)
	}
	curve, kind, round := c.curve(s), s.raw, s.value == record.Signed
	if !round && kind != record.String {
		s.polynomial, _ = curve.(calibrate.Polynomial)
	}
	return func(d *Decoder, raw uint64) (uint64, record.Status) {
		value, ok := d.float(kind, raw)
		if ok {
			value, ok = curve.Apply(value, d.cells)
		}
		switch {
		case !ok:
			return 0, record.NoValue
		case round:
			return roundHalfUp(value)
		}
		return math.Float64bits(value), flagNaN(value)
	}
}

func parseInteger(kind record.Kind) conversion {
	return func(d *Decoder, raw uint64) (word uint64, status record.Status) {
		var err error
		if text := d.trimmed(raw); kind == record.Unsigned {
			word, err = strconv.ParseUint(string(bytes.TrimPrefix(text, []byte("+"))), 10, 64)
		} else {
			var value int64
			value, err = strconv.ParseInt(string(text), 10, 64)
			word = uint64(value)
		}
		if err != nil {
			return 0, record.NoValue
		}
		return word, 0
	}
}

func roundHalfUp(value float64) (uint64, record.Status) {
	whole := math.Floor(value)
	if value-whole >= 0.5 {
		whole++
	}
	if !(whole >= -(1<<63) && whole < 1<<63) {
		return 0, record.NoValue | flagNaN(value)
	}
	return uint64(int64(whole)), 0
}

func toState(s *scalar) conversion {
	spans := mergeLabels(s.labels)
	check := func(_ *Decoder, word uint64) (uint64, record.Status) {
		value := int64(word)
		if i := sort.Search(len(spans), func(i int) bool { return spans[i].Max >= value }); i < len(spans) && spans[i].Min <= value {
			return word, 0
		}
		return word, record.UnknownLabel
	}
	if !s.converted {
		s.labelled = spans
		return check
	}
	return func(d *Decoder, raw uint64) (uint64, record.Status) {
		value, ok := d.float(s.raw, raw)
		if word, status := roundHalfUp(value); ok && status == 0 && value == math.Trunc(value) {
			return check(d, word)
		}
		if s.raw == record.String {
			for _, label := range s.labels {
				if label.Text == string(d.trimmed(raw)) {
					return uint64(label.Min), 0
				}
			}
		}
		return 0, record.NoValue | record.UnknownLabel
	}
}

// mergeLabels returns the spans of values that have a label, in order.
func mergeLabels(labels []record.Label) []record.Label {
	var spans []record.Label
	for _, label := range slices.SortedFunc(slices.Values(labels), func(a, b record.Label) int { return cmp.Compare(a.Min, b.Min) }) {
		switch last := len(spans) - 1; {
		case label.Max < label.Min:
		case last >= 0 && (label.Min <= spans[last].Max || label.Min-1 == spans[last].Max):
			spans[last].Max = max(spans[last].Max, label.Max)
		default:
			spans = append(spans, record.Label{Min: label.Min, Max: label.Max})
		}
	}
	return spans
}

func toBoolean(s *scalar) conversion {
	if !s.converted {
		return nil
	}
	return func(d *Decoder, raw uint64) (uint64, record.Status) {
		if s.raw == record.String {
			if word, ok := condition.Boolean(s.from, string(d.trimmed(raw))); ok {
				return word, 0
			}
			return 0, record.NoValue
		}
		switch value := math.Float64frombits(raw); {
		case math.IsNaN(value):
			return 0, record.NoValue | record.NotANumber
		case value == 0:
			return 0, 0
		}
		return 1, 0
	}
}

// toText writes a number that a string type has for its raw value, or that its calibrator gives.
func (c *compiler) toText(s *scalar) conversion {
	if !s.converted {
		return nil
	}
	curve, calibrated := c.curve(s), calibrate.Has(s.from.Encoding)
	return func(d *Decoder, raw uint64) (uint64, record.Status) {
		shown := record.Scalar{Kind: s.raw, Word: raw}
		if calibrated {
			value, ok := d.count(s, curve, raw)
			if !ok {
				return 0, record.NoValue
			}
			shown = record.Scalar{Kind: record.Float64, Word: math.Float64bits(value)}
		}
		d.scratch = shown.AppendText(d.scratch[:0])
		return d.out.AddBlob(d.scratch), 0
	}
}

func withValidRange(s *scalar) conversion {
	convert, kind := s.convert, s.value
	onRaw := !s.from.ValidRange.AppliesToCalibrated && s.raw != record.String
	if onRaw {
		kind = s.raw
	}
	valid := number.NewInterval(kind, s.from.ValidRange.Range)
	return func(d *Decoder, raw uint64) (eng uint64, status record.Status) {
		switch {
		case convert != nil:
			eng, status = convert(d, raw)
		case number.IsFloat(s.raw):
			eng, status = raw, flagNaN(math.Float64frombits(raw))
		default:
			eng = raw
		}
		if onRaw && !valid.Contains(raw) || !onRaw && status&record.NoValue == 0 && !valid.Contains(eng) {
			status |= record.OutOfRange
		}
		return eng, status
	}
}
