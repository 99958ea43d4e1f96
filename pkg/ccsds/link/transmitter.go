package link

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

const idlePattern = 0x55

// Transmitter does a spacecraft's part: it packs packets into frames, and
// codes them for the channel.
type Transmitter struct {
	// OCF and InsertZone go into each frame that has room for them. OCF starts
	// as a CLCW with nothing to report.
	OCF        [4]byte
	InsertZone []byte

	config Config
	layout frame.Layout
	rs     *coding.ReedSolomon
	emit   func([]byte)

	channels    [frame.IdleVC + 1]outgoing
	masterCount uint8
	unit        []byte
	idle        []byte // an idle packet, or an idle frame's data
}

// outgoing is the frame that a channel is filling.
type outgoing struct {
	zone     []byte
	first    int
	hasFirst bool
	count    uint64
}

// NewTransmitter returns a Transmitter that gives each finished frame, with its
// marker and parity, to emit. The bytes are valid only during the call, and emit may change them.
func NewTransmitter(config Config, emit func(cadu []byte)) (*Transmitter, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	rs, err := config.RS.codec()
	if err != nil {
		return nil, err
	}
	return &Transmitter{
		OCF: [4]byte{0x01}, config: config, layout: config.Layout(), rs: rs, emit: emit,
		unit: make([]byte, config.UnitLength()),
	}, nil
}

// Send queues a packet on a virtual channel, and emits the frames that it fills.
func (t *Transmitter) Send(vc int, p []byte) error {
	if kind := t.config.FrameType; vc < 0 || vc > kind.MaxVC() || kind.IsIdleVC(vc) {
		return fmt.Errorf("%s frames carry no packets on virtual channel %d", kind, vc)
	}
	if len(p) == 0 || packetLength(p) != len(p) {
		return fmt.Errorf("the %d bytes to send are not one whole packet", len(p))
	}
	t.queue(vc, p)
	return nil
}

// Flush completes each partly filled frame with an idle packet, and emits it.
func (t *Transmitter) Flush() {
	for vc := range t.channels {
		if used := len(t.channels[vc].zone); used > 0 {
			length := t.zoneLength() - used
			for length < packet.MinLength {
				length += t.zoneLength()
			}
			header := packet.Header{APID: packet.IdleAPID, Flags: packet.Unsegmented, Length: length}
			t.idle = padIdle(header.Append(t.idle[:0]), length)
			t.queue(vc, t.idle)
		}
	}
}

// Idle emits one frame of idle data on the highest channel: 7 for TM, else 63.
func (t *Transmitter) Idle() {
	t.idle = padIdle(t.idle[:0], t.zoneLength())
	t.transmit(t.config.FrameType.MaxVC(), &frame.Frame{Content: frame.IdleData, Data: t.idle})
}

func padIdle(p []byte, length int) []byte {
	for len(p) < length {
		p = append(p, idlePattern)
	}
	return p
}

func (t *Transmitter) zoneLength() int { return t.layout.Length - t.layout.Overhead() }

func (t *Transmitter) queue(vc int, p []byte) {
	ch := &t.channels[vc]
	if !ch.hasFirst {
		ch.first, ch.hasFirst = len(ch.zone), true
	}
	for len(p) > 0 {
		n := min(len(p), t.zoneLength()-len(ch.zone))
		ch.zone, p = append(ch.zone, p[:n]...), p[n:]
		if len(ch.zone) == t.zoneLength() {
			t.transmit(vc, &frame.Frame{Data: ch.zone, FirstHeader: ch.first})
			ch.zone, ch.first, ch.hasFirst = ch.zone[:0], frame.NoHeader, false
		}
	}
}

func (t *Transmitter) transmit(vc int, f *frame.Frame) {
	if t.config.SCID != nil {
		f.SCID = *t.config.SCID
	}
	f.VC, f.Count, f.MasterCount = vc, t.channels[vc].count, t.masterCount
	f.OCF, f.InsertZone = t.OCF[:], t.InsertZone
	t.channels[vc].count++
	t.masterCount++

	t.layout.Build(t.unit[len(t.config.ASM):], f)
	t.code()
}

// Resend emits a finished frame, such as one that a Receiver gave, with its marker and parity.
func (t *Transmitter) Resend(f []byte) error {
	if len(f) != t.config.FrameLength {
		return fmt.Errorf("the frame has %d bytes, and those of this link have %d", len(f), t.config.FrameLength)
	}
	copy(t.unit[len(t.config.ASM):], f)
	t.code()
	return nil
}

// code completes the frame in t.unit, and emits it.
func (t *Transmitter) code() {
	block := t.unit[copy(t.unit, t.config.ASM):]
	if t.rs != nil {
		t.rs.Encode(block)
	}
	if t.config.Randomized {
		coding.Randomize(block)
	}
	t.emit(t.unit)
}
