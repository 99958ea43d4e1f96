package writer

import (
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
		return n.add(element("MathOperationCalibrator", each(c.MathOperation, w.mathStep)...))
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
