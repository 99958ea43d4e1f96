package packet

import "encoding/binary"

// One byte in eight of noise starts a valid header, so validity alone cannot
// find a way back into a stream. An anchor can: it is a header that carries on
// the sequence count of an earlier one with the same APID.

const (
	identifiers   = 1 << 13       // values of type, secondary header flag and APID
	maxCountStep  = 32            // packets of one APID that a loss may have taken
	confirmingRun = 8             // valid headers in a row that are not taken for chance
	maxChain      = 256           // packets between two that vouch for each other
	lookBack      = 2 * MaxLength // bytes before an anchor that can still be saved
	sightingBits  = 14
)

// recent describes the last packet with one identifier.
type recent struct {
	seen   bool
	count  uint16
	length int32
}

type answer uint8

const (
	undecided answer = iota // until more bytes arrive
	yes
	no
)

func identifier(header []byte) uint16 { return binary.BigEndian.Uint16(header) % identifiers }

// valid refuses six zero bytes, which are fill far more often than the
// one-byte middle segment of APID 0 that they spell.
func valid(header []byte) bool {
	return header[0]>>5 == 0 && (binary.BigEndian.Uint32(header) != 0 || Length(header) != MinLength)
}

// distinctive reports whether a header is unlike the zeros and small numbers
// of which packets' data is full.
func distinctive(header []byte) bool {
	return header[0]>>5 == 0 && (SequenceFlags(header[2]>>6) == Unsegmented || identifier(header) > 0xFF)
}

// familiar reports whether a header carries on from a packet already passed on.
func (s *Splitter) familiar(header []byte) bool {
	last := s.latest[identifier(header)]
	if !last.seen || !distinctive(header) {
		return false
	}
	step := (Count(header) - last.count) % CountModulus
	if Length(header) == int(last.length) {
		return step <= maxCountStep || SequenceFlags(header[2]>>6) == Unsegmented
	}
	return step == 1 || step > 0 && step <= maxCountStep && SequenceFlags(header[2]>>6) == Unsegmented && identifier(header) > 0xFF
}

// packetsFollow tells whether the stream is still in step at index at.
func (s *Splitter) packetsFollow(at int, ended bool) answer {
	for range confirmingRun {
		header := s.headerAt(at)
		switch {
		case header == nil && !ended:
			return undecided
		case header == nil && at > len(s.buffer), header != nil && !valid(header):
			return no
		case header == nil, s.familiar(header):
			return yes
		}
		at = s.after(at)
	}
	return yes
}

// restartsWithin reports whether an anchor lies inside a supposed packet.
func (s *Splitter) restartsWithin(start, end int) bool {
	_, found := s.findAnchor(start+1, start+1, end)
	return found
}

// findAnchor returns the first anchor at or after index from whose header ends
// by index end, or else the index at which to go on. The header that vouches
// for it must be at or after index floor, or have been passed on.
func (s *Splitter) findAnchor(floor, from, end int) (at int, found bool) {
	if s.sightings == nil {
		// Where each header's first four bytes were last met, by their hash.
		s.sightings = make([]int64, 1<<sightingBits)
	}
	slot := func(key uint32) *int64 { return &s.sightings[key*0x9E3779B1>>(32-sightingBits)] }
	for at = from; at+s.prefix+HeaderLength <= end; at++ {
		header := s.buffer[at+s.prefix:]
		if !distinctive(header) {
			continue
		}
		if s.familiar(header) {
			return at, true
		}
		key := uint32(identifier(header))<<16 | uint32(Count(header))
		wanted := key&^(CountModulus-1) | (key-1)%CountModulus
		if earlier := *slot(wanted) - s.base; earlier >= int64(max(floor, at-lookBack)) && earlier < int64(at) {
			other := s.headerAt(int(earlier))
			if uint32(identifier(other))<<16|uint32(Count(other)) == wanted && s.leadsTo(int(earlier), at) {
				return at, true
			}
		}
		*slot(key) = s.base + int64(at)
	}
	return at, false
}

// leadsTo reports whether whole packets fill the buffer from one index to another.
func (s *Splitter) leadsTo(at, target int) bool {
	for n := 0; n < maxChain && at+s.prefix+MinLength <= target && distinctive(s.headerAt(at)); n++ {
		at = s.after(at)
	}
	return at == target
}

// startHunt gives up the byte at s.next. kind names the loss if the stream
// ends before packets are found again.
func (s *Splitter) startHunt(kind LossKind) {
	s.hunting, s.lossKind, s.lossStart = true, kind, s.Offset()
	s.next++
	s.scanned = s.next
}

// hunt looks for the place where packets resume, and reports whether the loss is over.
func (s *Splitter) hunt(ended bool) bool {
	anchor, found := s.findAnchor(s.next, s.scanned, len(s.buffer))
	s.scanned = anchor
	s.next = max(s.next, anchor-lookBack)
	if !found && !ended {
		return false
	}
	s.hunting = false
	if !found {
		anchor = len(s.buffer)
		if s.lossKind == Cut {
			s.lose(Cut, s.lossStart, anchor)
			return true
		}
	}
	// Packets of APIDs not met before may lie between the noise and the anchor.
	resume := s.next
	for !s.leadsTo(resume, anchor) {
		resume++
	}
	s.lose(Noise, s.lossStart, resume)
	return true
}
