package encode

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/internal/suggest"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A scalar is a compiled type that is neither an array nor an aggregate.
type scalar struct {
	of      *mdb.DataType
	raw     record.Kind
	ranges  []validRange
	pattern *regexp.Regexp

	// A type is laid out by number or, if it is set, by blob, unless fault is set.
	number number.Encoding
	blob   *blobLayout
	checks valueChecks
	fault  error
}

func (s *Set) scalar(of *mdb.DataType) *scalar {
	if known, ok := s.scalars.Load(of); ok {
		return known.(*scalar) //nolint:errcheck // it holds nothing else
	}
	t := &scalar{of: of, ranges: compileRanges(of)}
	if err := t.compile(); err != nil {
		t.fault = fmt.Errorf("the type %s: %w", of.Name, err)
	}
	s.scalars.Store(of, t)
	return t
}

func (t *scalar) compile() (err error) {
	if text := t.of.RestrictionPattern; text != "" {
		if t.pattern, err = regexp.Compile("^(?:" + text + ")$"); err != nil {
			return fmt.Errorf("its restrictionPattern: %w", err)
		}
	}
	from := t.of.Encoding
	if from == nil {
		return errors.New("it has no data encoding")
	}
	size, isNumber := from.SizeInBits, from.Kind == mdb.IntegerEncoding || from.Kind == mdb.FloatEncoding
	transformed := from.ToBinaryTransform != nil || from.FromBinaryTransform != nil
	switch kind := t.of.Kind; {
	case kind == mdb.BinaryType:
		t.raw = record.Binary
	case from.Kind == mdb.StringEncoding, kind == mdb.StringType && !isNumber:
		t.raw = record.String
	case transformed:
		t.raw = record.Float64
	case isNumber, from.Size != nil && from.Size.IsFixed():
		if !isNumber {
			size = int(min(from.Size.Fixed, maxBits))
		}
		if t.number, err = number.Compile(from, size); err != nil {
			return err
		}
		t.raw = t.number.Kind()
		return t.compileChecks(size)
	default:
		t.raw = record.Unsigned
	}
	if t.blob, err = compileBlob(from); err != nil {
		return err
	}
	if size = -1; t.blob.buffer != nil && t.blob.buffer.IsFixed() {
		size = int(t.blob.buffer.Fixed)
	}
	return t.compileChecks(size)
}

func (t *scalar) calibrated() bool {
	return calibrate.Has(t.of.Encoding) && t.of.Kind != mdb.EnumeratedType && t.of.Kind != mdb.BooleanType
}

// parse reads an engineering value.
func (t *scalar) parse(text string) (record.Scalar, error) {
	switch t.of.Kind {
	case mdb.StringType:
		return record.Scalar{Kind: record.String, Bytes: []byte(text)}, nil
	case mdb.BinaryType:
		return parseBinary(text)
	case mdb.EnumeratedType:
		return t.parseLabel(text)
	case mdb.BooleanType:
		word, ok := condition.Boolean(t.of, text)
		if !ok {
			return record.Scalar{}, fmt.Errorf("%.60q is not one of %s", text, list(t.labels()))
		}
		return record.Scalar{Kind: record.Boolean, Word: word}, nil
	case mdb.RelativeTimeType:
		if seconds, ok := number.ParseDuration(strings.TrimSpace(text)); ok {
			return float(seconds), nil
		}
	}
	if isInstant(t.of) {
		at, err := tai.Parse(strings.TrimSpace(text))
		return record.Scalar{Kind: record.Time, Word: uint64(at)}, err
	}
	n, whole, ok := parseNumber(text)
	switch {
	case !ok:
		return n, fmt.Errorf("%.60q is not a number; allowed: %s", text, t.allowed())
	case t.of.Kind == mdb.IntegerType && !whole && !t.calibrated():
		return n, fmt.Errorf("%.60s is not a whole number; allowed: %s", text, t.allowed())
	}
	return n, nil
}

// parseRaw reads a raw value.
func (t *scalar) parseRaw(text string) (record.Scalar, error) {
	switch t.raw {
	case record.String:
		return record.Scalar{Kind: record.String, Bytes: []byte(text)}, nil
	case record.Binary:
		return parseBinary(text)
	}
	n, _, ok := parseNumber(text)
	if !ok {
		return n, fmt.Errorf("%.60q is not a number", text)
	}
	return n, nil
}

func parseBinary(text string) (record.Scalar, error) {
	digits := strings.TrimPrefix(strings.ToLower(strings.Join(strings.Fields(text), "")), "0x")
	data, err := hex.DecodeString(digits)
	if err != nil {
		err = fmt.Errorf("%.60q is not pairs of hex digits, such as 0AFF", text)
	}
	return record.Scalar{Kind: record.Binary, Bytes: data}, err
}

// parseLabel takes a label, then one that differs only in case, then a number that has a label.
func (t *scalar) parseLabel(text string) (record.Scalar, error) {
	var alike []mdb.Enumeration
	for _, state := range t.of.Enumerations {
		if state.Label == text {
			return t.state(state.Value), nil
		} else if strings.EqualFold(strings.TrimSpace(state.Label), strings.TrimSpace(text)) {
			alike = append(alike, state)
		}
	}
	if len(alike) == 1 {
		return t.state(alike[0].Value), nil
	}
	if n, _, ok := parseNumber(text); ok && isInteger(n.Kind) && same(n, t.state(int64(n.Word))) {
		if _, known := t.label(n); known {
			return n, nil
		}
	}
	labels := t.labels()
	return record.Scalar{}, fmt.Errorf("%.60q is not one of %s%s", text, list(labels), suggest.Hint(text, slices.Values(labels)))
}

// state allows for the model holding an unsigned value above 2^63-1 as its bits.
func (t *scalar) state(value int64) record.Scalar {
	if t.raw == record.Unsigned && t.number.Size >= 64 {
		return unsigned(uint64(value))
	}
	return signed(value)
}

func (t *scalar) label(n record.Scalar) (string, bool) {
	for _, state := range t.of.Enumerations {
		if state.Value <= int64(n.Word) && int64(n.Word) <= state.MaxValue {
			return state.Label, true
		}
	}
	return "", false
}

func (t *scalar) labels() []string {
	if t.of.Kind == mdb.BooleanType {
		return []string{t.format(record.Scalar{Kind: record.Boolean}), t.format(record.Scalar{Kind: record.Boolean, Word: 1})}
	}
	var labels []string
	for _, state := range t.of.Enumerations {
		labels = append(labels, state.Label)
	}
	return labels
}

// format writes an engineering value so that parse reads it back.
func (t *scalar) format(value record.Scalar) string {
	switch t.of.Kind {
	case mdb.EnumeratedType:
		if label, ok := t.label(value); ok {
			if first, err := t.parseLabel(label); err == nil && same(first, value) {
				return label
			}
		}
	case mdb.BooleanType:
		if label := [...]string{t.of.ZeroStringValue, t.of.OneStringValue}[min(value.Word, 1)]; label != "" {
			return label
		}
	}
	return textOf(value)
}
