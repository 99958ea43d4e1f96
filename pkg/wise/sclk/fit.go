package sclk

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Point pairs a packet's clock reading with the time at which it was received.
type Point struct {
	Shown    time.Duration
	Received tai.Time
}

// Fitted is a straight line through the points that came on time.
type Fitted struct {
	// Count is the whole count at which the line starts, at the time At.
	Count             int64
	At                tai.Time
	Rate              float64
	Used, Late, Early int
	// Deviation (the root mean square) and Worst are of the residuals of the points used.
	Deviation, Worst time.Duration
}

// Fit takes delay as the usual time from stamp to receipt. It finds the line of least
// median residual, and refines it by least squares, so nearly half of the points may be late.
func Fit(points []Point, delay time.Duration) (f Fitted, err error) {
	n := len(points)
	if n < 3 {
		return f, fmt.Errorf("a fit needs at least 3 packets, not %d", n)
	}
	origin := points[0]
	x, y := make([]float64, n), make([]float64, n)
	for i, p := range points {
		x[i], y[i] = (p.Shown - origin.Shown).Seconds(), (p.Received.Sub(origin.Received) - (p.Shown - origin.Shown)).Seconds()
	}
	offset, drift, median := leastMedian(x, y)
	limit := max(8*median, 2e-6)
	var count, meanX, meanY, xx, xy float64
	for i := range n {
		if math.Abs(y[i]-offset-drift*x[i]) <= limit {
			count++
			dx := x[i] - meanX
			meanX, meanY = meanX+dx/count, meanY+(y[i]-meanY)/count
			xx, xy = xx+dx*(x[i]-meanX), xy+dx*(y[i]-meanY)
		}
	}
	if drift = xy / xx; !(math.Abs(drift) < 0.01) {
		return f, errors.New("the readings do not keep pace with the receive times; are these real-time packets, over a long enough span?")
	}
	offset, f.Count, f.Rate = meanY-drift*meanX, math.MaxInt64, 1+drift
	var squares, worst float64
	lastUsed := 0
	for i := range n {
		switch residual := y[i] - offset - drift*x[i]; {
		case residual > limit:
			f.Late++
		case residual < -limit:
			f.Early++
		default:
			f.Used, f.Count, lastUsed = f.Used+1, min(f.Count, int64(points[i].Shown/time.Second)), i
			squares, worst = squares+residual*residual, max(worst, math.Abs(residual))
		}
	}
	if f.Used < 2 || max(f.Early, n-1-lastUsed) > max(4, n/10) {
		return f, fmt.Errorf("the clock jumped or was reset: %d packets are early, and the last %d are off the line; fit a shorter range", f.Early, n-1-lastUsed)
	}
	back := time.Duration(f.Count)*time.Second - origin.Shown
	f.At = origin.Received.Add(back - delay + time.Duration((offset+drift*back.Seconds())*1e9))
	f.Deviation, f.Worst = time.Duration(math.Sqrt(squares/float64(f.Used))*1e9), time.Duration(worst*1e9)
	return f, nil
}

// leastMedian tries the line through each pair of up to 64 points that are spread over all.
func leastMedian(x, y []float64) (offset, drift, median float64) {
	picks := make([]int, min(len(x), 64))
	for i := range picks {
		picks[i] = i * (len(x) - 1) / (len(picks) - 1)
	}
	median, residuals := math.Inf(1), make([]float64, len(picks))
	for n, a := range picks {
		for _, b := range picks[:n] {
			slope := (y[a] - y[b]) / (x[a] - x[b])
			for k, i := range picks {
				residuals[k] = math.Abs(y[i] - y[a] - slope*(x[i]-x[a]))
			}
			slices.Sort(residuals)
			if m := residuals[len(picks)/2+1]; m < median {
				offset, drift, median = y[a]-slope*x[a], slope, m
			}
		}
	}
	return offset, drift, median
}

// Clock returns base with this line in place of its rows from Count on, or this line alone if base is nil.
func (f Fitted) Clock(base *Clock) (*Clock, error) {
	c := plainClock(0, 0)
	c.addPartition(float64(f.Count)*c.perCount, max(c.moduli[0], float64(2*f.Count))*c.perCount-1)
	if base != nil {
		if t, ok := base.timeIn(len(base.partitions)-1, Reading{Count: f.Count}); !ok || t.Sub(f.At).Abs() > time.Hour {
			return nil, errors.New("the fit is over an hour from the old correlation's last partition, or outside it; after a reset, fit without the old one")
		}
		c = new(*base)
	}
	p := c.partitions[len(c.partitions)-1]
	encoded := float64(f.Count)*c.perCount - p.start + p.encoded
	c.lines = slices.DeleteFunc(slices.Clone(c.lines), func(l line) bool { return l.encoded >= encoded })
	c.lines = append(c.lines, line{encoded, c.since2000(f.At), f.Rate})
	return c, nil
}
