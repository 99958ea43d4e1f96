package encode

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/record"
)

// maxNumeral, in characters, has room for any float64 written out.
const maxNumeral = 1100

// parseNumber gives an integer wherever text is a whole number that a word holds.
func parseNumber(text string) (n record.Scalar, whole, ok bool) {
	if text = strings.TrimSpace(text); len(text) > maxNumeral {
		return n, false, false
	}
	if value, err := strconv.ParseInt(text, 10, 64); err == nil && (value != 0 || text[0] != '-') {
		return signed(value), true, true
	}
	if value, ok := number.ParseInteger(text); ok && value.Sign() != 0 {
		n = fromRational(new(big.Rat).SetInt(value))
		return n, true, isFinite(n)
	} else if ok && text[0] != '-' {
		return signed(0), true, true
	}
	value, err := strconv.ParseFloat(text, 64)
	if n = float(value); err != nil || !isFinite(n) {
		return n, false, err == nil
	} else if value == 0 { // unless it is too small for a float64
		mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
		return n, true, !strings.ContainsAny(mantissa, "123456789")
	}
	if exact, ok := new(big.Rat).SetString(text); ok && exact.IsInt() {
		return fromRational(exact), true, true
	}
	return n, false, true
}

func signed(value int64) record.Scalar {
	return record.Scalar{Kind: record.Signed, Word: uint64(value)}
}

func unsigned(value uint64) record.Scalar { return record.Scalar{Kind: record.Unsigned, Word: value} }

func float(value float64) record.Scalar {
	return record.Scalar{Kind: record.Float64, Word: math.Float64bits(value)}
}

func floatOf(n record.Scalar) float64 { return number.Float(n.Kind, n.Word) }

func isInteger(kind record.Kind) bool { return kind == record.Signed || kind == record.Unsigned }

func isFinite(n record.Scalar) bool { return !math.IsNaN(floatOf(n)) && !math.IsInf(floatOf(n), 0) }

func textOf(n record.Scalar) string { return string(n.AppendText(nil)) }

func fromRational(value *big.Rat) record.Scalar {
	switch {
	case value.IsInt() && value.Num().IsInt64():
		return signed(value.Num().Int64())
	case value.IsInt() && value.Num().IsUint64():
		return unsigned(value.Num().Uint64())
	}
	nearest, _ := value.Float64()
	return float(nearest)
}

// rational takes a finite number.
func rational(n record.Scalar) *big.Rat {
	switch {
	case n.Kind == record.Unsigned:
		return new(big.Rat).SetUint64(n.Word)
	case !number.IsFloat(n.Kind):
		return new(big.Rat).SetInt64(int64(n.Word))
	case math.Abs(floatOf(n)) >= 1<<53:
		return new(big.Rat).SetFloat64(floatOf(n))
	}
	return number.Fraction(floatOf(n))
}

// nearestInteger rounds half up.
func nearestInteger(value *big.Rat) *big.Rat {
	value = new(big.Rat).Add(value, big.NewRat(1, 2))
	return value.SetInt(new(big.Int).Div(value.Num(), value.Denom()))
}

// compare orders two values exactly. It fails for NaN, and for bytes against a number.
func compare(a, b record.Scalar) (order int, ok bool) {
	x, y := floatOf(a), floatOf(b)
	switch {
	case condition.HasBytes(a.Kind) || condition.HasBytes(b.Kind):
		return bytes.Compare(a.Bytes, b.Bytes), condition.HasBytes(a.Kind) && condition.HasBytes(b.Kind)
	case a.Kind == record.Time || b.Kind == record.Time:
		return cmp.Compare(int64(a.Word), int64(b.Word)), a.Kind == b.Kind
	case x != y || math.Abs(x) < 1<<53 || !isFinite(a):
		return cmp.Compare(x, y), !math.IsNaN(x) && !math.IsNaN(y)
	}
	return rational(a).Cmp(rational(b)), true
}

func same(a, b record.Scalar) bool {
	order, ok := compare(a, b)
	return ok && order == 0
}

// almost allows for the error of a calibrator's arithmetic, as in 0.3 / 0.1.
func almost(a, b float64) bool { return math.Abs(a-b) <= 1e-12+4e-15*math.Abs(b) }
