package meaning

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// text puts any part of the model into words. It is empty for nil.
func text(part any) string {
	v := reflect.ValueOf(part)
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return ""
	}
	switch p := part.(type) {
	case float64:
		return number(p)
	case *mdb.ParameterInstanceRef:
		return reference(p)
	case *mdb.MatchCriteria:
		return criteria(p, false)
	case mdb.IntegerValue:
		return integer(p)
	case mdb.Dimension:
		return "[" + integer(p.StartingIndex) + ".." + integer(p.EndingIndex) + "]"
	case mdb.Range:
		return interval(p)
	case mdb.ValidRange:
		if p.AppliesToCalibrated {
			return interval(p.Range)
		}
		return "raw " + interval(p.Range)
	case *mdb.Calibrator:
		return calibrator(p)
	case []mdb.MathStep:
		return postfix(p)
	case mdb.AlarmCondition:
		return p.Level.String() + " if " + text(p.Match)
	case mdb.StringAlarm:
		return p.Level.String() + " if it matches " + strconv.Quote(p.MatchPattern)
	case mdb.AlarmRange:
		return p.Level.String() + " " + alarmRange(p)
	case mdb.AlgorithmParameter:
		return strings.TrimPrefix(p.Name+" = "+text(p.Ref), " = ")
	case mdb.TriggerSet:
		return inline(v, "Name", "TriggerNames")
	case mdb.ArgumentAssignment:
		return p.Name + " = " + strconv.Quote(p.Value)
	case mdb.Significance:
		return joined(string(p.ConsequenceLevel), oneLine(p.ReasonForWarning), inline(v, "ConsequenceLevel", "ReasonForWarning"))
	case mdb.Enumeration:
		return labelled(p) + " " + strconv.Quote(p.Label)
	default:
		return generic(v)
	}
}

func number(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) < 1e21 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// RefName names the parameter, member or element that ref reads, as a Field does.
func RefName(ref *mdb.ParameterInstanceRef) string {
	name := cmp.Or(ref.Argument, "?")
	if ref.Parameter != nil {
		name = ref.Parameter.QualifiedName
	}
	for _, step := range ref.Path {
		if step.Member != "" {
			name += "." + step.Member
		} else {
			name += "[" + strconv.Itoa(step.Index) + "]"
		}
	}
	return name
}

// refType returns the type of what ref reads, or nil.
func refType(ref *mdb.ParameterInstanceRef) *mdb.DataType {
	if ref.Parameter == nil {
		return nil
	}
	t := ref.Parameter.Type
	for _, step := range ref.Path {
		for t != nil && t.ElementType != nil {
			t = t.ElementType
		}
		if t != nil && step.Member != "" {
			at := slices.IndexFunc(t.Members, func(m *mdb.Member) bool { return m.Name == step.Member })
			if at < 0 {
				return nil
			}
			t = t.Members[at].Type
		}
	}
	return t
}

// IsPlainInteger reports whether a type's engineering value is its raw integer.
func IsPlainInteger(t *mdb.DataType) bool {
	return t != nil && t.Kind == mdb.IntegerType && t.Encoding != nil && t.Encoding.Kind == mdb.IntegerEncoding &&
		t.Encoding.DefaultCalibrator == nil && len(t.Encoding.ContextCalibrators) == 0
}

func reference(ref *mdb.ParameterInstanceRef) string {
	name := RefName(ref)
	if ref.Instance != 0 {
		name += "@" + strconv.Itoa(ref.Instance)
	}
	if !ref.UseCalibratedValue && !IsPlainInteger(refType(ref)) {
		return "raw(" + name + ")"
	}
	return name
}

// Number gives the one spelling of a number, so that 0x10, 16 and 16.0 are the same.
func Number(written string) (canonical string, ok bool) {
	written = strings.TrimSpace(written)
	base := 10 // a leading zero does not mean octal
	if strings.ContainsAny(written, "xXoObB") {
		base = 0
	}
	if n, ok := new(big.Int).SetString(written, base); ok {
		return n.String(), true
	}
	f, err := strconv.ParseFloat(written, 64)
	return number(f), err == nil
}

// literal spells a value that was written for a type.
func literal(t *mdb.DataType, calibrated bool, written string) string {
	if t == nil {
		return strconv.Quote(written)
	}
	numeric := t.Kind == mdb.IntegerType || t.Kind == mdb.FloatType
	if !calibrated && t.Encoding != nil {
		numeric = t.Encoding.Kind == mdb.IntegerEncoding || t.Encoding.Kind == mdb.FloatEncoding
	}
	if canonical, ok := Number(written); ok && numeric {
		return canonical
	}
	return strconv.Quote(written)
}

