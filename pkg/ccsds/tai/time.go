// Package tai counts time in nanoseconds of International Atomic Time, and
// reads and writes it as UTC with true leap seconds.
package tai

import (
	"math"
	"time"
)

// Time is an instant, in nanoseconds since 1970-01-01T00:00:00 TAI. It spans
// the years 1678 to 2261.
type Time int64

// Bounds of Time, for open-ended ranges.
const (
	Min Time = math.MinInt64
	Max Time = math.MaxInt64
)

// Epochs in common use.
const (
	// CCSDSEpoch is 1958-01-01T00:00:00 TAI.
	CCSDSEpoch Time = -378691200 * second
	// GPSEpoch is 1980-01-06T00:00:00 UTC.
	GPSEpoch Time = (315964800 + 19) * second
	// J2000 is 2000-01-01T12:00:00 TT.
	J2000 Time = 946728000*second - 32184*Time(time.Millisecond)
)

const second = Time(time.Second)

// Now reads the system clock.
func Now() Time { return FromUTC(time.Now()) }

// FromUTC converts a wall-clock time. Before 1972, TAI-UTC is taken as 10 s.
func FromUTC(t time.Time) Time {
	return Time(t.UnixNano()) + Time(offsetAtUnix(t.Unix()))*second
}

// UTC converts t to a wall-clock time. A time.Time cannot show second 60, so
// an instant inside a leap second comes out in the second before it.
func (t Time) UTC() time.Time {
	utc, _ := t.split()
	return utc
}

// Add returns t+d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns the time elapsed from u to t, leap seconds included.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

func (t Time) split() (utc time.Time, inLeapSecond bool) {
	sec, nsec := int64(t/second), int64(t%second)
	if nsec < 0 {
		sec, nsec = sec-1, nsec+int64(second)
	}
	offset, inLeapSecond := offsetAtTAI(sec)
	return time.Unix(sec-offset, nsec).UTC(), inLeapSecond
}
