package lint

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// contradiction says why the last comparison cannot hold together with the
// earlier ones on the same value, or returns nothing.
func contradiction(held []*mdb.Comparison) string {
	last := held[len(held)-1].Left
	t := typeAt(last)
	var same []*mdb.Comparison
	for _, c := range held {
		if ref := c.Left; c.Right == nil && ref.Parameter == last.Parameter && ref.Instance == last.Instance &&
			slices.Equal(ref.Path, last.Path) && (ref.UseCalibratedValue == last.UseCalibratedValue || isPlainInteger(t)) {
			same = append(same, c)
		}
	}
	field := ""
	switch enc := t.Encoding; {
	case isPlainInteger(t) || !last.UseCalibratedValue && enc != nil && enc.Kind == mdb.IntegerEncoding:
		low, high := rangeOf(enc)
		if last.Parameter.DataSource != mdb.Telemetered {
			low, high = math.Inf(-1), math.Inf(1)
		}
		if someNumber(same, low, high, true) {
			return ""
		}
		if someNumber(same, math.Inf(-1), math.Inf(1), true) {
			field = fmt.Sprintf(", and its %d bits hold %.0f to %.0f", enc.SizeInBits, low, high)
		}
	case !last.UseCalibratedValue:
		return ""
	case t.Kind == mdb.IntegerType || t.Kind == mdb.FloatType:
		if someNumber(same, math.Inf(-1), math.Inf(1), false) {
			return ""
		}
	case someText(same, t):
		return ""
	}
	terms := make([]string, len(same))
	for i, c := range same {
		terms[i] = fmt.Sprintf("%s %s (line %d)", c.Operator, c.Value, c.Left.Source.Line)
	}
	return fmt.Sprintf("%s would have to be %s%s", last.Parameter.Name, strings.Join(terms, " and "), field)
}

// typeAt follows a reference's path, which the reader has checked.
func typeAt(ref *mdb.ParameterInstanceRef) *mdb.DataType {
	t := ref.Parameter.Type
	for _, step := range ref.Path {
		for t.Kind == mdb.ArrayType {
			t = t.ElementType
		}
		if i := slices.IndexFunc(t.Members, func(m *mdb.Member) bool { return m.Name == step.Member }); i >= 0 {
			t = t.Members[i].Type
		}
	}
	return t
}

// isPlainInteger reports whether a type's raw and calibrated values are one integer.
func isPlainInteger(t *mdb.DataType) bool {
	enc := t.Encoding
	return t.Kind == mdb.IntegerType && enc != nil && enc.Kind == mdb.IntegerEncoding && enc.DefaultCalibrator == nil && enc.ContextCalibrators == nil
}

// rangeOf holds every value of an integer encoding, and for decimal ones more.
func rangeOf(enc *mdb.DataEncoding) (low, high float64) {
	half := math.Ldexp(1, enc.SizeInBits-1)
	switch enc.Format {
	case mdb.Unsigned:
		return 0, 2*half - 1
	case mdb.TwosComplement:
		return -half, half - 1
	case mdb.OnesComplement, mdb.SignMagnitude:
		return 1 - half, half - 1
	}
	return math.Inf(-1), math.Inf(1)
}

// someNumber reports whether a number from low to high may meet all the
// comparisons. It passes over a value that a float64 does not hold exactly.
func someNumber(comparisons []*mdb.Comparison, low, high float64, whole bool) bool {
	var barred []float64
	for _, c := range comparisons {
		value, err := strconv.ParseFloat(strings.TrimSpace(c.Value), 64)
		if err != nil {
			var n int64
			n, err = strconv.ParseInt(strings.TrimSpace(c.Value), 0, 64)
			value = float64(n)
		}
		if err != nil || !(math.Abs(value) < 1<<52) {
			continue
		}
		switch c.Operator {
		case mdb.Equal:
			low, high = max(low, value), min(high, value)
		case mdb.Less, mdb.LessOrEqual:
			high = min(high, value)
		case mdb.Greater, mdb.GreaterOrEqual:
			low = max(low, value)
		}
		if c.Operator == mdb.NotEqual || c.Operator == mdb.Less || c.Operator == mdb.Greater {
			barred = append(barred, value)
		}
	}
	if !whole {
		return low < high || low == high && !slices.Contains(barred, low)
	}
	low = math.Ceil(low)
	for slices.Contains(barred, low) {
		low++
	}
	return low <= high
}

// someText reports whether a string or a label may meet all the comparisons.
func someText(comparisons []*mdb.Comparison, t *mdb.DataType) bool {
	isText := func(c *mdb.Comparison) bool {
		return t.Kind == mdb.StringType || slices.ContainsFunc(t.Enumerations, func(e mdb.Enumeration) bool { return e.Label == c.Value })
	}
	for _, a := range comparisons {
		for _, b := range comparisons {
			clash := b.Operator == mdb.Equal && a.Value != b.Value || b.Operator == mdb.NotEqual && a.Value == b.Value
			if a.Operator == mdb.Equal && clash && isText(a) && isText(b) {
				return false
			}
		}
	}
	return true
}
