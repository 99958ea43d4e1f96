package stream

// A flag is a run of exactly flagSize equal bits, with an opposite bit on each
// side. The sender puts an opposite bit after each run of flagSize-1 in the
// data, so that data never looks like one. With six ones this is HDLC's framing.

// flagState is the part of a Receiver's state that only variable frames have.
type flagState struct {
	Run     int  // of flag bits, up to At
	Bounded bool // an opposite bit came before the run
	// Open says that a flag ended at Opened, and that nothing has spoilt the frame since.
	Open   bool
	Opened int64
	// Stuffed counts the inserted bits since Opened.
	Stuffed int64
	// Good counts the good flags in a row while out of lock; the first began at Since.
	Good  int
	Since int64
	Held  []span // frames that wait for the lock
	// Bad counts the bad frames since the last good one in lock, or the last inversion.
	Bad int
	// Spoilt says that no flag has come since the last bad frame.
	Spoilt bool
}

// span is the bits between two flags.
type span struct{ From, To int64 }

// longestSpan allows for an inserted bit after each bit of the longest frame.
const longestSpan = 2*8*MaxFrameLength + maxFlagBits + 2

func (r *Receiver) isFlagBit(at int64) bool {
	return (r.state.Tape.bit(at) == r.spec.flagBit) != r.state.Inverted
}

func (r *Receiver) runFlags(ended bool) {
	s, f, g := &r.state, r.spec, &r.state.Flags
	for s.At < s.Tape.End {
		if g.Open && s.At-g.Opened > longestSpan || g.Good > 0 && s.At-g.Since > maxHeldBits {
			r.badFrame(s.At)
		}
		inRun := r.isFlagBit(s.At)
		s.At++
		run, bounded := g.Run, g.Bounded
		if inRun {
			if g.Run = min(run+1, f.flagSize+1); run == f.flagSize && g.Open {
				r.abort()
			}
			continue
		}
		g.Run, g.Bounded = 0, true
		switch {
		case run == f.flagSize && bounded:
			r.flag()
		case run == f.flagSize-1:
			g.Stuffed++
		}
	}
	// An input that is too short for the count passes if it is frames and nothing else.
	if ended && !s.Locked && g.Good > 0 && g.Since == s.Start && s.Tape.End-g.Opened < 8 {
		r.lockFlags()
	}
	switch {
	case s.Locked && !g.Open && !g.Spoilt:
		s.Settled = s.At // the line is idle
	case !s.Locked && g.Good == 0 || s.Locked && !g.Open:
		r.skip(s.At - int64(f.flagSize) - 1)
	}
	s.Tape.release(s.Settled)
}

// abort follows a run that is too long for a flag. Straight after a flag it is
// only an idle line.
func (r *Receiver) abort() {
	s, g := &r.state, &r.state.Flags
	if s.At-g.Opened > int64(r.spec.flagSize)+1 {
		r.badFrame(s.At)
	}
	g.Open = false
}

// flag follows a flag that ends at s.At.
func (r *Receiver) flag() {
	s, f, g := &r.state, r.spec, &r.state.Flags
	start, inverted := s.At-int64(f.flagSize)-2, s.Inverted
	frame := span{g.Opened, max(start, g.Opened)} // two flags may share a bit
	if size := frame.To - frame.From - g.Stuffed; !g.Open {
		frame = span{}
	} else if frame.To > frame.From && (size%8 != 0 || size <= 0 || size > 8*MaxFrameLength) {
		r.badFrame(start)
		if frame = (span{}); inverted != s.Inverted {
			return
		}
	}
	g.Open, g.Opened, g.Stuffed = true, s.At, 0
	if s.Locked {
		if g.Spoilt {
			r.lose(BadFrame, start)
		} else if g.Bad = 0; frame.To > frame.From {
			r.deliverSpan(frame)
		}
		g.Spoilt = false
		s.Settled = s.At
		return
	}
	if g.Good++; g.Good == 1 {
		g.Since = start
	}
	if frame.To > frame.From {
		g.Held = append(g.Held, frame)
	}
	if g.Good > f.verify {
		r.lockFlags()
	}
}

func (r *Receiver) lockFlags() {
	s, g := &r.state, &r.state.Flags
	r.lose(NoSync, g.Since)
	for _, frame := range g.Held {
		r.deliverSpan(frame)
	}
	s.Locked, s.Settled = true, g.Opened
	g.Held, g.Good, g.Bad, g.Spoilt = g.Held[:0], 0, 0, false
}

// badFrame gives up the open frame, which ends at a place.
func (r *Receiver) badFrame(end int64) {
	s, f, g := &r.state, r.spec, &r.state.Flags
	g.Open, g.Good, g.Held = false, 0, g.Held[:0]
	g.Bad, g.Spoilt = g.Bad+1, true
	r.skip(end - int64(f.flagSize) - 1)
	if s.Locked {
		r.stats.BadFrames++
		if g.Bad > f.check {
			r.stats.SyncLosses++
			s.Locked = false
		}
	}
	if !s.Locked && f.autoInvert > 0 && g.Bad >= f.autoInvert {
		s.Inverted = !s.Inverted
		g.Bad, g.Run, g.Bounded = 0, 0, false
	}
}

// deliverSpan takes the inserted bits out of a frame, and passes it on.
func (r *Receiver) deliverSpan(frame span) {
	f, out, run := r.spec, tape{Data: r.frame[:0]}, 0
	for at := frame.From; at < frame.To; at++ {
		switch {
		case r.isFlagBit(at):
			out.appendBit(f.flagBit)
			run++
		case run == f.flagSize-1:
			run = 0
		default:
			out.appendBit(f.flagBit ^ 1)
			run = 0
		}
	}
	r.frame = out.Data
	r.deliver(int(out.End))
}
