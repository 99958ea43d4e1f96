package coding

import "errors"

// maxReach is how many bits out of place a block can be and still pass
// Reed-Solomon, which takes the bytes that do not belong for errors.
const maxReach = 8 * maxSymbolErrors * maxInterleave

// Synchronizer cuts a bit stream into the blocks that follow its sync markers.
// It offers them in the order of their offsets, each as soon as it is whole,
// and its results do not depend on how the stream is split into writes.
// It is for one goroutine at a time.
type Synchronizer struct {
	config SyncConfig
	handle func(*Block) Verdict
	marker *matcher
	period int64 // bits in a marker and its block
	reach  int64 // how far from its due place a marker counts as slipped

	// All positions are bit offsets in the stream.
	buffer []byte
	base   int64 // where buffer starts
	search int64 // no block is yet to start before here
	lock   lock

	next    Block // chosen, and waiting for its last bit
	hasNext bool
	data    []byte

	stats       SyncStats
	counted     int64 // the bits before here are in stats
	acceptedEnd int64 // of the last accepted block; 0 if none since Flush
	rejectedEnd int64 // of the last rejected block
}

// lock is the prediction that a marker follows the last block.
type lock struct {
	active    bool
	due       int64
	inverted  bool
	confirmed bool // by an accepted block or a second marker
	accepted  bool // the block that ends at due
	misses    int  // markers missing in a row

	checked bool // the bits at due have arrived, and the next two are set
	present bool
	hit     Hit
}

// NewSynchronizer returns a Synchronizer that offers each block to handle.
func NewSynchronizer(config SyncConfig, handle func(*Block) Verdict) (*Synchronizer, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	if handle == nil {
		return nil, errors.New("a synchronizer needs a handler")
	}
	config.LockTolerance = max(config.LockTolerance, config.SearchTolerance)
	length := len(config.Marker) + config.BlockLength
	return &Synchronizer{
		config: config,
		handle: handle,
		marker: newMatcher(config.Marker),
		period: 8 * int64(length),
		reach:  min(maxReach, 4*int64(config.BlockLength)),
		buffer: make([]byte, 0, 4*length), // at most three are ever needed
		data:   make([]byte, config.BlockLength),
	}, nil
}

// Write takes the next bytes of the stream, highest bit first. It never fails.
func (s *Synchronizer) Write(p []byte) (int, error) {
	start, rest := s.stats.Bits, p
	// Bytes are copied only until those of earlier writes are done with.
	for len(rest) > 0 && s.search < start {
		if len(s.buffer) == cap(s.buffer) {
			s.keep(s.buffer)
		}
		n := min(len(rest), cap(s.buffer)-len(s.buffer), int(s.period/8))
		s.buffer = append(s.buffer, rest[:n]...)
		s.stats.Bits += 8 * int64(n)
		rest = rest[n:]
		s.advance()
	}
	if len(rest) > 0 {
		own := s.buffer
		s.buffer, s.base = p, start
		s.stats.Bits += 8 * int64(len(rest))
		s.advance()
		s.keep(own)
	}
	return len(p), nil
}

// keep moves the bytes that are still needed to own, and makes that the buffer.
func (s *Synchronizer) keep(own []byte) {
	done := (s.search - s.base) / 8
	s.buffer = append(own[:0], s.buffer[done:]...)
	s.base += 8 * done
}

// Flush ends the stream and counts the bits still held. A later Write starts a
// new search; offsets and counts carry on.
func (s *Synchronizer) Flush() {
	s.lock = lock{}
	s.advance()
	end := s.stats.Bits
	// A marker inside a block that was already offered is most likely chance.
	if s.hasNext && !s.next.Flywheel && s.next.BitOffset >= max(s.acceptedEnd, s.rejectedEnd) {
		s.countLost(s.next.BitOffset)
		s.stats.Cut++
		s.stats.CutBits += end - s.counted
		s.counted = end
	}
	s.countLost(end)
	s.buffer, s.base, s.search = s.buffer[:0], end, end
	s.lock, s.hasNext, s.acceptedEnd = lock{}, false, 0
}

// Stats returns the counts so far.
func (s *Synchronizer) Stats() SyncStats { return s.stats }

// advance offers every block that is whole.
func (s *Synchronizer) advance() {
	for {
		if !s.hasNext {
			s.hasNext = s.choose()
		}
		if !s.hasNext || s.next.BitOffset+s.period > s.stats.Bits {
			s.countLost(s.search)
			return
		}
		if !s.preferBetterMarker() {
			s.offer()
		}
	}
}

// choose picks the next block: the first marker found before the due place,
// or else the due place itself. It returns false if it needs more bits.
func (s *Synchronizer) choose() bool {
	end := s.stats.Bits - s.marker.bits + 1
	if s.lock.active {
		if s.lock.due >= end {
			return false
		}
		if s.chooseLocked() {
			return true
		}
		if s.lock.confirmed {
			s.stats.LockLosses++
		}
		s.lock = lock{}
	}
	return s.chooseFound(end, s.config.SearchTolerance)
}

