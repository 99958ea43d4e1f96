package encode

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A validRange has ends that are exact for 64-bit integers.
type validRange struct {
	mdb.Range
	least, greatest record.Scalar
	onRaw           bool
}

func compileRanges(of *mdb.DataType) []validRange {
	from := of.ValidRangeSet
	if of.ValidRange != nil {
		from = []*mdb.ValidRange{of.ValidRange}
	}
	var ranges []validRange
	for _, r := range from {
		valid := newRange(r.Range)
		valid.onRaw = !r.AppliesToCalibrated && (&scalar{of: of}).calibrated()
		ranges = append(ranges, valid)
	}
	return ranges
}

func newRange(from mdb.Range) validRange {
	end := func(bound *mdb.Bound, open int) record.Scalar {
		if bound == nil {
			return float(math.Inf(open))
		} else if n, _, ok := parseNumber(bound.Text); ok {
			return n
		}
		return float(bound.Value)
	}
	return validRange{Range: from, least: end(from.Min, -1), greatest: end(from.Max, 1)}
}

func (r validRange) contains(n record.Scalar) bool {
	above, ordered := compare(n, r.least)
	below, _ := compare(r.greatest, n)
	passes := func(order int, bound *mdb.Bound) bool {
		return order > 0 || order == 0 && (bound == nil || !bound.Exclusive)
	}
	return ordered && passes(above, r.Min) && passes(below, r.Max)
}

func (r validRange) String() string {
	var parts []string
	if r.Min != nil {
		parts = append(parts, map[bool]string{false: "at least ", true: "above "}[r.Min.Exclusive]+textOf(r.least))
	}
	if r.Max != nil {
		parts = append(parts, map[bool]string{false: "at most ", true: "below "}[r.Max.Exclusive]+textOf(r.greatest))
	}
	text := strings.Join(parts, " and ")
	if len(parts) == 0 {
		text = "any number"
	} else if len(parts) == 2 && !r.Min.Exclusive && !r.Max.Exclusive {
		text = textOf(r.least) + " to " + textOf(r.greatest)
	}
	if r.onRaw {
		return "a raw value of " + text
	}
	return text
}

// valid reports whether a value lies in one of its type's ranges. With no raw
// value, a range on raw values gives it the benefit of the doubt.
func (t *scalar) valid(engineering record.Scalar, raw *record.Scalar) bool {
	return len(t.ranges) == 0 || slices.ContainsFunc(t.ranges, func(r validRange) bool {
		if r.onRaw {
			return raw == nil || r.contains(numberIn(*raw))
		}
		return r.contains(engineering)
	})
}

// numberIn returns a raw number, which a string must spell. It is NaN if it does not.
func numberIn(raw record.Scalar) record.Scalar {
	if raw.Kind != record.String {
		return raw
	} else if n, _, ok := parseNumber(string(raw.Bytes)); ok {
		return n
	}
	return float(math.NaN())
}

// admit tests what the type asks of an engineering value.
func (t *scalar) admit(value record.Scalar) error {
	sizes, count := t.of.SizeRangeInCharacters, utf8.RuneCount(value.Bytes)
	switch {
	case !t.valid(value, nil), t.of.Kind == mdb.IntegerType && !t.of.Signed && floatOf(value) < 0:
		return fmt.Errorf("%s is out of range; allowed: %s", textOf(value), t.allowed())
	case sizes != nil && !newRange(*sizes).contains(signed(int64(count))):
		return fmt.Errorf("it has %d characters; allowed: %s", count, newRange(*sizes))
	case t.pattern != nil && !t.pattern.Match(value.Bytes):
		return fmt.Errorf("%.60q does not match the pattern %s", value.Bytes, t.of.RestrictionPattern)
	}
	return nil
}

// limits returns the least and the greatest raw value of an integer encoding.
func (t *scalar) limits() validRange {
	least, greatest := int64(0), uint64(math.MaxUint64)
	if t.checks.payload.Size > 0 {
		least, greatest = t.checks.payload.Limits()
	}
	return validRange{Range: mdb.Range{Min: &mdb.Bound{}, Max: &mdb.Bound{}}, least: signed(least), greatest: unsigned(greatest)}
}

// allowed says in words which values a type takes.
func (t *scalar) allowed() string {
	switch kind := t.of.Kind; {
	case kind == mdb.EnumeratedType, kind == mdb.BooleanType:
		return list(t.labels())
	case kind == mdb.StringType:
		return "text" + t.blob.room()
	case kind == mdb.BinaryType:
		return "hex" + t.blob.room()
	case isInstant(t.of):
		return "a time, such as 2030-01-02T03:04:05Z"
	case t.of.Time != nil:
		return "a number of seconds"
	}
	text, plain := "a number", t.fault == nil && isInteger(t.raw) && !t.calibrated()
	if len(t.ranges) > 0 {
		var parts []string
		for _, r := range t.ranges {
			if plain {
				r = r.within(t.limits())
			}
			parts = append(parts, r.String())
		}
		text = strings.Join(parts, ", or ")
	} else if limits := t.limits(); plain {
		if t.of.Kind == mdb.IntegerType && !t.of.Signed {
			limits.least = signed(0)
		}
		text = limits.String()
	}
	if unit := number.UnitText(t.of.Units, false); unit != "" {
		return text + " (" + unit + ")"
	}
	return text
}

// within narrows a range to what its field holds.
func (r validRange) within(limits validRange) validRange {
	if order, _ := compare(r.least, limits.least); order < 0 {
		r.Min, r.least = limits.Min, limits.least
	}
	if order, _ := compare(r.greatest, limits.greatest); order > 0 {
		r.Max, r.greatest = limits.Max, limits.greatest
	}
	return r
}

// allowed is scalar.allowed for any type.
func (s *Set) allowed(of *mdb.DataType, depth int) string {
	switch {
	case depth > 2 && isComposite(of):
		return "..."
	case of.Kind == mdb.ArrayType:
		count := ""
		if d := of.Dimensions; len(d) == 1 && d[0].StartingIndex.IsFixed() && d[0].EndingIndex.IsFixed() {
			count = fmt.Sprint(d[0].EndingIndex.Fixed-d[0].StartingIndex.Fixed+1, " ")
		}
		return "[" + count + "elements, each " + s.allowed(of.ElementType, depth+1) + "]"
	case of.Kind == mdb.AggregateType:
		var parts []string
		for _, m := range of.Members {
			parts = append(parts, m.Name+": "+s.allowed(m.Type, depth+1))
		}
		return "{" + strings.Join(parts, "; ") + "}"
	}
	return s.scalar(of).allowed()
}
