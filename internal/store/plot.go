package store

import (
	"context"
	"math/bits"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Series picks one Plottable field, or some of its elements, in each database version that has it.
type Series map[string]record.Selection

func (series Series) holds(s *segment) bool {
	selection, found := series[s.Database]
	return found && s.holdsAny([]uint32{selection.ID})
}

// Point is a valid sample's engineering value.
type Point struct {
	Time     tai.Time
	Value    float64
	Database string
}

// Bucket sums up the valid samples from Start until the next bucket's. Without any, it has only its Start.
type Bucket struct {
	Start          tai.Time
	Count          int64
	Min, Max, Mean float64
	Last           Point

	sum    float64
	lastAt place
}

func (b *Bucket) add(t tally, last place, database string) {
	if t.Count == 0 {
		return
	}
	if b.Count == 0 {
		b.Min, b.Max = t.Min, t.Max
	}
	if b.Count == 0 || last.compare(&b.lastAt) >= 0 {
		b.Last, b.lastAt = Point{last.time, t.Last, database}, last
	}
	b.Count, b.sum, b.Min, b.Max = b.Count+t.Count, b.sum+t.Sum, min(b.Min, t.Min), max(b.Max, t.Max)
	// Rounding must not move the mean of a constant.
	b.Mean = max(b.Min, min(b.Max, b.sum/float64(b.Count)/sumScale))
}

// grid cuts a window into equal buckets, of which the last includes the window's end.
type grid struct {
	from, to tai.Time
	buckets  []Bucket
}

func newGrid(from, to tai.Time, count int) *grid {
	span := uint64(to - from)
	n := max(1, min(uint64(count), span))
	g := &grid{from, to, make([]Bucket, n)}
	for i := range n {
		high, low := bits.Mul64(i, span)
		offset, remainder := bits.Div64(high, low, n)
		g.buckets[i].Start = from + tai.Time(offset+min(remainder, 1))
	}
	return g
}

// find returns the bucket of a time in the window, and that bucket's last instant.
func (g *grid) find(t tai.Time) (b *Bucket, last tai.Time) {
	n := uint64(len(g.buckets))
	if t < g.to {
		high, low := bits.Mul64(uint64(t-g.from), n)
		if i, _ := bits.Div64(high, low, uint64(g.to-g.from)); i+1 < n {
			return &g.buckets[i], g.buckets[i+1].Start - 1
		}
	}
	return &g.buckets[n-1], g.to
}

// Extent narrows a window's open ends (tai.Min and tai.Max) to the packets that hold a series.
func (v *View) Extent(series Series, from, to tai.Time) (first, last tai.Time, found bool) {
	first, last = tai.Max, tai.Min
	for _, s := range v.segments {
		if !series.holds(s) {
			continue
		}
		for _, g := range s.Groups {
			if g.overlaps(from, to) {
				first, last, found = min(first, tai.Time(g.First)), max(last, tai.Time(g.Last)), true
			}
		}
	}
	if from != tai.Min {
		first = from
	}
	if to != tai.Max {
		last = to
	}
	return first, last, found || from != tai.Min && to != tai.Max
}

// Plot sums up in equal buckets what Samples gives from one time to another, both included,
// but for samples that are invalid or not finite. No bucket is shorter than a nanosecond.
func (v *View) Plot(ctx context.Context, series Series, from, to tai.Time, buckets int) ([]Bucket, error) {
	dicts, err := v.Dictionaries(ctx)
	if err != nil {
		return nil, err
	}
	v.useIndexes = true
	p := &plotter{view: v, series: series, dicts: dicts, grid: newGrid(from, to, buckets)}
	return p.buckets, p.run(ctx)
}

// Previous returns the last valid sample before a time, or nil.
func (v *View) Previous(ctx context.Context, series Series, before tai.Time) (*Point, error) {
	if before == tai.Min {
		return nil, nil
	}
	runs, _ := v.runs(tai.Min, before-1, series.holds)
	// Look back over one row group, and then over twice as many each time.
	for step := 1; len(runs) > 0; step *= 2 {
		runs = runs[:max(0, len(runs)-step)+1]
		from := runs[len(runs)-1].first.time
		buckets, err := v.Plot(ctx, series, from, before-1, 1)
		if err != nil {
			return nil, err
		}
		if buckets[0].Count > 0 {
			return &buckets[0].Last, nil
		}
		// A group that starts earlier may still reach past from, and the next window covers the rest of it.
		runs = slices.DeleteFunc(runs, func(r run) bool { return r.first.time >= from })
		before = from
	}
	return nil, nil
}