func criteria(m *mdb.MatchCriteria, nested bool) string {
	if c := m.Comparison; c != nil {
		right := text(c.Right)
		if c.Right == nil {
			right = literal(refType(c.Left), c.Left.UseCalibratedValue, c.Value)
		}
		return fmt.Sprintf("%s %s %s", text(c.Left), c.Operator, right)
	}
	if m.CustomAlgorithm != nil {
		return "algorithm " + text(m.CustomAlgorithm)
	}
	list, joint := m.All, " and "
	if len(m.Any) > 0 {
		list, joint = m.Any, " or "
	}
	if len(list) == 1 {
		return criteria(list[0], nested)
	}
	var terms []string
	for _, term := range list {
		terms = append(terms, criteria(term, true))
	}
	slices.Sort(terms)
	joined := strings.Join(slices.Compact(terms), joint)
	if nested {
		return "(" + joined + ")"
	}
	return joined
}

func integer(v mdb.IntegerValue) string {
	switch {
	case v.Dynamic != nil:
		return polynomial([]mdb.Term{{Coefficient: v.Dynamic.Intercept}, {Coefficient: v.Dynamic.Slope, Exponent: 1}}, text(v.Dynamic.Ref))
	case v.Lookup != nil:
		var rows []string
		for _, row := range v.Lookup.Lookups {
			rows = append(rows, fmt.Sprintf("%d if %s", row.Value, text(row.Match)))
		}
		if v.Lookup.DefaultValue != nil {
			rows = append(rows, text(v.Lookup.DefaultValue))
		}
		return "(" + strings.Join(rows, ", else ") + ")"
	default:
		return strconv.FormatInt(v.Fixed, 10)
	}
}

func interval(r mdb.Range) string {
	bound := func(b *mdb.Bound) string {
		if exact, ok := Number(b.Text); ok && math.Abs(b.Value) >= 1<<53 {
			return exact
		}
		return number(b.Value)
	}
	low, high := "(-inf", "inf)"
	if b := r.Min; b != nil {
		if low = "[" + bound(b); b.Exclusive {
			low = "(" + bound(b)
		}
	}
	if b := r.Max; b != nil {
		if high = bound(b) + "]"; b.Exclusive {
			high = bound(b) + ")"
		}
	}
	return low + ", " + high
}

func alarmRange(r mdb.AlarmRange) string {
	if r.Inside {
		return "inside " + interval(r.Range)
	}
	return "outside " + interval(r.Range)
}

func calibrator(c *mdb.Calibrator) string {
	switch {
	case c.Spline != nil:
		out := fmt.Sprintf("spline of order %d", c.Spline.Order)
		if c.Spline.Extrapolate {
			out += ", extrapolated"
		}
		var points strings.Builder
		for _, p := range c.Spline.Points {
			fmt.Fprintf(&points, " (%s, %s)", number(p.Raw), number(p.Calibrated))
			if p.Order != c.Spline.Order {
				fmt.Fprintf(&points, " order %d", p.Order)
			}
		}
		return out + ":" + points.String()
	case c.MathOperation != nil:
		return "postfix " + postfix(c.MathOperation)
	default:
		return polynomial(c.Polynomial, "x")
	}
}

func polynomial(terms []mdb.Term, x string) string {
	sums := map[float64]float64{}
	for _, term := range terms {
		sums[term.Exponent] += term.Coefficient
	}
	var parts []string
	for _, exponent := range slices.Sorted(maps.Keys(sums)) {
		part := number(sums[exponent])
		if exponent != 0 {
			part = strings.TrimPrefix(part+"*"+x, "1*")
		}
		if exponent != 0 && exponent != 1 {
			part += "^" + number(exponent)
		}
		if sums[exponent] != 0 {
			parts = append(parts, part)
		}
	}
	if len(parts) == 0 {
		return "0"
	}
	return strings.ReplaceAll(strings.Join(parts, " + "), "+ -", "- ")
}

func postfix(steps []mdb.MathStep) string {
	words := make([]string, len(steps))
	for i, step := range steps {
		switch {
		case step.Degrees:
			words[i] = step.Operator + "(degrees)"
		case step.Operator != "":
			words[i] = step.Operator
		case step.Parameter != nil:
			words[i] = text(step.Parameter)
		case step.This:
			words[i] = "x"
		default:
			words[i] = number(step.Value)
		}
	}
	return strings.Join(words, " ")
}
