package sclk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Doubt is what may be wrong with a packet's time.
type Doubt uint8

// The doubts.
const (
	// Sound: there is none.
	Sound Doubt = iota
	// Outside: no partition holds the reading, so there is no time.
	Outside
	// Ambiguous: several partitions hold it, and the receive time does not settle which.
	Ambiguous
	// Ahead: the time is after the packet was received.
	Ahead
	// Behind: a real-time packet's time is too long before it was received.
	Behind
)

const (
	defaultMaxDelay = 600 // seconds
	// mayLead allows for drift since the last row, and for the ground's own clock.
	mayLead = 10 * time.Second
)

// Dater gives packets their true times. It keeps no state, so goroutines can share it.
type Dater struct {
	clock       *Clock
	first, last int // the partitions to try, from 0
	count       time.Duration
	maxDelay    time.Duration
}

// Dater opens the correlation for packets.
func (s *Source) Dater() (*Dater, error) {
	c, err := s.Open()
	if err != nil {
		return nil, err
	}
	var rates []float64
	for _, l := range c.lines {
		rates = append(rates, l.rate)
	}
	count := cmp.Or(s.CountSeconds, 1)
	switch {
	case s.Partition < 0 || s.Partition > len(c.partitions):
		return nil, fmt.Errorf("%s: there is no partition %d; the clock has %d", s.Name, s.Partition, len(c.partitions))
	case !(count >= 1e-9 && count <= 1e9), !(s.MaxDelaySeconds >= 0 && s.MaxDelaySeconds <= 1e9):
		return nil, fmt.Errorf("%s: count_seconds and max_delay_seconds are above 0, and at most 1e9", s.Name)
	case !slices.ContainsFunc(rates, func(rate float64) bool { return math.Abs(rate/count-1) < 0.1 }):
		return nil, fmt.Errorf("%s: a count of this clock lasts %g s, but count_seconds is %g; set it to the count's nominal length", s.Name, rates[len(rates)-1], count)
	}
	d := &Dater{
		clock: c, last: len(c.partitions) - 1, count: time.Duration(math.Round(count * 1e9)),
		maxDelay: time.Duration(cmp.Or(s.MaxDelaySeconds, defaultMaxDelay) * 1e9),
	}
	if s.Partition > 0 {
		d.first, d.last = s.Partition-1, s.Partition-1
	}
	return d, nil
}

// Date returns the true time of a packet whose clock showed so long since its epoch.
// Packets carry no partition, so it takes the latest one that does not put the packet
// after received, which is 0 if it is not known. It allocates nothing.
func (d *Dater) Date(shown time.Duration, received tai.Time, realTime bool) (tai.Time, Doubt) {
	if shown < 0 {
		return 0, Outside
	}
	r := Reading{Count: int64(shown / d.count), Fraction: float64(shown%d.count) / float64(d.count)}
	best, doubt := tai.Time(0), Outside
	for i := d.last; i >= d.first; i-- {
		t, ok := d.clock.timeIn(i, r)
		switch {
		case !ok:
		case received != 0 && t > received.Add(mayLead):
			if doubt != Sound {
				best, doubt = t, Ahead
			}
		case doubt != Sound:
			best, doubt = t, Sound
		case t != best && (received == 0 || received.Sub(t) <= d.maxDelay || received.Sub(best) > d.maxDelay):
			return best, Ambiguous
		}
	}
	if doubt == Sound && realTime && received.Sub(best) > d.maxDelay {
		doubt = Behind
	}
	return best, doubt
}
