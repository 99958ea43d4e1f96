package packet

import "fmt"

// LossKind says why bytes of a stream are in no packet.
type LossKind string

// The kinds of loss.
const (
	Noise LossKind = "noise"      // bytes that start no packet, or a packet broken off by the next
	Runt  LossKind = "runt"       // the stream ended inside a header
	Cut   LossKind = "cut packet" // the stream ended inside a packet's data
)

// Loss is a run of bytes that are in no packet.
type Loss struct {
	Kind   LossKind
	Offset int64 // of its first byte, counted from the first Write
	Length int64
}

func (l Loss) String() string {
	return fmt.Sprintf("byte %d: %s, %d bytes skipped", l.Offset, l.Kind, l.Length)
}

// Stats are a Splitter's totals. After Flush, Bytes is PacketBytes + LostBytes.
type Stats struct {
	Bytes       uint64 `json:"bytes"`
	Packets     uint64 `json:"packets"`      // idle packets too
	PacketBytes uint64 `json:"packet_bytes"` // prefixes too
	NoiseRuns   uint64 `json:"noise_runs"`
	Runts       uint64 `json:"runts"`
	CutPackets  uint64 `json:"cut_packets"`
	LostBytes   uint64 `json:"lost_bytes"`
}

// Splitter finds the packets in a stream of packets laid back to back. Its
// results do not depend on how the stream is divided into writes.
//
// A packet is passed on as soon as its last byte arrives, unless the stream
// seems to start anew inside it. Then it is dropped only if no run of valid
// headers follows it, so a clean stream loses nothing. Packets have no
// checksum: damage that leaves the headers in step cannot be seen.
type Splitter struct {
	// OnLoss, if set, is called for each loss, in order with the packets.
	OnLoss func(Loss)

	prefix int
	emit   func([]byte)
	stats  Stats

	buffer []byte
	base   int64 // stream offset of buffer[0]
	next   int   // first byte of buffer that is not yet accounted for

	hunting   bool
	lossStart int64 // while hunting
	lossKind  LossKind
	scanned   int // while hunting: no anchor starts before this

	latest    [identifiers]recent
	sightings []int64 // see findAnchor
}

// NewSplitter returns a Splitter for packets that each follow prefix bytes of
// something else. emit gets every packet, idle ones too, without its prefix;
// the bytes are valid only during the call.
func NewSplitter(prefix int, emit func(packet []byte)) *Splitter {
	return &Splitter{prefix: max(prefix, 0), emit: emit}
}

// Write takes the next bytes of the stream. It never fails.
func (s *Splitter) Write(p []byte) (int, error) {
	const step = 64 << 10 // bounds the buffer, whatever the size of p
	s.stats.Bytes += uint64(len(p))
	for rest := p; len(rest) > 0; {
		n := min(len(rest), step)
		s.buffer = append(s.buffer, rest[:n]...)
		rest = rest[n:]
		s.split(false)
	}
	return len(p), nil
}

// Flush ends a file, connection or datagram. The next Write starts with a packet.
func (s *Splitter) Flush() { s.split(true) }

// Stats returns the totals so far.
func (s *Splitter) Stats() Stats { return s.stats }

// Offset returns, during a call of emit, the stream offset of that packet's prefix.
func (s *Splitter) Offset() int64 { return s.base + int64(s.next) }

func (s *Splitter) split(ended bool) {
	for progress := true; progress; {
		if s.hunting {
			progress = s.hunt(ended)
		} else {
			progress = s.take(ended)
		}
	}
	if s.next > len(s.buffer)/2 {
		s.buffer = s.buffer[:copy(s.buffer, s.buffer[s.next:])]
		s.base += int64(s.next)
		s.scanned -= s.next
		s.next = 0
	}
}

// take deals with the packet expected at s.next, and reports whether it could.
func (s *Splitter) take(ended bool) bool {
	header := s.headerAt(s.next)
	if header == nil {
		if ended && s.next < len(s.buffer) {
			s.lose(Runt, s.Offset(), len(s.buffer))
		}
		return false
	}
	if !valid(header) {
		s.startHunt(Noise)
		return true
	}
	end := s.after(s.next)
	if end > len(s.buffer) {
		if ended {
			s.startHunt(Cut)
		}
		return ended
	}
	if follows := s.packetsFollow(end, ended); follows != yes && s.restartsWithin(s.next, end) {
		if follows == no {
			s.startHunt(Noise)
		}
		return follows == no
	}
	s.latest[identifier(header)] = recent{seen: true, count: Count(header), length: int32(Length(header))}
	s.stats.Packets++
	s.stats.PacketBytes += uint64(end - s.next)
	s.emit(s.buffer[s.next+s.prefix : end : end])
	s.next = end
	return true
}

// lose accounts for the bytes from a stream offset up to an index of the buffer.
func (s *Splitter) lose(kind LossKind, from int64, to int) {
	s.next = to
	loss := Loss{Kind: kind, Offset: from, Length: s.Offset() - from}
	s.stats.LostBytes += uint64(loss.Length)
	switch kind {
	case Noise:
		s.stats.NoiseRuns++
	case Runt:
		s.stats.Runts++
	case Cut:
		s.stats.CutPackets++
	}
	if s.OnLoss != nil {
		s.OnLoss(loss)
	}
}

// headerAt returns the header of the packet whose prefix starts at index at,
// or nil if it has not all arrived.
func (s *Splitter) headerAt(at int) []byte {
	if at += s.prefix; at+HeaderLength <= len(s.buffer) {
		return s.buffer[at : at+HeaderLength]
	}
	return nil
}

// after returns the index that follows the packet whose prefix starts at index at.
func (s *Splitter) after(at int) int { return at + s.prefix + Length(s.buffer[at+s.prefix:]) }
