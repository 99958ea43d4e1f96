package cop1

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// The control commands of CCSDS 232.0-B, 4.1.3.3. Set V(R) is followed by the value.
const (
	unlockCommand = "\x00"
	setVRCommand  = "\x82\x00"
)

// FARM is the spacecraft's end of one virtual channel: FARM-1, by table 6-1.
type FARM struct {
	report tc.CLCW // holds V(R), the flags and the FARM-B counter
	half   uint8   // the width of the positive window, and of the negative one
	full   bool
}

// NewFARM returns an open FARM that expects frame 0. Its window, W, is even and from 2 to 254.
func NewFARM(vc, window int) (*FARM, error) {
	if window < 2 || window > 254 || window%2 != 0 {
		return nil, fmt.Errorf("a FARM's window is an even number from 2 to 254, not %d", window)
	}
	return &FARM{report: tc.CLCW{COP: 1, VC: vc}, half: uint8(window / 2)}, nil
}

// CLCW returns the report to put in the next telemetry frame.
func (f *FARM) CLCW() tc.CLCW { return f.report }

// SetFull says whether the buffer for frames of type AD is full.
func (f *FARM) SetFull(full bool) {
	if f.full = full; !full { // E10
		f.report.Wait = false
	}
}

// Receive takes a valid frame of its channel, and says whether to pass its data on.
func (f *FARM) Receive(frame tc.Frame) bool {
	r := &f.report
	switch ahead := frame.Sequence - r.Report; {
	case frame.Control:
		f.control(string(frame.Data))
	case frame.Bypass: // E6
		f.countTypeB()
		return true
	case r.Lockout, r.Wait && ahead < f.half:
	case ahead == 0 && f.full: // E2
		r.Retransmit, r.Wait = true, true
	case ahead == 0: // E1
		r.Report++
		r.Retransmit = false
		return true
	case ahead < f.half: // E3
		r.Retransmit = true
	case -ahead > f.half: // E5; a frame in the negative window is a repeat, E4
		r.Lockout = true
	}
	return false
}

func (f *FARM) control(command string) {
	r := &f.report
	switch {
	case command == unlockCommand: // E7
		f.countTypeB()
		r.Lockout, r.Wait, r.Retransmit = false, false, false
	case len(command) == len(setVRCommand)+1 && command[:len(setVRCommand)] == setVRCommand: // E8
		f.countTypeB()
		if !r.Lockout {
			r.Wait, r.Retransmit, r.Report = false, false, command[len(setVRCommand)]
		}
	}
}

func (f *FARM) countTypeB() { f.report.FARMB = (f.report.FARMB + 1) % 4 }
