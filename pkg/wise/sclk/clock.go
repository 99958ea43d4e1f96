// Package sclk correlates a spacecraft's clock with true time. It reads and
// writes SCLK-SCET files (the WISE ICD's Spacecraft_Clock_File) and SPICE SCLK
// kernels of type 1, and fits a correlation to receive times.
package sclk

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/textkernel"
)

const (
	// maxTicks keeps whole ticks exact in a float64, which is how SPICE holds them.
	maxTicks = 1 << 53
	// maxSeconds either side of the year 2000 is inside what a tai.Time holds.
	maxSeconds = 8e9
)

// Clock is a correlation: straight lines from readings to time. Goroutines can share it.
type Clock struct {
	// ID is the NAIF id, which is negative, or 0 if it is not known.
	ID int
	// Mission is the name that a SCLK-SCET file gives.
	Mission string
	// Notes are doubts about the file, each with its place.
	Notes []string

	moduli, offsets []float64 // by field, most significant first
	perCount        float64   // ticks in a count of the first field
	delimiter       byte
	decimal         bool // what follows the point is a decimal fraction, not ticks
	unnumbered      bool // the file does not number its partitions
	scale           tai.Scale
	partitions      []partition
	lines           []line
}

// A partition is a run of readings with no reset or jump, in ticks. Encoded
// ticks count on through all the partitions.
type partition struct{ start, end, encoded float64 }

// A line holds from its encoded tick to that of the next.
type line struct {
	encoded float64
	at      time.Duration // after noon on 2000-01-01, on the clock's scale
	rate    float64       // seconds in a count
}

// Reading is what a clock shows.
type Reading struct {
	// Partition counts from 1. It is 0 if it is not known.
	Partition int
	// Count is the first field less its offset, and Fraction is the part of a count that follows.
	Count    int64
	Fraction float64
}

// Partitions returns how many partitions the clock has.
func (c *Clock) Partitions() int { return len(c.partitions) }

// Rows returns how many straight lines the correlation has.
func (c *Clock) Rows() int { return len(c.lines) }

func (c *Clock) addPartition(start, end float64) {
	p := partition{start: start, end: end}
	if n := len(c.partitions); n > 0 {
		p.encoded = c.partitions[n-1].last()
	}
	c.partitions = append(c.partitions, p)
}

func (p partition) last() float64 { return p.encoded + (p.end - p.start) }

// timeIn fails if partition i, counted from 0, does not hold the reading.
func (c *Clock) timeIn(i int, r Reading) (tai.Time, bool) {
	p := &c.partitions[i]
	whole, part := float64(r.Count)*c.perCount, r.Fraction*c.perCount
	// A tick that went through a fraction, or through nanoseconds, must not fall on the line before.
	if tick := math.Round(part); math.Abs(part-tick) <= c.perCount*1e-9 {
		part = tick
	}
	if whole-p.start+part < 0 || whole-p.end+part > 0 {
		return 0, false
	}
	whole += p.encoded - p.start
	l := c.lineAt(whole, part)
	if l == nil {
		return 0, false
	}
	return c.along(l, whole, part)
}

func (c *Clock) lineAt(encoded, part float64) *line {
	n := sort.Search(len(c.lines), func(i int) bool { return c.lines[i].encoded-encoded > part })
	if n == 0 {
		return nil
	}
	return &c.lines[n-1]
}

// along keeps whole counts apart from the rest, so that no nanosecond is lost near a rate of 1.
func (c *Clock) along(l *line, encoded, part float64) (tai.Time, bool) {
	ticks := encoded - l.encoded
	counts := math.Floor(ticks / c.perCount)
	whole := math.Round(l.rate)
	rest := float64(counts*(l.rate-whole)) + float64((ticks-counts*c.perCount+part)/c.perCount*l.rate)
	if !(math.Abs(l.at.Seconds()+counts*whole+rest) < maxSeconds) || math.Abs(rest) > maxSeconds {
		return 0, false
	}
	since := l.at + time.Duration(counts*whole)*time.Second + time.Duration(math.Round(rest*1e9))
	return c.scale.Instant(textkernel.Noon2000.Add(since)), true
}

