package record

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

// NumberFormat lays out the digits of a number, as XTCE's ToString does. A
// maximum of -1 is none.
type NumberFormat struct {
	Base int // 2, 8, 10 or 16
	// ExponentStep is 0 for no exponent, 1 for scientific and 3 for engineering notation.
	ExponentStep                         int
	MinIntegerDigits, MaxIntegerDigits   int
	MinFractionDigits, MaxFractionDigits int
	PositivePrefix, PositiveSuffix       string
	NegativePrefix, NegativeSuffix       string
	// Grouping puts commas between thousands.
	Grouping bool
}

// maxDigits bounds the zeros that a format can ask for.
const maxDigits = 128

// HasText reports whether the sample has a value, and its field a way to show it.
func (s *Sample) HasText() bool {
	d := s.Field.Details
	return d != nil && (d.Format != nil || len(d.Captions) > 0) && s.Status&NoValue == 0
}

// AppendText appends the value as its database would have it shown to people.
// Where that says nothing, it is AppendValue.
func (s *Sample) AppendText(dst []byte) []byte {
	value, isNumber := s.Value.Float()
	if !isNumber || !s.HasText() {
		return s.AppendValue(dst)
	}
	for _, caption := range s.Field.Details.Captions {
		if caption.Min <= value && value <= caption.Max {
			return append(dst, caption.Text...)
		}
	}
	exact, ok := new(big.Rat).SetString(string(s.Value.AppendText(nil)))
	if format := s.Field.Details.Format; format != nil && ok {
		return append(dst, format.text(exact, value)...)
	}
	return s.AppendValue(dst)
}

func (f *NumberFormat) text(exact *big.Rat, value float64) string {
	prefix, suffix := f.PositivePrefix, f.PositiveSuffix
	if exact.Sign() < 0 {
		prefix, suffix = f.NegativePrefix, f.NegativeSuffix
	}
	exact.Abs(exact)
	var digits string
	switch {
	case exact.IsInt() && (f.Base == 2 || f.Base == 8 || f.Base == 16):
		digits = f.padded(strings.ToUpper(exact.Num().Text(f.Base)))
	case f.ExponentStep > 0:
		digits = f.withExponent(exact, value)
	default:
		digits = f.decimal(exact)
	}
	// Dropping the leading digits would show another number, so the overflow shows instead.
	if whole, _, _ := strings.Cut(digits, "."); f.ExponentStep == 0 && f.MaxIntegerDigits >= 0 &&
		len(strings.TrimLeft(strings.ReplaceAll(whole, ",", ""), "0")) > f.MaxIntegerDigits {
		digits = strings.Repeat("#", max(1, min(f.MaxIntegerDigits, maxDigits)))
	}
	return prefix + digits + suffix
}

func (f *NumberFormat) padded(whole string) string {
	return strings.Repeat("0", max(0, min(f.MinIntegerDigits, maxDigits)-len(whole))) + whole
}

// decimal rounds halves away from zero.
func (f *NumberFormat) decimal(value *big.Rat) string {
	places, _ := value.FloatPrec()
	if f.MaxFractionDigits >= 0 {
		places = min(places, f.MaxFractionDigits)
	}
	whole, fraction, _ := strings.Cut(value.FloatString(places), ".")
	fraction = strings.TrimRight(fraction, "0")
	fraction += strings.Repeat("0", max(0, min(f.MinFractionDigits, maxDigits)-len(fraction)))
	whole = f.padded(whole)
	for at := len(whole) - 3; f.Grouping && at > 0; at -= 3 {
		whole = whole[:at] + "," + whole[at:]
	}
	return strings.TrimSuffix(whole+"."+fraction, ".")
}

func (f *NumberFormat) withExponent(exact *big.Rat, value float64) string {
	_, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	exponent = f.ExponentStep * int(math.Floor(float64(exponent)/float64(f.ExponentStep)))
	mantissa := func() string {
		scale, _ := new(big.Rat).SetString("1e" + strconv.Itoa(-exponent))
		return f.decimal(scale.Mul(scale, exact))
	}
	// Rounding may carry into a digit too many.
	if whole, _, _ := strings.Cut(mantissa(), "."); len(strings.TrimLeft(whole, "0,")) > f.ExponentStep {
		exponent += f.ExponentStep
	}
	return mantissa() + "E" + strconv.Itoa(exponent)
}
