package stream

import "math/bits"

// verdict answers a question about bits that may not have come yet.
type verdict uint8

const (
	no verdict = iota
	yes
	unknown
)

// runFixed is the state machine of XTCE's SyncStrategyType. Its Verify and Check
// states look ahead on the tape, so the frames that prove a lock are delivered
// too, and a false start costs none of the frames behind it.
func (r *Receiver) runFixed(ended bool) {
	s := &r.state
	s.Locked = s.Locked || r.spec.pattern == nil
	for progress := true; progress; {
		if s.Locked {
			progress = r.follow(ended)
		} else {
			progress = r.search(ended)
		}
	}
	if s.Locked {
		s.Tape.release(s.Last)
	} else {
		s.Tape.release(s.Window)
	}
}

// wrongBits compares the sync pattern of a frame that would start at a place.
func (r *Receiver) wrongBits(start int64) (wrong int) {
	for _, w := range r.spec.pattern {
		differ := r.state.Tape.word(start+w.at, w.size) ^ w.value
		if r.state.Inverted {
			differ = ^differ
		}
		wrong += bits.OnesCount64(differ & w.mask)
	}
	return wrong
}

// locate finds the marker that is nearest to its place, within the aperture.
func (r *Receiver) locate(expected int64, ended bool) (int64, verdict) {
	f, missing := r.spec, no
	for i := range 2*f.aperture + 1 {
		start := expected + (i+1)/2*(1-i&1*2) // 0, -1, +1, -2, ...
		switch {
		case start+f.patternEnd <= r.state.Tape.End:
			if r.wrongBits(start) <= f.maxErrors {
				return start, yes
			}
		case !ended:
			return expected, unknown
		case i == 0:
			missing = unknown
		}
	}
	return expected, missing
}

// verified says whether enough markers follow the one at a place.
func (r *Receiver) verified(start int64, ended bool) verdict {
	s, f := &r.state, r.spec
	at, found := start, yes
	for i := 0; i < f.verify && found == yes; i++ {
		at, found = r.locate(at+f.length, ended)
	}
	if found != unknown || !ended {
		return found
	}
	// An input that is too short for the count passes if it is frames and nothing else.
	if start == s.Start && at <= s.Tape.End && s.Tape.End-at < 8 {
		return yes
	}
	return no
}

// search reports whether the state has changed.
func (r *Receiver) search(ended bool) bool {
	s, f := &r.state, r.spec
	last, limit := s.Tape.End-f.patternEnd, s.Tape.End+1
	if f.autoInvert > 0 {
		limit = s.Window + min(int64(f.autoInvert)*f.length, maxHeldBits)
	}
	found := no
	for ; s.At <= last && s.At < limit; s.At++ {
		if r.wrongBits(s.At) <= f.maxErrors {
			if found = r.verified(s.At, ended); found != no {
				break
			}
		}
	}
	switch {
	case found == yes:
		r.lose(NoSync, s.At)
		s.Locked, s.Last = true, s.At
		return true
	case f.autoInvert == 0:
		s.Window = s.At
		r.skip(s.At)
	case s.At == limit || ended && s.At > s.Window:
		// The same bits are searched again, so the wait for the inversion loses none.
		if s.Inverted, s.Retried = !s.Inverted, !s.Retried; s.Retried {
			s.At = s.Window
		} else {
			s.Window = s.At
			r.skip(s.At)
		}
		return true
	}
	return false
}

// follow deals with the frame that is due at s.At, and reports whether it could.
func (r *Receiver) follow(ended bool) bool {
	s, f := &r.state, r.spec
	start, found := r.locate(s.At, ended)
	missed := 0
	for found == no && missed < f.check {
		missed++
		start, found = r.locate(s.At+int64(missed)*f.length, ended)
	}
	switch {
	case found == no || found == unknown && ended && missed > 0:
		r.stats.SyncLosses++
		if f.verify > 0 {
			s.At = s.Last + 1 // if bits were dropped, the next frame starts inside the last
		}
		s.Locked, s.Window, s.Retried = false, s.At, false
		return true
	case found == unknown || start+f.length > s.Tape.End:
		return false
	}
	if start != s.At+int64(missed)*f.length {
		r.stats.Slips++
	}
	if missed > 0 {
		r.stats.BadFrames += uint64(missed)
		r.lose(BadFrame, start)
	} else {
		r.lose(Slip, start)
	}
	r.stats.SyncBitErrors += uint64(r.wrongBits(start))
	n := int(f.length - f.containerAt)
	r.frame = s.Tape.extract(r.frame[:0], start+f.containerAt, n, s.Inverted)
	s.Last, s.At = start, start+f.length
	s.Settled = max(s.Settled, s.At)
	r.deliver(n)
	return true
}
