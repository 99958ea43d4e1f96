package uplink

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// Request is one packet to send.
type Request struct {
	// ID comes back in the Outcome of a packet that went under COP-1.
	ID     string
	Packet []byte
	// VC is the virtual channel. Pass the settings' own for a command that names none.
	VC int
	// Bypass sends a frame of type BD on a channel that has COP-1.
	Bypass bool
	// Expires, unless zero, is when COP-1 must stop repeating the packet.
	Expires time.Time
	// Trace goes on the records of what is written.
	Trace bus.TraceParent
}

// Transmission is a request's bytes, ready to be logged and then sent once.
type Transmission struct {
	Request
	// Units are the packet, the frames or the CLTUs, one for each write. Only a segmented packet has several.
	Units [][]byte
	// Codeblocks is how many the CLTUs have in all.
	Codeblocks int
	// Sequenced says that it goes under COP-1, so that an Outcome follows its Send.
	Sequenced bool

	frames []tc.Frame
	used   bool
}

// Bytes returns all that will be written.
func (t *Transmission) Bytes() []byte { return slices.Concat(t.Units...) }

// Frame checks a request against the settings, and returns its bytes. It needs
// no link, so it serves for dry runs. Under COP-1 it numbers the frames from 0.
func Frame(settings *config.Uplink, r Request) (*Transmission, error) {
	return frameFrom(settings, r, 0)
}

func frameFrom(u *config.Uplink, r Request, sequence uint8) (*Transmission, error) {
	switch {
	case len(r.Packet) == 0:
		return nil, errors.New("the packet is empty")
	case len(r.Packet) > u.MaxPacket:
		return nil, fmt.Errorf("the packet has %d bytes, and this uplink takes at most %d", len(r.Packet), u.MaxPacket)
	case len(u.VCs) > 0 && !slices.Contains(u.VCs, r.VC):
		return nil, fmt.Errorf("this uplink has the virtual channels %v, and not %d", u.VCs, r.VC)
	}
	r.Packet = slices.Clone(r.Packet)
	t := &Transmission{Request: r, Sequenced: !r.Bypass && u.COP1 != nil && slices.Contains(u.COP1.VCs, r.VC)}
	if u.Format == config.AsPacket {
		t.Units = [][]byte{r.Packet}
		return t, nil
	}
	t.frames = u.FrameFormat().Split(frameOf(u, r))
	if t.Sequenced && len(t.frames) > u.COP1.Window {
		return nil, fmt.Errorf("the packet needs %d frames, and COP-1's window has room for %d", len(t.frames), u.COP1.Window)
	}
	for i := range t.frames {
		if t.Sequenced {
			t.frames[i].Bypass, t.frames[i].Sequence = false, sequence+uint8(i)
		}
		unit, codeblocks, err := encode(u, t.frames[i])
		if err != nil {
			return nil, err
		}
		t.Units, t.Codeblocks = append(t.Units, unit), t.Codeblocks+codeblocks
	}
	return t, nil
}

func frameOf(u *config.Uplink, r Request) tc.Frame {
	return tc.Frame{Bypass: true, SCID: u.SCID, VC: r.VC, MAP: u.MAP, Data: r.Packet}
}

func encode(u *config.Uplink, frame tc.Frame) (unit []byte, codeblocks int, err error) {
	unit, err = u.FrameFormat().Append(nil, frame)
	if err != nil || u.Format != config.AsCLTU {
		return unit, 0, err
	}
	return u.Coding().Append(nil, unit), tc.Codeblocks(len(unit)), nil
}
