package cop1

import (
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// Configure changes the managed parameters, in any state (E36 to E39).
func (f *FOP) Configure(s Settings) error {
	switch {
	case s.Window < 1 || s.Window > 255:
		return fmt.Errorf("a FOP's window is from 1 to 255, not %d", s.Window)
	case s.Timeout <= 0:
		return fmt.Errorf("a FOP's timeout must be positive, not %v", s.Timeout)
	case s.TransmissionLimit < 1:
		return fmt.Errorf("a FOP's transmission limit is at least 1, not %d", s.TransmissionLimit)
	}
	f.settings = s
	return nil
}

// Initiate starts the AD service at once, without a look at a CLCW (E23).
func (f *FOP) Initiate() error { return f.initialize(Active) }

// InitiateWithCheck starts the AD service when a clean CLCW reports V(S) (E24).
func (f *FOP) InitiateWithCheck() error { return f.initialize(InitializingWithoutBC) }

// InitiateWithUnlock sends Unlock, and starts the AD service when a clean CLCW reports V(S) (E25).
func (f *FOP) InitiateWithUnlock() error { return f.initiateWith([]byte(unlockCommand)) }

// InitiateWithSetVR sets both ends to a frame number, and starts the AD service
// when a clean CLCW reports it (E27).
func (f *FOP) InitiateWithSetVR(vr uint8) error {
	err := f.initiateWith(append([]byte(setVRCommand), vr))
	if err == nil {
		f.vs, f.nnr = vr, vr
	}
	return err
}

func (f *FOP) initiateWith(command []byte) error {
	err := f.initialize(InitializingWithBC)
	if err == nil {
		f.control = &transfer{due: true, frame: tc.Frame{Bypass: true, Control: true, SCID: f.scid, VC: f.vc, Data: command}}
	}
	return err
}

func (f *FOP) initialize(next State) error {
	if f.state != Initial {
		return f.errRunning()
	}
	f.purge(AlertTerminate)
	if f.state, f.alert, f.count = next, "", 1; next != Active {
		f.startTimer()
	}
	return nil
}

func (f *FOP) errRunning() error {
	return fmt.Errorf("the AD service is %s; terminate it first", f.state)
}

// Terminate stops the AD service (E29). Beyond the standard, it also ends a
// suspension, so that the frames kept can never be sent.
func (f *FOP) Terminate() {
	if f.state != Initial || f.suspended != "" {
		f.raise(AlertTerminate)
	}
}

// Resume continues a suspended service (E30 to E34).
func (f *FOP) Resume() error {
	if f.suspended == "" {
		return errors.New("the AD service is not suspended")
	}
	f.state, f.suspended = f.suspended, ""
	f.startTimer()
	return nil
}

// SetVS sets the number of the next frame, while the service is stopped (E35).
func (f *FOP) SetVS(vs uint8) error {
	switch {
	case f.state != Initial:
		return f.errRunning()
	case f.suspended != "":
		return errors.New("the AD service is suspended; resume or terminate it first")
	}
	f.vs, f.nnr = vs, vs
	return nil
}
