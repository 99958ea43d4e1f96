package sim

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/cop1"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

const (
	maxFileSize = 16 << 20
	farmWindow  = 128
)

// The uplink's layers follow TDRSS_TC of the WISE ground interface document.
var (
	uplinkCoding = tc.Coding{Start: []byte{0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0xEB, 0x90}}
	uplinkFormat = tc.Format{FECW: true, MaxLength: 1008}
)

// Arrival is a command, or a part of a file, that the spacecraft has counted.
type Arrival struct {
	// Name is the spacecraft's own for the command, if it knows one.
	Name   string
	Packet []byte
	// Rejection is nil if the command was carried out.
	Rejection error
	// File is the one that this packet made whole, if any.
	File *cfdp.File
}

func (a Arrival) String() string {
	switch {
	case a.Rejection != nil:
		return fmt.Sprintf("rejected %.32x: %v", a.Packet, a.Rejection)
	case a.File != nil:
		return fmt.Sprintf("received %q, %d bytes, SHA-256 %x", a.File.DestinationName, len(a.File.Data), sha256.Sum256(a.File.Data))
	}
	return fmt.Sprintf("accepted %.32x: %s", a.Packet, a.Name)
}

// uplink is the lossy way from the ground, and the spacecraft's command receiver.
type uplink struct {
	spacecraft *Spacecraft
	loss       frameLoss
	farm       *cop1.FARM // of the software's channel; nil without COP-1
	files      cfdp.Receiver
	entity     *fileEntity
	report     func(Arrival)
}

func newUplink(spacecraft *Spacecraft, options Options) (u *uplink, err error) {
	u = &uplink{spacecraft: spacecraft, loss: newFrameLoss(options, 3), files: cfdp.Receiver{MaxSize: maxFileSize}, report: options.Report}
	if u.entity, err = newFileEntity(options); err == nil && options.COP1 {
		u.farm, err = cop1.NewFARM(softwareVC, farmWindow)
	}
	return u, err
}

func (u *uplink) receive(cltu tc.CLTU) {
	if u.loss.strikes() {
		return
	}
	u.spacecraft.software.codeblocks += uint16(cltu.Codeblocks)
	frame, _, err := uplinkFormat.Parse(cltu.Data)
	switch {
	case err != nil:
		u.count(Arrival{Packet: cltu.Data, Rejection: fmt.Errorf("not a sound frame: %w", err)})
	case frame.SCID != spacecraftID:
		u.count(Arrival{Packet: frame.Data, Rejection: fmt.Errorf("the frame is for spacecraft %d, not %d", frame.SCID, spacecraftID)})
	case u.farm != nil && frame.VC == softwareVC:
		if u.farm.Receive(frame) {
			u.count(u.obey(frame))
		}
	case !frame.Bypass || frame.Control:
		u.count(Arrival{Packet: frame.Data, Rejection: fmt.Errorf("virtual channel %d has no COP-1", frame.VC)})
	default:
		u.count(u.obey(frame))
	}
}

func (u *uplink) obey(frame tc.Frame) Arrival {
	arrival := Arrival{Packet: frame.Data}
	switch code, data, err := readCommand(frame.Data); {
	case err != nil:
		arrival.Rejection = err
	case code == filePDU && frame.VC == fileVC:
		arrival.Name = "part of a file"
		arrival.File, arrival.Rejection = u.receivePDU(data)
	default:
		arrival.Name, arrival.Rejection = u.spacecraft.execute(frame.VC, code, data)
	}
	return arrival
}

// receivePDU returns the file that a PDU completes. An EOF that finds the file damaged is rejected.
func (u *uplink) receivePDU(data []byte) (*cfdp.File, error) {
	pdu, err := cfdp.Parse(data)
	if err != nil {
		return nil, err
	}
	if pdu.Acknowledged {
		file, err := u.entity.receive(pdu)
		if file != nil {
			u.spacecraft.software.files++
		}
		return file, err
	}
	for _, ended := range u.files.Receive(pdu) {
		switch {
		case ended.Transaction != pdu.Transaction || ended.Condition == cfdp.CancelRequested:
		case ended.Condition != cfdp.NoError:
			return nil, errors.New("the file is dropped: " + ended.Condition.String())
		default:
			u.spacecraft.software.files++
			return &ended.File, nil
		}
	}
	return nil, nil
}

func (u *uplink) count(arrival Arrival) {
	if arrival.Rejection == nil {
		u.spacecraft.software.accepted++
	} else {
		u.spacecraft.software.rejected++
	}
	if u.report != nil {
		u.report(arrival)
	}
}

// frameLoss loses each frame of one direction with the same chance.
type frameLoss struct {
	random *rand.Rand
	rate   float64
}

func newFrameLoss(options Options, stream uint64) frameLoss {
	return frameLoss{rand.New(rand.NewPCG(options.Seed, stream)), options.FrameLoss}
}

func (l frameLoss) strikes() bool { return l.rate > 0 && l.random.Float64() < l.rate }
