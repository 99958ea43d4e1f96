package writer

import (
	"math"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) calibrator(name string, c *mdb.Calibrator) *node {
	if c == nil {
		return nil
	}
	has := w.brief()
	if w.version == V11 {
		has = forAll
	}
	n := w.described(name, &c.Description, has)
	switch {
	case c.Spline != nil:
		return n.add(w.spline(c.Spline))
	case c.MathOperation != nil:
		return n.add(element("MathOperationCalibrator", w.math(c.MathOperation)...))
	case w.version > V11 && slices.ContainsFunc(c.Polynomial, func(t mdb.Term) bool { return t.Exponent < 0 || t.Exponent != math.Trunc(t.Exponent) }):
		w.recast("polynomial", "a polynomial with a negative or fractional exponent is written as a <MathOperationCalibrator>")
		steps := []mdb.MathStep{{Value: 0}}
		for _, t := range c.Polynomial {
			steps = append(steps, []mdb.MathStep{{This: true}, {Value: t.Exponent}, {Operator: "^"}, {Value: t.Coefficient}, {Operator: "*"}, {Operator: "+"}}...)
		}
		return n.add(element("MathOperationCalibrator", w.math(steps)...))
	}
	return n.add(element("PolynomialCalibrator", each(c.Polynomial, term)...))
}

func term(t mdb.Term) *node {
	return element("Term").set("coefficient", t.Coefficient).set("exponent", t.Exponent)
}

func (w *Writer) spline(s *mdb.Spline) *node {
	order := func(order int) int {
		if w.version == V11 {
			return w.atLeast(1, "spline order", order)
		}
		return order
	}
	return element("SplineCalibrator", each(s.Points, func(p mdb.SplinePoint) *node {
		return element("SplinePoint").set("raw", p.Raw).set("calibrated", p.Calibrated).unless(order(s.Order), "order", order(p.Order))
	})...).unless(1, "order", order(s.Order)).unless(false, "extrapolate", s.Extrapolate)
}

var operatorsOfVersion11 = strings.Fields("+ - * / % ^ y^x ln log e^x 1/x x! tan cos sin atan acos asin tanh cosh sinh atanh acosh asinh swap")

// math converts angles, which are degrees in XTCE 1.1 and radians after it.
func (w *Writer) math(steps []mdb.MathStep) []*node {
	var converted []mdb.MathStep
	for _, s := range steps {
		takes, gives := slices.Contains([]string{"sin", "cos", "tan"}, s.Operator), slices.Contains([]string{"asin", "acos", "atan"}, s.Operator)
		if !takes && !gives || s.Degrees == (w.version == V11) {
			converted = append(converted, s)
			continue
		}
		w.recast("angle", "angles have another unit, so that of %s is converted", s.Operator)
		factor := 180 / math.Pi
		if takes == s.Degrees {
			factor = math.Pi / 180
		}
		if takes {
			converted = append(converted, mdb.MathStep{Value: factor}, mdb.MathStep{Operator: "*"}, s)
		} else {
			converted = append(converted, s, mdb.MathStep{Value: factor}, mdb.MathStep{Operator: "*"})
		}
	}
	return each(converted, w.mathStep)
}

func (w *Writer) mathStep(s mdb.MathStep) *node {
	switch {
	case s.Parameter != nil:
		return w.instanceRef("ParameterInstanceRefOperand", s.Parameter)
	case s.This:
		return element("ThisParameterOperand")
	case s.Operator == "":
		return textElement("ValueOperand", format(s.Value))
	case w.version == V11 && !slices.Contains(operatorsOfVersion11, s.Operator):
		w.lose("operator", "the operator %q", s.Operator)
		return element("ParameterInstanceRefOperand").set("parameterRef", undefined)
	}
	return textElement("Operator", s.Operator)
}
