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

const maxSplineOrder = 16

func newSpline(from *mdb.Spline) (*spline, error) {
	if len(from.Points) < 2 {
		return nil, errors.New("a spline needs two points")
	}
	for piece, point := range from.Points[:len(from.Points)-1] {
		if point.Order < 2 {
			continue
		}
		if point.Order > maxSplineOrder || point.Order >= len(from.Points) {
			return nil, fmt.Errorf("a spline of order %d needs %d points and has %d; the highest order is %d", point.Order, point.Order+1, len(from.Points), maxSplineOrder)
		}
		through := (*spline)(from).window(piece)
		for i := 1; i < len(through); i++ {
			if through[i].Raw == through[i-1].Raw {
				return nil, fmt.Errorf("a spline of order %d cannot pass through two points at %v", point.Order, through[i].Raw)
			}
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
	if from.Order > 1 {
		return interpolate(s.window(piece-1), x), true
	}
	return from.Calibrated + (x-from.Raw)*(to.Calibrated-from.Calibrated)/(to.Raw-from.Raw), true
}

// window returns the points that shape a piece: its first and those after it,
// or the last of the spline if too few follow.
func (s *spline) window(piece int) []mdb.SplinePoint {
	count := s.Points[piece].Order + 1
	return s.Points[min(piece, len(s.Points)-count):][:count]
}

// interpolate evaluates the polynomial through the points, by Neville's scheme.
func interpolate(points []mdb.SplinePoint, x float64) float64 {
	var y [maxSplineOrder + 1]float64
	for i := range points {
		y[i] = points[i].Calibrated
	}
	for reach := 1; reach < len(points); reach++ {
		for i := range len(points) - reach {
			y[i] += (x - points[i].Raw) * (y[i+1] - y[i]) / (points[i+reach].Raw - points[i].Raw)
		}
	}
	return y[0]
}
