package calibrate

import (
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

const maxDegree = 64

// Polynomial holds at least one coefficient, the highest power's first.
type Polynomial []float64

func newPolynomial(terms []mdb.Term) (Curve, error) {
	degree := 0
	for _, term := range terms {
		if math.Abs(term.Exponent) > maxDegree {
			return nil, fmt.Errorf("the exponent %g is outside -%d to %[2]d", term.Exponent, maxDegree)
		}
		if term.Exponent < 0 || term.Exponent != math.Trunc(term.Exponent) {
			return powers(terms), nil
		}
		degree = max(degree, int(term.Exponent))
	}
	p := make(Polynomial, degree+1)
	for _, term := range terms {
		p[degree-int(term.Exponent)] += term.Coefficient
	}
	for len(p) > 1 && p[0] == 0 {
		p = p[1:]
	}
	return p, nil
}

// At evaluates p by Horner's rule.
func (p Polynomial) At(x float64) float64 {
	y := p[0]
	for _, coefficient := range p[1:] {
		y = float64(y*x) + coefficient // the conversion forbids fusing, so that all processors agree
	}
	return y
}

// Apply implements Curve.
func (p Polynomial) Apply(x float64, _ []condition.Cell) (float64, bool) { return p.At(x), true }

// powers is a sum of terms with fractional or negative exponents, as XTCE 1.1 allows.
type powers []mdb.Term

// Apply fails at a root of a negative number, and at a division by zero.
func (p powers) Apply(x float64, _ []condition.Cell) (y float64, ok bool) {
	for _, term := range p {
		if term.Coefficient != 0 {
			y += float64(term.Coefficient * math.Pow(x, term.Exponent))
		}
	}
	return y, !math.IsNaN(y) && !math.IsInf(y, 0)
}
