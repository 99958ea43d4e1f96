package sim

import (
	"bufio"
	"context"
	"io"
	"math"
	"math/rand/v2"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

const spacecraftID = 163

// linkSettings follow TLM_Frame_VCID of the WISE ground interface document.
func linkSettings() link.Config {
	return link.Config{
		ASM: link.StandardMarker(), FrameType: frame.AOS, FrameLength: 1100, Randomized: true,
		RS: &link.RS{Interleave: 5, VirtualFill: 3, DualBasis: true}, SCID: new(spacecraftID),
	}
}

// downlink is a spacecraft, its radio and the noisy way to the ground.
type downlink struct {
	spacecraft *Spacecraft
	radio      *link.Transmitter
	packet     []byte
	// received holds the CADUs that have reached the ground and not yet been taken.
	received []byte
}

func newDownlink(options Options) (*downlink, error) {
	spacecraft, err := NewSpacecraft(options)
	if err != nil {
		return nil, err
	}
	d, channel := &downlink{spacecraft: spacecraft}, newChannel(options)
	settings, loss := linkSettings(), newFrameLoss(options, 4)
	settings.OCF = options.COP1
	d.radio, err = link.NewTransmitter(settings, func(cadu []byte) {
		if loss.strikes() {
			return
		}
		channel.damage(cadu)
		d.received = append(d.received, cadu...)
	})
	return d, err
}

func (d *downlink) sendPacket() (err error) {
	if d.packet, err = d.spacecraft.AppendPacket(d.packet[:0]); err != nil {
		return err
	}
	return d.radio.Send(realTimeVC, d.packet)
}

// take returns the CADUs received so far, which are valid until the next send.
func (d *downlink) take() []byte {
	cadus := d.received
	d.received = d.received[:0]
	return cadus
}

// channel flips each bit with the same chance, by drawing the gaps between errors.
type channel struct {
	random *rand.Rand
	rate   float64
	// clean is the number of bits before the next error.
	clean float64
}

func newChannel(options Options) *channel {
	c := &channel{random: rand.New(rand.NewPCG(options.Seed, 2)), rate: options.BitErrorRate}
	c.clean = c.gap()
	return c
}

func (c *channel) gap() float64 {
	if c.rate == 0 {
		return math.Inf(1)
	}
	return math.Floor(c.random.ExpFloat64() / -math.Log1p(-c.rate))
}

func (c *channel) damage(data []byte) {
	bits := float64(8 * len(data))
	for ; c.clean < bits; c.clean += 1 + c.gap() {
		bit := int(c.clean)
		data[bit/8] ^= 0x80 >> (bit % 8)
	}
	c.clean -= bits
}

// WriteCADUs writes a capture of count packets, in frames with no fill between them.
func WriteCADUs(ctx context.Context, w io.Writer, options Options, count int) error {
	d, err := newDownlink(options)
	if err != nil {
		return err
	}
	return writeEach(ctx, w, count, func(last bool) ([]byte, error) {
		err := d.sendPacket()
		if last {
			d.radio.Flush()
		}
		return d.take(), err
	})
}

// WritePackets writes count packets back to back.
func WritePackets(ctx context.Context, w io.Writer, options Options, count int) error {
	spacecraft, err := NewSpacecraft(options)
	if err != nil {
		return err
	}
	var packet []byte
	return writeEach(ctx, w, count, func(bool) ([]byte, error) {
		packet, err = spacecraft.AppendPacket(packet[:0])
		return packet, err
	})
}

func writeEach(ctx context.Context, w io.Writer, count int, next func(last bool) ([]byte, error)) error {
	buffered := bufio.NewWriterSize(w, 1<<18)
	for i := range count {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		data, err := next(i == count-1)
		if err != nil {
			return err
		}
		if _, err := buffered.Write(data); err != nil {
			return err
		}
	}
	return buffered.Flush()
}
