package encode

import (
	"errors"
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A value is one scalar of a command, as it is sent.
type value struct {
	engineering, raw record.Scalar
	origin           Origin
}

// A converter turns the engineering values of one type into raw ones, and back.
type converter struct {
	*scalar
	run *run
	// inverted says that the calibrator runs from raw to engineering.
	inverted bool
}

// encode returns the value that is really sent for an engineering value.
func (c converter) encode(given record.Scalar) (value, error) {
	if err := c.admit(given); err != nil {
		return value{}, err
	}
	raw, exact, err := c.toRaw(given)
	if err != nil {
		return value{}, err
	}
	sent := value{engineering: given, raw: raw}
	if !exact {
		if sent.engineering, err = c.fromRaw(raw, &given); err != nil {
			return value{}, fmt.Errorf("%s rounds to the raw value %s, but %w", textOf(given), textOf(raw), err)
		}
	}
	if !c.valid(given, &raw) || !c.valid(sent.engineering, &raw) && !c.standsForEnd(raw) {
		return value{}, fmt.Errorf("%s would be sent as %s (raw %s), which is out of range; allowed: %s",
			textOf(given), textOf(sent.engineering), textOf(raw), c.allowed())
	}
	return sent, nil
}

// standsForEnd reports whether a float is the nearest to an end that a range
// includes. Such an end, as 0.1 in 32 bits, may round to just outside it.
func (c converter) standsForEnd(raw record.Scalar) bool {
	for _, r := range c.ranges {
		for _, end := range [...]record.Scalar{r.least, r.greatest} {
			if number.IsFloat(raw.Kind) && !r.onRaw && isFinite(end) && r.contains(end) {
				if nearest, _, err := c.toRaw(end); err == nil && same(nearest, raw) {
					return true
				}
			}
		}
	}
	return false
}

// decode returns the value that a raw one stands for. It gives what it can even with an error.
func (c converter) decode(raw record.Scalar) (value, error) {
	engineering, err := c.fromRaw(raw, nil)
	if err != nil {
		return value{engineering: raw, raw: raw}, err
	}
	// The end of a range, such as 0.1, may come back as a float just outside it.
	for _, r := range c.ranges {
		for _, end := range [...]record.Scalar{r.least, r.greatest} {
			if !r.onRaw && !c.valid(engineering, &raw) && isFinite(end) {
				if sent, err := c.encode(end); err == nil && same(sent.raw, raw) {
					engineering = end
				}
			}
		}
	}
	if err = c.admit(engineering); err == nil && !c.valid(engineering, &raw) {
		err = fmt.Errorf("the raw value %s is out of range; allowed: %s", textOf(raw), c.allowed())
	}
	return value{engineering: engineering, raw: raw}, err
}

func (c converter) toRaw(given record.Scalar) (raw record.Scalar, exact bool, err error) {
	n := given
	switch {
	case condition.HasBytes(given.Kind) && given.Kind == c.raw && !c.calibrated():
		return given, true, nil
	case c.raw == record.String && (given.Kind == record.Boolean || given.Kind == record.Time && !hasReference(c.of)):
		return record.Scalar{Kind: record.String, Bytes: []byte(c.format(given))}, true, nil
	case given.Kind == record.Boolean:
		n = unsigned(given.Word)
	case given.Kind == record.String:
		if n = numberIn(given); !isFinite(n) {
			return raw, false, fmt.Errorf("%.60q is not a number, which its encoding needs", given.Bytes)
		}
	case c.of.Time != nil:
		if n, err = c.toCount(given); err != nil {
			return raw, false, err
		}
	}
	if c.calibrated() {
		if n, err = c.calibrate(n); err != nil {
			return raw, false, err
		}
	}
	if raw, err = c.quantize(n); err != nil {
		if c.calibrated() || c.of.Time != nil {
			return raw, false, fmt.Errorf("%s has the raw value %s, which %w%s", textOf(given), textOf(n), err, c.reach())
		}
		return raw, false, fmt.Errorf("%s %w", textOf(given), err)
	}
	exact = same(numberIn(raw), n) || !isFinite(n) || c.calibrated() && isInteger(raw.Kind) && almost(floatOf(n), floatOf(raw))
	return raw, exact, nil
}

// reach names the engineering values at the ends of an integer encoding.
func (c converter) reach() string {
	if !isInteger(c.raw) {
		return ""
	}
	low, lowErr := c.fromRaw(c.limits().least, nil)
	high, highErr := c.fromRaw(c.limits().greatest, nil)
	if lowErr != nil || highErr != nil {
		return ""
	} else if order, _ := compare(low, high); order > 0 {
		low, high = high, low
	}
	return fmt.Sprintf(", that is %s to %s", textOf(low), textOf(high))
}

// quantize returns the raw value nearest to a number. Its error lacks a subject.
func (c converter) quantize(n record.Scalar) (record.Scalar, error) {
	switch {
	case !isFinite(n) && (!number.IsFloat(c.raw) || c.of.Kind != mdb.FloatType):
		return n, errors.New("is not a finite number")
	case c.raw == record.String:
		return record.Scalar{Kind: record.String, Bytes: n.AppendText(nil)}, nil
	case c.blob != nil && c.raw == record.Float64:
		return float(floatOf(n)), nil
	case isInteger(c.raw):
		if !isInteger(n.Kind) {
			n = fromRational(nearestInteger(rational(n)))
		}
		if !isInteger(n.Kind) || !c.limits().contains(n) {
			return n, fmt.Errorf("does not fit its field; allowed: %s", c.limits())
		}
		return record.Scalar{Kind: c.raw, Word: n.Word}, nil
	}
	encoding := &c.checks.payload
	pattern, ok := encoding.Pattern(float(floatOf(n)).Word)
	if !ok {
		return n, fmt.Errorf("is too large for a %d-bit %s float", encoding.Size, c.of.Encoding.Format)
	}
	var buffer [number.MaxSize / 8]byte
	encoding.Write(buffer[:], 0, pattern)
	word, _ := encoding.Read(buffer[:], 0)
	return record.Scalar{Kind: c.raw, Word: word}, nil
}

// fromRaw is the reverse of toRaw. Of several answers it takes the nearest to near.
func (c converter) fromRaw(raw record.Scalar, near *record.Scalar) (n record.Scalar, err error) {
	kind := c.of.Kind
	switch {
	case kind == mdb.BinaryType, kind == mdb.StringType && raw.Kind == record.String && !c.calibrated():
		return raw, nil
	case raw.Kind == record.String && (kind == mdb.BooleanType || isInstant(c.of) && !hasReference(c.of)):
		return c.parse(string(raw.Bytes))
	case kind == mdb.BooleanType:
		return c.parse(textOf(raw))
	}
	if n = numberIn(raw); !isFinite(n) && (kind != mdb.FloatType || raw.Kind == record.String) {
		return n, fmt.Errorf("%.60q is not a finite number", textOf(raw))
	}
	if c.calibrated() {
		if n, err = c.uncalibrate(n, near); err != nil {
			return n, err
		}
	}
	switch {
	case kind == mdb.StringType:
		return record.Scalar{Kind: record.String, Bytes: n.AppendText(nil)}, nil
	case kind == mdb.EnumeratedType:
		if floatOf(n) == math.Trunc(floatOf(n)) {
			n = fromRational(rational(n))
		}
		if _, ok := c.label(n); !ok || !isInteger(n.Kind) {
			return n, fmt.Errorf("%s is the value of none of %s", textOf(n), list(c.labels()))
		}
	case c.of.Time != nil:
		return c.fromCount(n)
	}
	return n, nil
}
