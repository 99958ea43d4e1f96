package decode

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// segment is a ParameterSegmentRefEntry, a ContainerSegmentRefEntry or a StreamSegmentEntry.
type segment struct {
	whole       *whole
	size, order int
	opens       bool // it is the first of its whole to come
}

// An assembly holds the segments that have come of one whole.
type assembly struct {
	bits   bitString // in the order in which they came
	pieces []piece   // empty if the segments have no order
	joined bitString

	// For a stream.
	receiver *stream.Receiver
	feeding  bool
}

type piece struct {
	Order int `json:"order"`
	Start int `json:"start"`
	Size  int `json:"size"`
}

// A bitString grows at its end. The unused bits of its last byte are 0.
type bitString struct {
	data []byte
	size int
}

func (b *bitString) reset() { b.data, b.size = b.data[:0], 0 }

func (b *bitString) add(data []byte, bit, size int) {
	b.data, b.size = bitfield.Join(b.data, b.size, data, bit, size), b.size+size
}

func (a *assembly) reset() {
	a.bits.reset()
	a.pieces = a.pieces[:0]
}

// abandon gives up what has come, because a segment is lost.
func (a *assembly) abandon() {
	a.reset()
	if a.receiver != nil && !a.feeding {
		a.receiver.Flush()
	}
}

func (s *segment) decode(d *Decoder) bool {
	bit, ok := d.take(s.size)
	if d.probing {
		return ok
	}
	w := s.whole
	a := &d.assemblies[w.index]
	if !ok || a.bits.size+s.size > maxWholeBits && !s.opens {
		a.abandon()
		return d.stop(TooLarge) // unless take has given the reason
	}
	kept := s.keep(a, d.data, bit)
	complete := kept && w.complete(d, a)
	if d.trace != nil {
		d.trace.segment(d, w, bit, s.size, kept, complete)
	}
	if complete {
		// A fault in the whole is the packet's result, but does not move the entries after this one.
		d.runOn(a.join(), w.body)
		a.reset()
	}
	return d.turn()
}

// keep adds a segment, unless it would join parts of different instances.
func (s *segment) keep(a *assembly, data []byte, bit int) bool {
	if s.opens && a.bits.size > 0 {
		a.abandon()
	}
	if s.whole.orders > 0 {
		at, again := slices.BinarySearchFunc(a.pieces, s.order, func(p piece, order int) int { return p.Order - order })
		if !s.opens && (again || len(a.pieces) == 0) {
			a.abandon()
			return false
		}
		a.pieces = slices.Insert(a.pieces, at, piece{s.order, a.bits.size, s.size})
	}
	a.bits.add(data, bit, s.size)
	return true
}

func (w *whole) complete(d *Decoder, a *assembly) bool {
	switch {
	case w.size != variable:
		return a.bits.size >= w.size
	case w.orders > 0:
		return len(a.pieces) >= w.orders
	case w.feed != nil:
		return true
	}
	// Only its own content says where it ends.
	p := d.startProbe(d.cells, a.bits.data, a.bits.size)
	p.run(w.body)
	const bitsPerTurn = 512
	d.turns -= a.bits.size / bitsPerTurn
	return p.result != Short
}

// join returns the segments in their order.
func (a *assembly) join() bitString {
	if len(a.pieces) == 0 {
		return a.bits
	}
	a.joined.reset()
	for _, p := range a.pieces {
		a.joined.add(a.bits.data, p.Start, p.Size)
	}
	return a.joined
}

// runOn runs steps on bits that are not the packet's.
func (d *Decoder) runOn(bits bitString, steps []step) {
	outer := d.window
	d.window = window{data: bits.data, size: bits.size, end: bits.size}
	d.turns += bits.size
	if d.trace != nil {
		d.trace.joined++
		defer func() { d.trace.joined-- }()
	}
	d.runJoined(steps)
	d.window = outer
}