func (s *Synchronizer) chooseLocked() bool {
	l := &s.lock
	if !l.checked {
		l.hit = s.marker.at(s.buffer, l.due-s.base)
		l.checked, l.present = true, l.hit.Errors <= s.config.LockTolerance
		if l.present && l.accepted {
			s.search = l.due
		}
	}
	// A bad block between two markers is nearly always just damaged. Exact
	// markers inside it are still tried, or data that repeats the marker in
	// every block could hold the lock for ever.
	tolerance := s.config.SearchTolerance
	if l.present {
		tolerance = 0
	}
	if s.chooseFound(l.due, tolerance) {
		return true
	}
	s.next = Block{BitOffset: l.due, MarkerErrors: l.hit.Errors, Inverted: l.hit.Inverted, Locked: true}
	if l.present {
		return true
	}
	s.next.Flywheel, s.next.Inverted = true, l.inverted
	if l.hit.Inverted != l.inverted {
		s.next.MarkerErrors = int(s.marker.bits) - l.hit.Errors
	}
	return l.confirmed && l.misses < s.config.Flywheel
}

// chooseFound moves the search on to the first marker before end, or to end.
func (s *Synchronizer) chooseFound(end int64, tolerance int) bool {
	if s.search >= end {
		return false
	}
	block, ok := s.find(s.search, end, tolerance)
	if !ok {
		s.search = end
		return false
	}
	s.next, s.search = block, block.BitOffset
	return true
}

func (s *Synchronizer) find(from, to int64, tolerance int) (Block, bool) {
	hit, ok := s.marker.find(s.buffer, from-s.base, to-s.base, tolerance)
	return Block{BitOffset: s.base + hit.BitOffset, MarkerErrors: hit.Errors, Inverted: hit.Inverted}, ok
}

// preferBetterMarker drops a doubtful choice for a better marker close behind
// it, since Reed-Solomon might pass both blocks.
func (s *Synchronizer) preferBetterMarker() bool {
	b := &s.next
	if b.MarkerErrors == 0 || b.Locked && !b.Flywheel {
		return false
	}
	better, ok := s.find(b.BitOffset+1, b.BitOffset+1+s.reach, min(s.config.SearchTolerance, b.MarkerErrors-1))
	if !ok {
		return false
	}
	if s.lock.active && s.lock.due <= better.BitOffset {
		s.coast()
	}
	s.next, s.search = better, better.BitOffset
	return true
}

// coast moves the lock past a place where no block was found.
func (s *Synchronizer) coast() {
	s.lock.due += s.period
	s.lock.misses++
	s.lock.checked, s.lock.accepted = false, false
}

// offer hands the chosen block over, and decides from the verdict where to look next.
func (s *Synchronizer) offer() {
	b := s.next // the handler may change s.next
	end := b.BitOffset + s.period
	extract(s.data, s.buffer, b.BitOffset+s.marker.bits-s.base, b.Inverted)
	s.next.Data = s.data
	verdict := s.handle(&s.next)
	accepted := verdict == Good || verdict == Unknown && !b.Flywheel
	s.count(&b, accepted)

	s.hasNext, s.search = false, b.BitOffset+1
	if verdict == Good {
		// Bits lost near its end may have pulled the next marker into it.
		s.search = end - s.reach
	}
	switch {
	case b.Flywheel:
		s.coast()
		s.lock.accepted = accepted
	case accepted || b.Locked || !s.lock.active:
		s.lock = lock{active: true, due: end, inverted: b.Inverted, confirmed: accepted || b.Locked, accepted: accepted}
	}
}

func (s *Synchronizer) count(b *Block, accepted bool) {
	s.countLost(b.BitOffset)
	end := b.BitOffset + s.period
	if !accepted {
		if !b.Flywheel {
			s.stats.Rejected++
			s.rejectedEnd = end
		}
		return
	}
	s.stats.Accepted++
	s.stats.AcceptedBits += end - s.counted
	if b.Inverted {
		s.stats.Inverted++
	}
	if b.Flywheel {
		s.stats.Flywheeled++
	}
	last := max(s.acceptedEnd, s.rejectedEnd)
	if slip := b.BitOffset - last; s.acceptedEnd > 0 && !b.Locked && slip != 0 && max(slip, -slip) <= s.reach {
		s.stats.Slips++
	}
	s.counted, s.acceptedEnd = end, end
}

// countLost counts the bits before end that no accepted block covers.
func (s *Synchronizer) countLost(end int64) {
	if end <= s.counted {
		return
	}
	rejected := max(0, min(end, s.rejectedEnd)-s.counted)
	s.stats.RejectedBits += rejected
	s.stats.SkippedBits += end - s.counted - rejected
	s.counted = end
}
