package mdb

// Calibrator turns a raw number into an engineering value. Exactly one of
// Polynomial, Spline and MathOperation is not nil.
type Calibrator struct {
	Description
	Source        Source
	Polynomial    []Term
	Spline        *Spline
	MathOperation []MathStep
}

// ContextCalibrator applies while its ContextMatch holds.
type ContextCalibrator struct {
	ContextMatch *MatchCriteria
	Calibrator   *Calibrator
}

// Term is Coefficient times the raw value to the power of Exponent. Before XTCE
// 1.2 that may be negative or a fraction.
type Term struct {
	Coefficient float64
	Exponent    float64
}

// Spline interpolates between points.
type Spline struct {
	Order       int // 0 is flat, 1 is linear
	Extrapolate bool
	Points      []SplinePoint // at least two, sorted by Raw; equal ones keep their order
}

// SplinePoint is one point of a Spline.
type SplinePoint struct {
	Raw, Calibrated float64
	Order           int // the point's own, or else the Spline's
}

// MathStep is one step of a postfix expression: an operator if Operator is
// set, a parameter if Parameter is, the value being calibrated if This is, and
// otherwise the constant Value.
type MathStep struct {
	Operator  string
	Parameter *ParameterInstanceRef
	This      bool
	Value     float64
	// Degrees marks a trigonometric operator of XTCE 1.1. Later versions use radians.
	Degrees bool
}
