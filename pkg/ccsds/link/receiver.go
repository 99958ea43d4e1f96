package link

import (
	"errors"
	"io"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// Handler gets a Receiver's results. Any of its functions may be nil. Frames
// and packets are valid only during the call, and must not be changed.
type Handler struct {
	// Frame gets each accepted frame, idle ones too, before the packets that it completes.
	Frame func(*frame.Frame)
	// Packet gets each complete space packet that is not idle, with the frame in which it ends.
	Packet func(f *frame.Frame, packet []byte)
	// Gap is called before Frame for the first frame after a gap.
	Gap func(Gap)
}

// Receiver turns a link's bytes into frames and packets. Its results do not
// depend on how the stream is divided into writes, and it allocates nothing
// per frame or packet. It is for one goroutine at a time.
type Receiver struct {
	config  Config
	layout  frame.Layout
	handler Handler
	rs      *coding.ReedSolomon
	framer  framer

	frame    frame.Frame // the last one decoded
	lastSCID int         // that of the settings, or else of the last accepted frame
	channels map[channelKey]*channel

	report  Report // without its maps, which are made from the next two
	perVC   [frame.IdleVC + 1]channelTotals
	perAPID [packet.IdleAPID]uint64
}

const anySCID = -1

// framer cuts a stream into blocks, for the Receiver's decode and account.
type framer interface {
	io.Writer
	Flush()
	rejectedBytes() uint64
}

// NewReceiver returns a Receiver, or the error of config.Validate.
func NewReceiver(config Config, handler Handler) (*Receiver, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	rs, err := config.RS.codec()
	if err != nil {
		return nil, err
	}
	r := &Receiver{
		config: config, layout: config.Layout(), handler: handler, rs: rs,
		lastSCID: anySCID, channels: map[channelKey]*channel{},
	}
	if config.SCID != nil {
		r.lastSCID = *config.SCID
	}
	if len(config.ASM) == 0 {
		r.framer = newBareFramer(r)
	} else if r.framer, err = newMarkedFramer(r); err != nil {
		return nil, err
	}
	return r, nil
}

// codec returns nil for a link without parity.
func (rs *RS) codec() (*coding.ReedSolomon, error) {
	if rs == nil {
		return nil, nil
	}
	return coding.NewReedSolomon(coding.RSConfig(*rs))
}

// Write takes the next bytes of the stream. It never fails.
func (r *Receiver) Write(p []byte) (int, error) {
	r.report.Bytes.Received += uint64(len(p))
	return r.framer.Write(p)
}

// Flush ends a datagram, connection or file: a cut frame is given up, and the
// next Write starts afresh. Channels keep their counts and partial packets, so
// a packet can span datagrams.
func (r *Receiver) Flush() { r.framer.Flush() }

// Finish is Flush for the end of all input. It also gives up partial packets.
func (r *Receiver) Finish() {
	r.Flush()
	r.dropPartialPackets()
}

// Report returns a copy of the totals so far.
func (r *Receiver) Report() Report {
	report := r.report
	report.FramesPerVC, report.CounterGapsPerVC = map[int]uint64{}, map[int]uint64{}
	report.MissingFramesPerVC, report.PacketsPerAPID = map[int]uint64{}, map[int]uint64{}
	for vc, totals := range r.perVC {
		if totals.frames > 0 {
			report.FramesPerVC[vc] = totals.frames
		}
		if totals.gaps > 0 {
			report.CounterGapsPerVC[vc], report.MissingFramesPerVC[vc] = totals.gaps, totals.missing
		}
	}
	for apid, n := range r.perAPID {
		if n > 0 {
			report.PacketsPerAPID[apid] = n
		}
	}
	bytes := &report.Bytes
	for _, ch := range r.channels {
		for i := range ch.assemblers {
			bytes.Pending += uint64(len(ch.assemblers[i].partial))
		}
	}
	// After a slip, two frames can share some bytes.
	rest := bytes.Received - min(bytes.Received, report.FramesAccepted*uint64(r.config.UnitLength()))
	bytes.RejectedFrames = min(rest, r.framer.rejectedBytes())
	bytes.Unsynchronized = rest - bytes.RejectedFrames
	return report
}

// LockLosses returns how often the markers of a stream in lock were lost.
func (r *Receiver) LockLosses() uint64 {
	if marked, ok := r.framer.(*markedFramer); ok {
		return uint64(marked.Stats().LockLosses)
	}
	return 0
}

type fault uint8

const (
	sound fault = iota
	uncorrectable
	failedFECF
	foreign
	malformed
)

// decoded is what became of one block.
type decoded struct {
	fault     fault
	corrected int
}

// decode turns a block into r.frame, in place. It counts nothing, so that a framer can try a place.
func (r *Receiver) decode(block []byte) (result decoded) {
	if r.config.Randomized {
		coding.Randomize(block)
	}
	if r.rs != nil {
		var ok bool
		if result.corrected, ok = r.rs.Decode(block); !ok {
			return decoded{fault: uncorrectable}
		}
	}
	// Parse comes first because it may correct the header, which the FECF covers.
	bytes := block[:r.config.FrameLength]
	switch err := r.layout.Parse(bytes, &r.frame); {
	case !r.layout.CheckFECF(bytes):
		result.fault = failedFECF
	case errors.Is(err, frame.ErrFHEC):
		result.fault = malformed
	case errors.Is(err, frame.ErrVersion), r.config.SCID != nil && r.frame.SCID != *r.config.SCID:
		result.fault = foreign
	case err != nil:
		result.fault = malformed
	}
	return result
}

// account counts the block last decoded, and delivers it if it is sound.
func (r *Receiver) account(result decoded) {
	r.report.CADUs++
	if result.fault != uncorrectable {
		r.report.Frames++
	}
	if result.corrected > 0 {
		r.report.CorrectedFrames++
		r.report.CorrectedSymbols += uint64(result.corrected)
	}
	switch result.fault {
	case sound:
		r.deliver(&r.frame)
	case uncorrectable:
		r.report.UncorrectableFrames++
	case failedFECF:
		r.report.FECFFailures++
	case foreign:
		r.report.ForeignFrames++
	case malformed:
		r.report.MalformedFrames++
	}
}
