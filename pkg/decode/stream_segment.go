package decode

import (
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// A feed is the body of a whole that is a stream: it hands the bits of
// StreamSegmentEntries to a receiver. Each frame that they complete is decoded
// as a part of the packet in hand.
type feed struct {
	index  int // of its assembly
	format *stream.Format
}

func (l *layout) layOutStream(w *whole, of *mdb.Stream) error {
	format, err := stream.Compile(l.db, of)
	w.name, w.size, w.feed = "stream "+of.QualifiedName, variable, &feed{w.index, format}
	w.body = []step{w.feed}
	return err
}

func (f *feed) newReceiver(d *Decoder) *stream.Receiver {
	return f.format.NewReceiver(stream.Handler{Frame: func(frame stream.Frame) {
		if frames := d.plan.streams[frame.Stream]; frames != nil && d.turn() {
			d.runOn(bitString{frame.Data, frame.Bits}, frames.carried)
		}
	}})
}

func (f *feed) decode(d *Decoder) bool {
	a := &d.assemblies[f.index]
	if a.feeding {
		return d.stop(TooLarge) // the stream's frames carry the stream itself
	}
	a.feeding = true
	a.receiver.WriteBits(d.data, 0, d.size)
	a.feeding = false
	return true
}

// decode is for a frame that came inside a packet.
func (s *source) decode(d *Decoder) bool {
	root := s.choose(d)
	if root == nil {
		return d.stop(Unidentified)
	}
	return root.decode(d, false)
}
