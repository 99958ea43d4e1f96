package calibrate

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

const maxDegree = 64

// Polynomial holds at least one coefficient, the highest power's first.
type Polynomial []float64

func newPolynomial(terms []mdb.Term) (Polynomial, error) {
	degree := 0
	for _, term := range terms {
		if term.Exponent < 0 || term.Exponent > maxDegree {
			return nil, fmt.Errorf("the exponent %d is outside 0 to %d", term.Exponent, maxDegree)
		}
		degree = max(degree, term.Exponent)
	}
	p := make(Polynomial, degree+1)
	for _, term := range terms {
		p[degree-term.Exponent] += term.Coefficient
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
