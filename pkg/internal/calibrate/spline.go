package calibrate

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// spline joins points. A point's order shapes the piece that starts at it.
type spline mdb.Spline

func newSpline(from *mdb.Spline) (*spline, error) {
	if len(from.Points) < 2 {
		return nil, errors.New("a spline needs two points")
	}
	for _, point := range from.Points[:len(from.Points)-1] {
		if point.Order > 1 {
			return nil, fmt.Errorf("a spline of order %d is not supported", point.Order)
		}
	}
	return (*spline)(from), nil
}

func (s *spline) Apply(x float64, _ []condition.Cell) (float64, bool) {
	points := s.Points
	after := sort.Search(len(points), func(i int) bool { return points[i].Raw > x })
	switch {
	case math.IsNaN(x):
		return x, true
	case after > 0 && points[after-1].Raw == x:
		return points[after-1].Calibrated, true
	case (after == 0 || after == len(points)) && !s.Extrapolate:
		return 0, false
	}
	piece := min(max(after, 1), len(points)-1)
	from, to := &points[piece-1], &points[piece]
	if from.Order == 0 || from.Raw == to.Raw {
		return points[max(after-1, 0)].Calibrated, true
	}
	return from.Calibrated + (x-from.Raw)*(to.Calibrated-from.Calibrated)/(to.Raw-from.Raw), true
}
