package cop1

import (
	"errors"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// State is a state of FOP-1.
type State string

// The states S1 to S6.
const (
	Active                State = "active"
	RetransmitWithoutWait State = "retransmit-without-wait"
	RetransmitWithWait    State = "retransmit-with-wait"
	InitializingWithoutBC State = "initializing-without-bc"
	InitializingWithBC    State = "initializing-with-bc"
	Initial               State = "initial"
)

// Alert is the reason why the FOP went back to Initial.
type Alert string

// The alerts, by the standard's names.
const (
	AlertLimit     Alert = "limit"
	AlertT1        Alert = "T1"
	AlertLockout   Alert = "lockout"
	AlertSynch     Alert = "synch"
	AlertNNR       Alert = "NN(R)"
	AlertCLCW      Alert = "CLCW"
	AlertLLIF      Alert = "LLIF"
	AlertTerminate Alert = "term"
)

// Settings are the managed parameters of a FOP.
type Settings struct {
	// Window is K, the most frames that may await acknowledgement. It must not
	// be wider than the FARM's positive window, W/2.
	Window int
	// Timeout is T1_Initial.
	Timeout time.Duration
	// TransmissionLimit is how often a frame may be sent, the first time included.
	TransmissionLimit int
	// Suspend is Timeout_Type 1: the last timeout suspends the service and keeps its frames.
	Suspend bool
}

// Outcome is the end of a transfer. A frame that was not acknowledged may still have arrived.
type Outcome struct {
	ID           string
	Acknowledged bool
	// Alert is why it was not acknowledged.
	Alert Alert
}

// Status is a FOP's variables.
type Status struct {
	State     State
	Suspended bool
	// Alert is what last stopped the service. Initiating clears it.
	Alert Alert
	// Next is V(S), and Expected is NN(R), the oldest frame that is not acknowledged.
	Next, Expected uint8
	Outstanding    int
	// Transmissions is the Transmission_Count of the oldest frame.
	Transmissions int
}

type transfer struct {
	id    string
	frame tc.Frame
	due   bool // is to be transmitted
}

// FOP is the ground's end of one virtual channel: FOP-1, by table 5-1. The lower
// layer pulls frames with Next when it has room, which stands for the table's
// Out flags. Frames of type BD change no state, so they do not pass through it.
type FOP struct {
	scid, vc int
	settings Settings
	now      func() time.Time

	state     State
	suspended State // the state to resume, or empty
	alert     Alert
	vs, nnr   uint8
	count     int
	deadline  time.Time // zero while the timer is stopped

	waiting  *transfer
	sent     []transfer
	control  *transfer
	outcomes []Outcome
}

// NewFOP returns a FOP in the state Initial, which reads the time from now.
func NewFOP(scid, vc int, settings Settings, now func() time.Time) (*FOP, error) {
	f := &FOP{scid: scid, vc: vc, now: now, state: Initial}
	if err := f.Configure(settings); err != nil {
		return nil, err
	}
	return f, nil
}

// Status returns the FOP's variables.
func (f *FOP) Status() Status {
	return Status{
		State: f.state, Suspended: f.suspended != "", Alert: f.alert,
		Next: f.vs, Expected: f.nnr, Outstanding: len(f.sent), Transmissions: f.count,
	}
}

// Outcomes returns, in order, the transfers that have ended since the last call.
func (f *FOP) Outcomes() []Outcome {
	outcomes := f.outcomes
	f.outcomes = nil
	return outcomes
}

func (f *FOP) mayTransmit() bool { return f.state == Active || f.state == RetransmitWithoutWait }

// Transfer takes the data and segment header of a frame for the AD service (E19,
// E20). One frame can wait for room in the window; a second is refused.
func (f *FOP) Transfer(id string, frame tc.Frame) error {
	switch {
	case !f.mayTransmit() && f.state != RetransmitWithWait:
		return fmt.Errorf("the AD service is not running: the state is %s", f.state)
	case f.waiting != nil:
		return errors.New("a frame is already waiting")
	}
	frame.Bypass, frame.Control, frame.SCID, frame.VC = false, false, f.scid, f.vc
	f.waiting = &transfer{id: id, frame: frame}
	return nil
}

// Room returns how many new frames could go out with nothing before them.
func (f *FOP) Room() int {
	if !f.mayTransmit() || f.waiting != nil || f.repeat() != nil {
		return 0
	}
	return max(0, f.settings.Window-len(f.sent))
}

func (f *FOP) repeat() *transfer {
	for i := range f.sent {
		if f.sent[i].due {
			return &f.sent[i]
		}
	}
	return nil
}

// Next returns the frame to transmit, if there is one (E41, E43): a control
// command, else a repeat, else the frame that waits.
func (f *FOP) Next() (tc.Frame, bool) {
	if f.state == InitializingWithBC && f.control.due {
		f.control.due = false
		return f.control.frame, true
	}
	if !f.mayTransmit() {
		return tc.Frame{}, false
	}
	if t := f.repeat(); t != nil {
		t.due = false
		return t.frame, true
	}
	if f.waiting == nil || len(f.sent) >= f.settings.Window {
		return tc.Frame{}, false
	}
	t := *f.waiting
	t.frame.Sequence = f.vs
	if len(f.sent) == 0 {
		f.count = 1
	}
	f.waiting, f.sent, f.vs = nil, append(f.sent, t), f.vs+1
	f.startTimer()
	return t.frame, true
}

// Reject says that the lower layer refused a frame (E42, E44, E46).
func (f *FOP) Reject() { f.raise(AlertLLIF) }

// Deadline returns when Tick has work to do, if the timer runs.
func (f *FOP) Deadline() (time.Time, bool) { return f.deadline, !f.deadline.IsZero() }

// Tick handles the timer if it has expired (E16 to E18, E104).
func (f *FOP) Tick() {
	if f.deadline.IsZero() || f.now().Before(f.deadline) {
		return
	}
	f.deadline = time.Time{}
	switch last := f.count >= f.settings.TransmissionLimit || f.state == InitializingWithoutBC; {
	case last && f.settings.Suspend && f.state != InitializingWithBC:
		f.suspended, f.state = f.state, Initial
	case last:
		f.raise(AlertT1)
	case f.state != RetransmitWithWait:
		f.retransmit()
	}
}

// Receive takes a CLCW (E1 to E15, E101 to E103). It ignores those of other channels.
func (f *FOP) Receive(c tc.CLCW) {
	if c.VC != f.vc || f.state == Initial {
		return
	}
	acknowledged := int(c.Report - f.nnr)
	all := c.Report == f.vs
	switch {
	case c.Version != 0 || c.COP != 1: // E15
		f.raise(AlertCLCW)
	case c.Lockout: // E14
		f.raiseUnlessCommanding(AlertLockout)
	case acknowledged > len(f.sent): // E13
		f.raiseUnlessCommanding(AlertNNR)
	case c.Retransmit && all: // E4
		f.raiseUnlessCommanding(AlertSynch)
	case c.Retransmit:
		f.askedToRetransmit(acknowledged, c.Wait)
	case c.Wait: // E3, E7
		f.raise(AlertCLCW)
	case acknowledged == 0 && (f.state == RetransmitWithoutWait || f.state == RetransmitWithWait): // E1, E5
		f.raise(AlertSynch)
	default: // E1, E2, E5, E6
		f.acknowledge(acknowledged)
		if f.state, f.control = Active, nil; all {
			f.deadline = time.Time{}
		}
	}
	// Beyond the standard: S3 lets the timer run out, and E6 would leave S3 with frames that nothing repeats.
	if f.mayTransmit() && len(f.sent) > 0 && f.deadline.IsZero() {
		f.startTimer()
	}
}

func (f *FOP) askedToRetransmit(acknowledged int, wait bool) {
	f.acknowledge(acknowledged)
	switch {
	case f.settings.TransmissionLimit == 1: // E101, E102
		f.raise(AlertLimit)
	case wait: // E9, E11, E103
		f.state = RetransmitWithWait
	case acknowledged > 0, f.count < f.settings.TransmissionLimit && f.state != RetransmitWithoutWait: // E8, E10
		f.retransmit()
		f.state = RetransmitWithoutWait
	default: // E10 in S2, E12
		f.state = RetransmitWithoutWait
	}
}

func (f *FOP) acknowledge(n int) {
	if n == 0 {
		return
	}
	for _, t := range f.sent[:n] {
		f.outcomes = append(f.outcomes, Outcome{ID: t.id, Acknowledged: true})
	}
	f.sent, f.nnr, f.count = f.sent[n:], f.nnr+uint8(n), 1
}

func (f *FOP) retransmit() {
	f.count++
	f.startTimer()
	for i := range f.sent {
		f.sent[i].due = true
	}
	if f.control != nil {
		f.control.due = true
	}
}

func (f *FOP) startTimer() { f.deadline = f.now().Add(f.settings.Timeout) }

// raiseUnlessCommanding ignores a fault that the control command on its way is to mend.
func (f *FOP) raiseUnlessCommanding(alert Alert) {
	if f.state != InitializingWithBC {
		f.raise(alert)
	}
}

func (f *FOP) raise(alert Alert) {
	f.purge(alert)
	f.state, f.alert = Initial, alert
}

func (f *FOP) purge(reason Alert) {
	if f.waiting != nil {
		f.sent = append(f.sent, *f.waiting)
	}
	for _, t := range f.sent {
		f.outcomes = append(f.outcomes, Outcome{ID: t.id, Alert: reason})
	}
	f.sent, f.waiting, f.control, f.suspended, f.deadline, f.nnr = nil, nil, nil, "", time.Time{}, f.vs
}
