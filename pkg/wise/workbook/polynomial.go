package workbook

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
)

var coefficients = []string{"c0", "c1", "c2", "c3", "c4", "c5"}

var polynomialSheet = &sheet.Layout{
	Name:     "tlm_conv_poly",
	Required: []string{"tlm_mnemonic", "c0", "c1"},
	Optional: slices.Concat(naming, []string{"segment_number", "lower_bound", "upper_bound"}, coefficients[2:]),
}

// A segment is a polynomial over a range of raw values.
type segment struct {
	row          sheet.Row
	number       int64
	terms        [6]float64
	lower, upper float64
}

func (it *item) readSegment(row sheet.Row) {
	s := segment{row: row}
	row.Need("c0", "c1")
	for i, column := range coefficients {
		s.terms[i], _ = row.Float(column)
	}
	number, _ := row.Int("segment_number", 1, 100)
	s.number = max(number, 1)
	s.lower, _ = row.Float("lower_bound")
	s.upper, _ = row.Float("upper_bound")
	same := slices.IndexFunc(it.segments, func(other segment) bool { return other.number == s.number })
	switch {
	case it.kind == text || it.kind == boolean:
		row.Errorf("tlm_mnemonic", "%s is not a number, and cannot have a polynomial", it.names[0])
	case same >= 0:
		row.Errorf("segment_number", "%s has its segment %d in %s", it.names[0], s.number, it.segments[same].row)
	case !it.row.Bool("flight_conv_dn_to_eu", false): // else the value comes down converted
		it.segments = append(it.segments, s)
	}
}

func (s segment) polynomial() *node {
	calibrator := element("PolynomialCalibrator").from(s.row)
	for exponent, c := range s.terms {
		if c != 0 || exponent == 0 {
			calibrator.add(element("Term", "coefficient", fraction(c), "exponent", whole(int64(exponent))))
		}
	}
	return calibrator
}

func (s segment) point(raw float64) *node {
	value := 0.0
	for _, c := range slices.Backward(s.terms[:]) {
		value = value*raw + c
	}
	return element("SplinePoint", "raw", fraction(raw), "calibrated", fraction(value))
}

func (it *item) calibrators() []*node {
	switch len(it.segments) {
	case 0:
		return nil
	case 1:
		return []*node{element("DefaultCalibrator").add(it.segments[0].polynomial())}
	}
	slices.SortFunc(it.segments, func(a, b segment) int { return cmp.Compare(a.number, b.number) })
	contexts := element("ContextCalibratorList")
	for i, s := range it.segments {
		if !s.row.Need("lower_bound", "upper_bound") {
			continue
		}
		if s.lower >= s.upper {
			s.row.Errorf("lower_bound", "%v is not below the upper_bound, %v", s.lower, s.upper)
		}
		for _, other := range it.segments[:i] {
			if s.lower < other.upper && other.lower < s.upper {
				s.row.Errorf("lower_bound", "the segment overlaps that in %s", other.row)
			}
		}
		within := element("ComparisonList").add(it.compareRaw(">=", fraction(s.lower)), it.compareRaw("<=", fraction(s.upper)))
		contexts.add(element("ContextCalibrator").from(s.row).add(element("ContextMatch").add(within), element("Calibrator").add(s.polynomial())))
	}
	// The default serves only outside every segment, where a spline gives no value.
	first := it.segments[0]
	outside := element("SplineCalibrator").add(first.point(first.lower), first.point(first.upper))
	return []*node{element("DefaultCalibrator").add(outside), contexts}
}

func (it *item) compareRaw(operator, value string) *node {
	n := comparison(it.names[0], operator, value)
	n.attributes = append(n.attributes, "useCalibratedValue", "false")
	return n
}