func (c *Clock) since2000(t tai.Time) time.Duration {
	return c.scale.Calendar(t).Sub(textkernel.Noon2000)
}

// Time returns when the clock showed a reading. One with no partition must have only one time.
func (c *Clock) Time(r Reading) (tai.Time, error) {
	if r.Partition < 0 || r.Partition > len(c.partitions) {
		return 0, fmt.Errorf("there is no partition %d; the clock has %d", r.Partition, len(c.partitions))
	}
	var times []tai.Time
	var choices []string
	for i := range c.partitions {
		if t, ok := c.timeIn(i, r); ok && (r.Partition == 0 || r.Partition == i+1) && !slices.Contains(times, t) {
			times, choices = append(times, t), append(choices, fmt.Sprintf("%s is %v", c.Format(Reading{i + 1, r.Count, r.Fraction}), t))
		}
	}
	switch len(times) {
	case 1:
		return times[0], nil
	case 0:
		first, last := 0, len(c.partitions)-1
		if r.Partition > 0 {
			first, last = r.Partition-1, r.Partition-1
		}
		return 0, fmt.Errorf("the correlation has no time for %s; its readings run from %s to %s", c.Format(r),
			c.Format(c.readingIn(first, max(c.partitions[first].encoded, c.lines[0].encoded))), c.Format(c.readingIn(last, c.partitions[last].last())))
	}
	return 0, fmt.Errorf("the clock showed %s more than once, so give the partition: %s", c.Format(r), strings.Join(choices, ", and "))
}

// Reading returns what the clock showed at t, to the nearest tick.
func (c *Clock) Reading(t tai.Time) (Reading, error) {
	since := c.since2000(t)
	for _, l := range slices.Backward(c.lines) {
		// Half a microsecond forgives a time that was rounded for print.
		if l.at-500 > since {
			continue
		}
		encoded := math.Round(l.encodedAt(since, c.perCount))
		for i, p := range slices.Backward(c.partitions) {
			if p.encoded <= encoded && encoded <= p.last() {
				return c.readingIn(i, encoded), nil
			}
		}
		return Reading{}, fmt.Errorf("%v is after the clock's last reading", t)
	}
	return Reading{}, fmt.Errorf("%v is before the correlation starts, at %v", t, c.scale.Instant(textkernel.Noon2000.Add(c.lines[0].at)))
}

func (l *line) encodedAt(since time.Duration, perCount float64) float64 {
	if l.rate == 0 || since <= l.at {
		return l.encoded
	}
	return l.encoded + (since-l.at).Seconds()/l.rate*perCount
}

func (c *Clock) readingIn(i int, encoded float64) Reading {
	ticks := encoded - c.partitions[i].encoded + c.partitions[i].start
	count := math.Floor(ticks / c.perCount)
	return Reading{i + 1, int64(count), (ticks - count*c.perCount) / c.perCount}
}

// Differences returns the most by which another form of this correlation differs
// from it, near both ends of each line and in its middle.
func (c *Clock) Differences(other *Clock) (most time.Duration) {
	for n, l := range c.lines {
		span := 86400 * c.perCount
		if n+1 < len(c.lines) {
			span = c.lines[n+1].encoded - l.encoded
		}
		for _, share := range []float64{0.01, 0.5, 0.99} {
			encoded := math.Floor(l.encoded + span*share)
			i := slices.IndexFunc(c.partitions, func(p partition) bool { return encoded < p.last() })
			if i < 0 {
				continue
			}
			r := c.readingIn(i, encoded)
			want, ok := c.timeIn(i, r)
			nearest := time.Duration(math.MaxInt64)
			for j := range other.partitions {
				if got, found := other.timeIn(j, r); found {
					nearest = min(nearest, got.Sub(want).Abs())
				}
			}
			if ok && nearest != math.MaxInt64 {
				most = max(most, nearest)
			}
		}
	}
	return most
}
