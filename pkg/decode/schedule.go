package decode

import (
	"time"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A schedule is what a container says of when it comes: its RateInStream, and
// its part in a sequence of NextContainers.
type schedule struct {
	self, next *mdb.SequenceContainer
	expires    []time.Duration // for each source; nil if the container has no rate
}

// staleAfter is how many of its longest intervals a value stays fresh: a late
// packet is forgiven, and a missing one is not.
const staleAfter = 1.9

// maxExpiry keeps a tiny rate from overflowing a Duration.
const maxExpiry = 100 * 365 * 24 * time.Hour

// schedule returns nil for a container that says nothing of the kind.
func (c *compiler) schedule(from *mdb.SequenceContainer) *schedule {
	rated := from.DefaultRateInStream != nil || len(from.RatesInStream) > 0
	if !rated && from.NextContainer == nil && c.plan.announced[from.QualifiedName] == nil {
		return nil
	}
	c.plan.followsPackets = true
	s := &schedule{self: from, next: from.NextContainer}
	if !rated {
		return s
	}
	usable := false
	for _, stream := range append([]*mdb.Stream{nil}, c.frameStreams()...) {
		var expires time.Duration
		if rate := leastRate(from, stream, 0); rate > 0 {
			expires, usable = time.Duration(min(staleAfter*float64(time.Second)/rate+0.5, float64(maxExpiry))), true
		}
		s.expires = append(s.expires, expires)
	}
	for _, rate := range append([]*mdb.RateInStream{from.DefaultRateInStream}, from.RatesInStream...) {
		if !usable && rate != nil && rate.MinimumValue != nil && *rate.MinimumValue > 0 {
			c.warnf(rate.Source, "rate", "the values of %s never go stale: a rate per container update needs a base with a rate, or a stream with a bit rate and a frame length", from.Name)
		}
	}
	return s
}

// leastRate returns how many times a second a container must come, or unsaid if neither it nor a base says.
func leastRate(from *mdb.SequenceContainer, stream *mdb.Stream, unsaid float64) float64 {
	if from == nil {
		return unsaid
	}
	rate := from.DefaultRateInStream
	for _, special := range from.RatesInStream {
		if special.Stream == stream {
			rate = special
		}
	}
	switch {
	case rate != nil:
		return perSecond(rate, from, stream)
	case stream != nil || len(from.RatesInStream) == 0:
		return leastRate(from.BaseContainer, stream, unsaid)
	}
	// A packet does not say which stream brought it, so the slowest counts.
	least := perSecond(from.RatesInStream[0], from, from.RatesInStream[0].Stream)
	for _, special := range from.RatesInStream[1:] {
		least = min(least, perSecond(special, from, special.Stream))
	}
	return least
}

func perSecond(rate *mdb.RateInStream, of *mdb.SequenceContainer, stream *mdb.Stream) float64 {
	switch {
	case rate.MinimumValue == nil:
		return 0
	case rate.PerContainerUpdate:
		var frames float64
		if stream != nil && stream.FrameLengthInBits > 0 {
			frames = stream.BitRateInBPS / float64(stream.FrameLengthInBits)
		}
		return *rate.MinimumValue * leastRate(of.BaseContainer, stream, frames)
	}
	return *rate.MinimumValue
}

// scheduleState is the part of a Decoder that follows schedules.
type scheduleState struct {
	// due holds, for each source, the container that its last packet announced.
	due []*mdb.SequenceContainer

	// The packet in hand.
	awaited, announced *mdb.SequenceContainer
	arrived            bool          // it is the awaited container
	rateDepth          int           // of the container that set Values.Expires
	partExpiry         time.Duration // the longest of its parts and its other matches
}

func (s *schedule) enter(d *Decoder, outermost bool) {
	d.arrived = d.arrived || s.self == d.awaited
	if s.next != nil {
		d.announced = s.next
	}
	switch {
	case s.expires == nil:
	case outermost && d.nesting > d.rateDepth:
		d.out.Expires, d.rateDepth = s.expires[d.source.index], d.nesting
	default:
		d.partExpiry = max(d.partExpiry, s.expires[d.source.index])
	}
}

// findSequences notes the containers that a NextContainer names, and those of
// them that nothing else can identify, so that they match only when announced.
func (c *compiler) findSequences() {
	c.plan.announced, c.onlyAnnounced = map[string]*mdb.SequenceContainer{}, map[*mdb.SequenceContainer]bool{}
	for _, from := range c.db.Containers {
		if from.NextContainer != nil && !from.Disabled {
			c.plan.announced[from.NextContainer.QualifiedName] = from.NextContainer
		}
	}
	for _, from := range c.db.Containers {
		if from.Disabled || c.plan.announced[from.QualifiedName] != nil && from.RestrictionCriteria == nil {
			continue
		}
		// A ring in which no container has criteria has no way in, and is not reached from here.
		for next := from.NextContainer; next != nil && next.RestrictionCriteria == nil && !c.onlyAnnounced[next]; next = next.NextContainer {
			c.onlyAnnounced[next] = true
		}
	}
}
