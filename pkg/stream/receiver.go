// Package stream finds frames in a run of bits, as an XTCE FixedFrameStream or
// VariableFrameStream describes them: it undoes the PCM code, gains and keeps
// lock, and accounts for every bit that ends in no frame.
package stream

import "fmt"

// Frame is the bits that a stream's container describes.
type Frame struct {
	// Stream is the name of the stream, as Name gives it.
	Stream string
	// Data is valid only during the call that gets it. Zeros fill its last byte.
	Data []byte
	Bits int
}

// LossKind says why bits are in no frame.
type LossKind string

// The kinds of loss.
const (
	NoSync   LossKind = "no sync"     // passed over while searching, or never verified
	BadFrame LossKind = "bad frame"   // its marker is missing, or it is aborted, too long or not whole bytes
	Cut      LossKind = "cut frame"   // the input ended inside it
	Slip     LossKind = "slipped bit" // between two frames, within the aperture
)

// Loss is a run of bits that are in no frame. They are counted after PCM decoding.
type Loss struct {
	Stream         string
	Kind           LossKind
	Offset, Length int64
}

func (l Loss) String() string {
	return fmt.Sprintf("stream %s, bit %d: %s, %d bits skipped", l.Stream, l.Offset, l.Kind, l.Length)
}

// Handler gets a Receiver's results, in order. Either function may be nil.
type Handler struct {
	Frame func(Frame)
	Loss  func(Loss)
}

// Stats are a Receiver's totals, over its stream and those that it feeds.
type Stats struct {
	Bits           uint64 // written to the Receiver
	Frames         uint64
	SkippedBits    uint64 // in all Losses, and in the one under way
	BadFrames      uint64 // dropped while lock was kept
	CutFrames      uint64
	SyncLosses     uint64 // returns from lock to search
	Slips          uint64 // markers found off their place, within the aperture
	SyncBitErrors  uint64 // wrong bits in the markers of good frames
	InvertedFrames uint64 // found by AutoInvert
	CodeViolations uint64 // bi-phase symbols that lack their change of level
}

// Receiver turns one stream's bits into frames. Its results do not depend on
// how the input is divided into writes, its memory is bounded, and it allocates
// nothing per frame. It is for one goroutine at a time.
type Receiver struct {
	spec    *Format
	handler Handler
	stats   *Stats
	next    *Receiver
	state   state
	frame   []byte
}

// state is all that a Receiver remembers. Places are those of Tape.
type state struct {
	Line line
	Tape tape
	// Start is where this input began, and At is the next place to look at.
	Start, At int64
	// Bits before Settled are in a frame or a loss; the last Lost of them are not yet reported.
	Settled, Lost int64

	Locked, Inverted bool
	// Window is where the search at this polarity began, and Retried says that
	// the other polarity has been tried from there.
	Window  int64
	Retried bool
	// Last is the start of the last good fixed frame.
	Last  int64
	Flags flagState
}

// NewReceiver returns a Receiver that is searching for its first frame.
func (f *Format) NewReceiver(handler Handler) *Receiver { return f.newReceiver(handler, &Stats{}) }

func (f *Format) newReceiver(handler Handler, stats *Stats) *Receiver {
	r := &Receiver{spec: f, handler: handler, stats: stats}
	if f.next != nil {
		r.next = f.next.newReceiver(handler, stats)
	}
	return r
}

// Write takes the next bytes of the stream, most significant bit first. It never fails.
func (r *Receiver) Write(p []byte) (int, error) {
	r.WriteBits(p, 0, 8*len(p))
	return len(p), nil
}

// WriteBits takes the n bits of p that start at a bit offset.
func (r *Receiver) WriteBits(p []byte, offset, n int) {
	r.stats.Bits += uint64(n)
	r.take(p, offset, offset+n)
}

func (r *Receiver) take(p []byte, from, to int) {
	const step = 1 << 19 // bounds the tape, whatever the size of p
	for ; from < to; from += step {
		r.decode(p, from, min(to, from+step))
		r.run(false)
	}
}

func (r *Receiver) run(ended bool) {
	if r.spec.length > 0 {
		r.runFixed(ended)
	} else {
		r.runFlags(ended)
	}
}

// Flush ends a file or a connection. The next Write starts a new search.
func (r *Receiver) Flush() {
	s := &r.state
	if s.Line.Seen < leadSymbols {
		r.decodeLead()
	}
	r.run(true)
	kind := NoSync
	if s.Locked {
		kind = Cut
	}
	if left := s.Tape.End - s.Settled; left >= 8 || s.Lost > 0 { // fewer only fill the last byte
		r.lose(kind, s.Tape.End)
		if s.Locked {
			r.stats.CutFrames++
		}
	}
	end := (s.Tape.End + 7) &^ 7
	*s = state{
		Tape:  tape{Data: s.Tape.Data[:0], Base: end, End: end},
		Start: end, At: end, Settled: end, Window: end, Inverted: s.Inverted,
	}
	if r.next != nil {
		r.next.Flush()
	}
}

// Locked reports whether the stream is in lock.
func (r *Receiver) Locked() bool { return r.state.Locked }

// Stats returns the totals so far.
func (r *Receiver) Stats() Stats { return *r.stats }

// skip gives up the bits before a place.
func (r *Receiver) skip(to int64) {
	if s := &r.state; to > s.Settled {
		r.stats.SkippedBits += uint64(to - s.Settled)
		s.Lost, s.Settled = s.Lost+to-s.Settled, to
	}
}

// lose is skip, and reports all that was given up since the last report.
func (r *Receiver) lose(kind LossKind, to int64) {
	r.skip(to)
	s := &r.state
	if s.Lost == 0 {
		return
	}
	if r.handler.Loss != nil {
		r.handler.Loss(Loss{Stream: r.spec.name, Kind: kind, Offset: s.Settled - s.Lost, Length: s.Lost})
	}
	s.Lost = 0
	if r.next != nil && kind != Slip && kind != Cut {
		r.next.Flush() // or a frame of its own would be made of the bits on both sides of the hole
	}
}

// deliver passes on the n bits in r.frame.
func (r *Receiver) deliver(n int) {
	r.stats.Frames++
	if r.state.Inverted {
		r.stats.InvertedFrames++
	}
	if r.handler.Frame != nil {
		r.handler.Frame(Frame{Stream: r.spec.name, Data: r.frame, Bits: n})
	}
	if r.next != nil {
		r.next.take(r.frame, r.spec.payloadAt, n)
	}
}
