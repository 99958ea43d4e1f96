package xtce

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

const maxExponent = 64

func readCalibrators(e element, enc *mdb.DataEncoding) {
	if calibrator := e.child("DefaultCalibrator"); calibrator.Exists() {
		enc.DefaultCalibrator = readCalibrator(calibrator)
	}
	if list := e.child("ContextCalibratorList"); list.Exists() {
		enc.ContextCalibrators = nil
		for context := range list.each("ContextCalibrator") {
			enc.ContextCalibrators = append(enc.ContextCalibrators, mdb.ContextCalibrator{
				ContextMatch: readCriteria(context.needChild("ContextMatch", "UseWhenCondition")),
				Calibrator:   readCalibrator(context.needChild("Calibrator")),
			})
		}
	}
}

func readCalibrator(parent element) *mdb.Calibrator {
	e := parent.needChild("PolynomialCalibrator", "SplineCalibrator", "MathOperationCalibrator")
	c := &mdb.Calibrator{Source: e.source()}
	readDescription(parent, &c.Description)
	e.attr("name") // it yields to the outer element's
	readDescription(e, &c.Description)
	switch e.Name() {
	case "PolynomialCalibrator":
		e.needChild("Term")
		c.Polynomial = readTerms(e)
	case "SplineCalibrator":
		c.Spline = readSpline(e)
	case "MathOperationCalibrator":
		c.MathOperation = readMath(e)
	}
	return c
}

func readTerms(e element) (terms []mdb.Term) {
	for term := range e.each("Term") {
		term.need("coefficient", "exponent")
		t := mdb.Term{Coefficient: term.float("coefficient", 0), Exponent: term.float("exponent", 0)}
		checkExponent(term, t.Exponent)
		terms = append(terms, t)
	}
	return terms
}

func checkExponent(term element, exponent float64) {
	text, _ := term.attr("exponent")
	_, _, plain := parseInteger(strings.TrimSpace(text))
	switch whole := exponent == math.Trunc(exponent); {
	case term.isDisabled():
	case math.Abs(exponent) > maxExponent:
		term.faultf("limit", "exponent %s of <Term> is not between -%d and %[2]d, which is the limit", text, maxExponent)
	case whole && !plain:
		term.warnf("spelling", "exponent %q of <Term> is not written as an integer, and is read as %g", text, exponent)
	case (!whole || exponent < 0) && term.doc.namespace != namespace11:
		term.warnf("version", "exponent %q of <Term> is a fraction or negative, which XTCE forbids from 1.2 on; it is honoured", text)
	}
}

func readSpline(e element) *mdb.Spline {
	s := &mdb.Spline{Order: e.integer("order", 1, 0), Extrapolate: e.boolean("extrapolate", false)}
	for point := range e.each("SplinePoint") {
		point.need("raw", "calibrated")
		s.Points = append(s.Points, mdb.SplinePoint{
			Raw: point.float("raw", 0), Calibrated: point.float("calibrated", 0), Order: point.integer("order", s.Order, 0),
		})
	}
	if len(s.Points) < 2 {
		e.faultf("missing", "<SplineCalibrator> needs at least two points")
	}
	slices.SortStableFunc(s.Points, func(a, b mdb.SplinePoint) int { return cmp.Compare(a.Raw, b.Raw) })
	return s
}

var mathOperators = strings.Fields(`+ - * / % ^ y^x ln log e^x 1/x x! tan cos sin atan atan2 acos asin tanh cosh sinh
	atanh acosh asinh swap drop dup over << >> & | && || ! abs div int > >= < <= == != min max xor ~`)

var angleOperators = strings.Fields("sin cos tan asin acos atan")

func readMath(e element) (steps []mdb.MathStep) {
	// XTCE 1.0 has its own names for operands, and one operator between two of them.
	infix := e.child("Value", "ParameterInstanceRef").Exists()
	for step := range e.each("Operator", "ValueOperand", "Value", "ThisParameterOperand", "ParameterInstanceRefOperand", "ParameterInstanceRef", "ArgumentInstanceRefOperand") {
		switch step.Name() {
		case "Operator":
			operator := step.text()
			if infix {
				operator = operatorOfVersion10(operator)
			}
			operator = choose(step, "the text", operator, "", mathOperators)
			degrees := e.doc.namespace == namespace11 && slices.Contains(angleOperators, operator)
			if degrees {
				step.warnf("degrees", "%s works in degrees, as XTCE 1.1 says; later versions and some tools use radians", operator)
			}
			steps = append(steps, mdb.MathStep{Operator: operator, Degrees: degrees})
		case "ValueOperand", "Value":
			steps = append(steps, mdb.MathStep{Value: step.toFloat("the value", step.TakeText())})
		case "ThisParameterOperand":
			steps = append(steps, mdb.MathStep{This: true})
		default:
			steps = append(steps, mdb.MathStep{Parameter: step.instanceRef()})
		}
	}
	if infix && len(steps) == 3 && steps[1].Operator != "" {
		steps[1], steps[2] = steps[2], steps[1]
	}
	if steps == nil {
		e.faultf("missing", "<%s> has no operand", e.Name())
	}
	return steps
}

func operatorOfVersion10(name string) string {
	renamed := map[string]string{"mult": "*", "div": "/", "mod": "%", "exp": "^", "bitor": "|", "bitand": "&", "bitxor": "xor"}
	return cmp.Or(renamed[name], name)
}
