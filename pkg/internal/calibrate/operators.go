package calibrate

import "math"

// The operators of XTCE's MathOperatorsType. Each gives NaN or an infinity where it is undefined.

var unaryOperators = map[string]func(float64) float64{
	"ln": math.Log, "log": log10, "e^x": math.Exp, "x!": factorial, "abs": math.Abs, "int": math.Trunc,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "asinh": math.Asinh, "acosh": math.Acosh, "atanh": math.Atanh,
	"1/x": func(x float64) float64 { return 1 / x },
	"!":   func(x float64) float64 { return truth(x == 0) },
	"~":   func(x float64) float64 { return bitwise(x, -1, func(a, b int64) int64 { return a ^ b }) },
}

const degree = math.Pi / 180

var degreeOperators = map[string]func(float64) float64{
	"sin":  func(x float64) float64 { return math.Sin(x * degree) },
	"cos":  func(x float64) float64 { return math.Cos(x * degree) },
	"tan":  func(x float64) float64 { return math.Tan(x * degree) },
	"asin": func(x float64) float64 { return math.Asin(x) / degree },
	"acos": func(x float64) float64 { return math.Acos(x) / degree },
	"atan": func(x float64) float64 { return math.Atan(x) / degree },
}

var binaryOperators = map[string]func(x, y float64) float64{
	"%": math.Mod, "^": math.Pow, "min": math.Min, "max": math.Max, "div": euclideanQuotient, "atan2": atan2,
	"+":   func(x, y float64) float64 { return x + y },
	"-":   func(x, y float64) float64 { return x - y },
	"*":   func(x, y float64) float64 { return x * y },
	"/":   func(x, y float64) float64 { return x / y },
	"y^x": func(x, y float64) float64 { return math.Pow(y, x) },
	"<<":  func(x, y float64) float64 { return shift(x, y, 1) },
	">>":  func(x, y float64) float64 { return shift(x, y, -1) },
	"&":   func(x, y float64) float64 { return bitwise(x, y, func(a, b int64) int64 { return a & b }) },
	"|":   func(x, y float64) float64 { return bitwise(x, y, func(a, b int64) int64 { return a | b }) },
	"xor": func(x, y float64) float64 { return bitwise(x, y, func(a, b int64) int64 { return a ^ b }) },
	"&&":  func(x, y float64) float64 { return truth(x != 0 && y != 0) },
	"||":  func(x, y float64) float64 { return truth(x != 0 || y != 0) },
	">":   func(x, y float64) float64 { return truth(x > y) },
	">=":  func(x, y float64) float64 { return truth(x >= y) },
	"<":   func(x, y float64) float64 { return truth(x < y) },
	"<=":  func(x, y float64) float64 { return truth(x <= y) },
	"==":  func(x, y float64) float64 { return truth(x == y) },
	"!=":  func(x, y float64) float64 { return truth(x != y) },
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// log10 is exact at powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(whole) <= 308 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

func factorial(x float64) float64 {
	if x < 0 || x != math.Trunc(x) {
		return math.NaN()
	}
	return math.Gamma(x + 1)
}

// atan2 takes the abscissa first, as the schema says.
func atan2(x, y float64) float64 {
	if x == 0 && y == 0 {
		return math.NaN()
	}
	return math.Atan2(y, x)
}

// euclideanQuotient leaves a remainder that is not negative.
func euclideanQuotient(x, y float64) float64 {
	if y < 0 {
		return math.Ceil(x / y)
	}
	return math.Floor(x / y)
}

// bitwise works on whole parts, in two's complement. It refuses those whose
// low bits a float64 may have lost.
func bitwise(x, y float64, operate func(a, b int64) int64) float64 {
	if max(math.Abs(x), math.Abs(y)) >= 1<<53 {
		return math.NaN()
	}
	return float64(operate(int64(x), int64(y)))
}

func shift(x, count float64, direction int) float64 {
	if count < 0 || count > 64 {
		return math.NaN()
	}
	return math.Floor(math.Ldexp(math.Trunc(x), direction*int(count)))
}
