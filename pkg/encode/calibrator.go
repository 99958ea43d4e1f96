package encode

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A curve is the calibrator that applies at present.
type curve struct {
	calibrate.Curve
	knots []float64 // where a spline may turn
}

func (c converter) curve() (curve, error) {
	from := c.of.Encoding.DefaultCalibrator
	for _, context := range c.of.Encoding.ContextCalibrators {
		holds, err := c.run.holds(context.ContextMatch)
		if err != nil {
			return curve{}, fmt.Errorf("its calibrator cannot be chosen: %w", err)
		} else if holds {
			from = context.Calibrator
			break
		}
	}
	var result curve
	if from != nil && from.Spline != nil {
		for _, point := range from.Spline.Points {
			result.knots = append(result.knots, point.Raw)
		}
	} else if from != nil && from.MathOperation != nil {
		steps, err := c.run.withOperands(from.MathOperation)
		if err != nil {
			return curve{}, fmt.Errorf("its calibrator cannot run: %w", err)
		}
		from = &mdb.Calibrator{MathOperation: steps}
	}
	var err error
	result.Curve = calibrate.Compile(&mdb.DataEncoding{DefaultCalibrator: from}, nil, func(_ mdb.Source, cause error) { err = cause })
	return result, err
}

// withOperands puts the present values in the place of an expression's references.
func (r *run) withOperands(steps []mdb.MathStep) ([]mdb.MathStep, error) {
	steps = slices.Clone(steps)
	for i, step := range steps {
		if step.Parameter == nil {
			continue
		}
		n, _, err := r.operand(step.Parameter)
		if err != nil {
			return nil, err
		} else if condition.HasBytes(n.Kind) {
			return nil, fmt.Errorf("an operand is a %s, not a number", n.Kind)
		}
		if steps[i] = (mdb.MathStep{Value: floatOf(n)}); n.Kind == record.Time {
			steps[i].Value = float64(int64(n.Word)) / nanosPerSecond
		}
	}
	return steps, nil
}

// calibrate returns the unrounded raw number for an engineering one.
func (c converter) calibrate(n record.Scalar) (record.Scalar, error) {
	curve, err := c.curve()
	if err != nil {
		return n, err
	} else if !c.inverted {
		return curve.at(n)
	}
	least, greatest := -math.MaxFloat64, math.MaxFloat64
	if isInteger(c.raw) {
		least, greatest = floatOf(c.limits().least)-0.5, floatOf(c.limits().greatest)+0.5
	}
	roots := curve.solve(floatOf(n), least, greatest)
	if inRange := slices.DeleteFunc(slices.Clone(roots), func(x float64) bool { return !c.valid(n, new(float(x))) }); len(inRange) > 0 {
		roots = inRange
	}
	switch {
	case len(roots) == 0:
		return n, fmt.Errorf("its calibrator gives %s for no raw value%s", textOf(n), c.reach())
	case len(roots) > 1:
		return n, fmt.Errorf("its calibrator gives %s for both of the raw values %g and %g", textOf(n), roots[0], roots[1])
	}
	return float(roots[0]), nil
}

// uncalibrate returns the engineering number for a raw one.
func (c converter) uncalibrate(raw record.Scalar, near *record.Scalar) (record.Scalar, error) {
	curve, err := c.curve()
	if err != nil {
		return raw, err
	} else if c.inverted {
		return curve.at(raw)
	}
	var target float64
	if near != nil {
		target = floatOf(numberIn(*near))
		curve.knots = append(curve.knots, target)
	}
	roots := curve.solve(floatOf(raw), -math.MaxFloat64, math.MaxFloat64)
	if len(roots) == 0 && isInteger(raw.Kind) {
		// A curve with ends or steps may come near a raw value and not reach it.
		roots = slices.DeleteFunc(curve.knots, func(x float64) bool {
			y, ok := curve.Apply(x, nil)
			return !ok || math.Floor(y+0.5) != floatOf(raw)
		})
	}
	if len(roots) == 0 {
		return raw, fmt.Errorf("its calibrator gives the raw value %s for no value", textOf(raw))
	}
	distance := func(x float64) float64 {
		if near == nil && !c.valid(float(x), nil) {
			return math.Inf(1)
		}
		return math.Abs(x - target)
	}
	slices.Reverse(roots) // of two as near, the greater
	return float(slices.MinFunc(roots, func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) })), nil
}

func (c curve) at(n record.Scalar) (record.Scalar, error) {
	y, ok := c.Apply(floatOf(n), nil)
	switch {
	case ok && isFinite(float(y)):
		return float(y), nil
	case len(c.knots) > 0:
		return n, fmt.Errorf("%s is outside its calibrator's points; allowed: %g to %g", textOf(n), c.knots[0], c.knots[len(c.knots)-1])
	}
	return n, errors.New("its calibrator has no value at " + textOf(n))
}

// solve returns, in order, where the curve gives y. A flat stretch counts once.
func (c curve) solve(y, least, greatest float64) []float64 {
	if line, ok := c.Curve.(calibrate.Polynomial); ok && len(line) == 2 && line[0] != 0 {
		return []float64{c.tidy((y-line[1])/line[0], y)}
	}
	miss := func(x float64) float64 {
		if at, ok := c.Apply(x, nil); ok {
			return at - y
		}
		return math.NaN()
	}
	var roots []float64
	before, missedBefore := 0.0, math.NaN()
	for _, x := range c.grid(least, greatest) {
		missed := miss(x)
		if missed == 0 && missedBefore != 0 {
			roots = append(roots, x)
		} else if missed < 0 && missedBefore > 0 || missed > 0 && missedBefore < 0 {
			// A step or a pole changes sign too, but does not come near.
			if root := bisect(miss, before, x); math.Abs(miss(root)) <= 1e-9*max(1, math.Abs(y)) {
				roots = append(roots, c.tidy(root, y))
			}
		}
		before, missedBefore = x, missed
	}
	return roots
}

// grid returns the places between which a curve is taken not to turn.
func (c curve) grid(least, greatest float64) []float64 {
	const steps = 256
	grid := append([]float64{0, least, greatest}, c.knots...)
	for x := 0x1p-40; x < 0x1p70; x *= math.Sqrt2 {
		grid = append(grid, x, -x)
	}
	for i := 1.0; i < steps && greatest < math.MaxFloat64; i++ {
		grid = append(grid, least+(greatest-least)*i/steps)
	}
	slices.Sort(grid)
	return slices.DeleteFunc(slices.Compact(grid), func(x float64) bool { return x < least || x > greatest })
}

func bisect(f func(float64) float64, low, high float64) float64 {
	rising := f(low) < 0
	for {
		middle := low/2 + high/2
		missed := f(middle)
		switch {
		case missed == 0 || middle <= low || middle >= high:
			return middle
		case missed < 0 == rising:
			low = middle
		default:
			high = middle
		}
	}
}

// tidy drops the last digits of a root if they are only the noise of arithmetic.
func (c curve) tidy(root, y float64) float64 {
	short, err := strconv.ParseFloat(strconv.FormatFloat(root, 'g', 13, 64), 64)
	if at, ok := c.Apply(short, nil); err == nil && ok && math.Abs(at-y) <= 4e-15*math.Abs(y) {
		return short + 0 // never minus zero
	}
	return root
}
