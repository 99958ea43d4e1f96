package encode

import (
	"errors"
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// holds evaluates criteria. Unlike in telemetry, a value that is not known is
// an error, because it would decide what is sent.
func (r *run) holds(criteria *mdb.MatchCriteria) (bool, error) {
	switch {
	case criteria == nil:
		return true, nil
	case criteria.CustomAlgorithm != nil:
		return r.scriptHolds(criteria.CustomAlgorithm)
	case criteria.Comparison != nil:
		return r.compares(criteria.Comparison)
	}
	terms, decisive := criteria.All, false
	if len(criteria.Any) > 0 {
		terms, decisive = criteria.Any, true
	}
	for _, term := range terms {
		if holds, err := r.holds(term); err != nil || holds == decisive {
			return holds, err
		}
	}
	return !decisive, nil
}

func (r *run) compares(test *mdb.Comparison) (bool, error) {
	left, t, err := r.operand(test.Left)
	if err != nil {
		return false, err
	}
	var right record.Scalar
	byLabel := test.Left.UseCalibratedValue && t.of.Kind == mdb.EnumeratedType
	switch n, _, isNumber := parseNumber(test.Value); {
	case test.Right != nil:
		right, _, err = r.operand(test.Right)
	case !test.Left.UseCalibratedValue:
		right, err = t.parseRaw(test.Value)
	default:
		if right, err = t.parse(test.Value); err != nil && isNumber && left.Kind != record.Time && !condition.HasBytes(left.Kind) {
			right, err = n, nil
		}
		if label, _ := t.label(left); byLabel && label == test.Value {
			right = left // a label may span several values
		}
	}
	if err != nil {
		return false, fmt.Errorf("the condition at %s: %w", test.Left.Source, err)
	}
	if t.raw == record.Float32 && !t.calibrated() { // so that 0.1 can equal a 32-bit 0.1
		left, right = float(float64(float32(floatOf(left)))), float(float64(float32(floatOf(right))))
	}
	order, ordered := compare(left, right)
	if !ordered {
		return test.Operator == mdb.NotEqual, nil
	}
	return condition.Accepts(test.Operator, order), nil
}

func (r *run) scriptHolds(from *mdb.Algorithm) (bool, error) {
	program, err := script.Compile(from)
	if err != nil {
		return false, fmt.Errorf("the algorithm %s cannot run: %w", from.Name, err)
	}
	result, err := r.call(from, program)
	switch result := result.(type) {
	case bool:
		return result, err
	case float64:
		return result < 0 || result > 0, err
	}
	if err == nil {
		err = fmt.Errorf("the algorithm %s returned %.40v, not true or false", from.Name, result)
	}
	return false, err
}

// call runs an algorithm on the present values of its inputs.
func (r *run) call(from *mdb.Algorithm, program *script.Program, extra ...any) (any, error) {
	call := script.Call{Extra: extra}
	for _, input := range from.Inputs {
		n, t, err := r.operand(input.Ref)
		if err != nil {
			return nil, err
		}
		next, raw := script.Input{Value: scriptValue(n)}, *input.Ref
		if label, ok := t.label(n); ok && raw.UseCalibratedValue {
			next.Value = label
		}
		raw.UseCalibratedValue = false
		if n, _, err := r.operand(&raw); err == nil {
			next.Raw = scriptValue(n)
		}
		call.Inputs = append(call.Inputs, next)
	}
	result, err := program.Run(call)
	if err != nil {
		return nil, fmt.Errorf("the algorithm %s failed: %w", from.Name, err)
	}
	return result.Returned, nil
}

// integer evaluates a size, a count, an index or a location.
func (r *run) integer(from mdb.IntegerValue) (int, error) {
	result := float64(from.Fixed)
	if dynamic := from.Dynamic; dynamic != nil {
		n, _, err := r.operand(dynamic.Ref)
		if err != nil {
			return 0, err
		}
		result = float64(dynamic.Slope*floatOf(numberIn(n))) + dynamic.Intercept
	} else if from.Lookup != nil {
		found, err := r.lookUp(from.Lookup)
		if err != nil {
			return 0, err
		}
		result = float64(found)
	}
	if !(math.Abs(result) <= maxBits) {
		return 0, fmt.Errorf("a size, count or location of %g is past the limit of %d", result, maxBits)
	}
	// As in telemetry a fraction is dropped, but a slope such as 0.1 must not leave a whole result just short.
	return int(result + math.Copysign(1e-6, result)), nil
}

func (r *run) lookUp(from *mdb.DiscreteLookupList) (int64, error) {
	for _, row := range from.Lookups {
		if holds, err := r.holds(row.Match); holds || err != nil {
			return row.Value, err
		}
	}
	if from.DefaultValue == nil {
		return 0, errors.New("no row of the DiscreteLookupList at " + from.Source.String() + " matches")
	}
	return *from.DefaultValue, nil
}
