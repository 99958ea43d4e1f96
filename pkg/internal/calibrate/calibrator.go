// Package calibrate runs XTCE's calibrators, in float64.
package calibrate

import (
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Curve is one calibrator. Apply fails where the curve has no value.
type Curve interface {
	Apply(x float64, cells []condition.Cell) (y float64, ok bool)
}

// Report is told of a calibrator that cannot be run, and so gives no value.
type Report func(at mdb.Source, cause error)

// Has reports whether an encoding has any calibrator.
func Has(encoding *mdb.DataEncoding) bool {
	return encoding != nil && (encoding.DefaultCalibrator != nil || len(encoding.ContextCalibrators) > 0)
}

// ReadsCells reports whether an encoding's calibrators depend on other values.
func ReadsCells(encoding *mdb.DataEncoding) bool {
	if from := encoding.DefaultCalibrator; from != nil {
		for _, step := range from.MathOperation {
			if step.Parameter != nil {
				return true
			}
		}
	}
	return len(encoding.ContextCalibrators) > 0
}

// Compile returns all the calibrators of an encoding as one Curve.
func Compile(encoding *mdb.DataEncoding, conditions *condition.Compiler, report Report) Curve {
	choice := &contexts{otherwise: curve(encoding.DefaultCalibrator, conditions, report)}
	for _, from := range encoding.ContextCalibrators {
		when, err := conditions.Condition(from.ContextMatch)
		if err != nil {
			// This context might match, so none after it can be trusted.
			report(from.ContextMatch.Source, err)
			choice.otherwise = undefined{}
			break
		}
		choice.cases = append(choice.cases, context{when, curve(from.Calibrator, conditions, report)})
	}
	if len(choice.cases) == 0 {
		return choice.otherwise
	}
	return choice
}

func curve(from *mdb.Calibrator, conditions *condition.Compiler, report Report) Curve {
	var result Curve
	var err error
	switch {
	case from == nil:
		return Polynomial{1, 0}
	case from.Spline != nil:
		result, err = newSpline(from.Spline)
	case from.MathOperation != nil:
		result, err = NewMath(from.MathOperation, conditions)
	default:
		result, err = newPolynomial(from.Polynomial)
	}
	if err != nil {
		report(from.Source, err)
		return undefined{}
	}
	return result
}

type context struct {
	when  condition.Condition
	curve Curve
}

// contexts applies the first curve whose context holds.
type contexts struct {
	cases     []context
	otherwise Curve
}

func (c *contexts) Apply(x float64, cells []condition.Cell) (float64, bool) {
	for i := range c.cases {
		if c.cases[i].when.Holds(cells) {
			return c.cases[i].curve.Apply(x, cells)
		}
	}
	return c.otherwise.Apply(x, cells)
}

type undefined struct{}

func (undefined) Apply(float64, []condition.Cell) (float64, bool) { return 0, false }
