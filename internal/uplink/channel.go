package uplink

import (
	"cmp"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/cop1"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// leastCLCWLife is how long a CLCW counts, unless the channel's timeout is longer.
const leastCLCWLife = 5 * time.Second

var alertCauses = map[cop1.Alert]string{
	cop1.AlertLimit:     "the spacecraft asks for a repeat, and the transmission limit is 1",
	cop1.AlertT1:        "no CLCW confirmed the frames in time",
	cop1.AlertLockout:   "the spacecraft is in lockout",
	cop1.AlertSynch:     "the CLCW's retransmit flag does not fit the frames that were sent",
	cop1.AlertNNR:       "the spacecraft expects a frame number that is not outstanding",
	cop1.AlertCLCW:      "a CLCW is not valid for COP-1",
	cop1.AlertTerminate: "an operator stopped it",
}

// channel is a virtual channel under COP-1. The link's lock guards it.
type channel struct {
	vc       int
	fop      *cop1.FOP
	settings cop1.Settings
	// requests holds, by frame number, what the outstanding frames came from.
	requests [256]*Request
	refusal  string // the cause of the alert LLIF
	// repeated has the ids of the outstanding packets that were written more than once.
	repeated map[string]bool
	// strayUntil, unless zero, is when a CLCW must show any frame that was given up.
	strayUntil tai.Time
	commanding bool // a control command was outstanding at the last review

	clcw     tc.CLCW
	received tai.Time // of clcw, or zero
	last     bus.ID   // of clcw
	reported string   // the condition in the last event
}

func newChannel(u *config.Uplink, vc int) (c *channel, err error) {
	s := u.COP1
	c = &channel{vc: vc, settings: cop1.Settings{Window: s.Window, Timeout: s.Timeout, TransmissionLimit: s.TransmissionLimit, Suspend: s.Suspend}}
	c.repeated = map[string]bool{}
	if c.fop, err = cop1.NewFOP(u.SCID, vc, c.settings, time.Now); err != nil {
		return nil, err
	}
	c.reported = c.condition()
	return c, nil
}

func (l *Link) channel(vc int) *channel {
	for _, c := range l.channels {
		if c.vc == vc {
			return c
		}
	}
	return nil
}

const running = "is running"

func (c *channel) condition() string {
	switch s := c.fop.Status(); {
	case s.Suspended:
		return "is suspended, as no CLCW came in time, and waits for an operator's directive"
	case s.Alert != "":
		return "has stopped and waits for an operator's directive: " + c.explain(s.Alert)
	case s.State == cop1.Initial:
		return "waits for an operator's directive to start"
	case s.State == cop1.InitializingWithBC || s.State == cop1.InitializingWithoutBC:
		return "is starting, and waits for a CLCW"
	}
	return running
}

func (c *channel) explain(alert cop1.Alert) string {
	if alert == "" {
		return ""
	}
	return fmt.Sprintf("%s (alert %s)", cmp.Or(alertCauses[alert], c.refusal), alert)
}

func (c *channel) ready(frames int) error {
	if condition := c.condition(); condition != running {
		return fmt.Errorf("COP-1 on virtual channel %d %s", c.vc, condition)
	}
	if c.strayUntil != 0 {
		return fmt.Errorf("%w until a CLCW from after %s shows that no earlier frame is on its way on virtual channel %d", ErrBusy, c.strayUntil, c.vc)
	}
	if c.fop.Room() < min(frames, c.settings.Window) {
		return fmt.Errorf("%w until COP-1 has room on virtual channel %d", ErrBusy, c.vc)
	}
	return nil
}

// expectStrays keeps new frames back for a round trip after the last write. A frame
// that was given up may still arrive, and its CLCW would acknowledge the next one.
func (c *channel) expectStrays(lastWrite time.Time) {
	c.strayUntil = max(c.strayUntil, tai.Now().Add(max(0, time.Until(lastWrite)+c.settings.Timeout)))
}

// Inherit says that another link may have written until now, so COP-1 waits its frames out.
func (l *Link) Inherit() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, c := range l.channels {
		c.expectStrays(time.Now())
	}
}

// record tells the FOP of frames that have just been written, so that a write
// that never happened costs no frame number. The last frame stands for the packet.
func (c *channel) record(t *Transmission) error {
	for i, frame := range t.frames {
		var id string
		if i == len(t.frames)-1 {
			id = t.ID
		}
		if err := c.fop.Transfer(id, frame); err != nil {
			return err
		}
		c.fop.Next()
		c.requests[frame.Sequence] = &t.Request
	}
	return nil
}

func (c *channel) abort(cause string) {
	if s := c.fop.Status(); s.State != cop1.Initial || s.Suspended {
		c.refusal = cause
		c.fop.Reject()
	}
}

// transmit writes the FOP's control commands and repeats. One that finds the
// link down counts as lost, which the transmission limit bounds.
func (l *Link) transmit(c *channel, paced bool) {
	defer l.review(c)
	for !paced || !time.Now().Before(l.freeAt) {
		frame, due := c.fop.Next()
		if !due {
			return
		}
		r := &Request{}
		if !frame.Control {
			r = c.requests[frame.Sequence]
		}
		if !r.Expires.IsZero() && time.Now().After(r.Expires) {
			c.abort("a command expired before it could be repeated")
			return
		}
		unit, _, err := encode(l.settings, frame)
		if err == nil {
			_, err = l.write(unit, r.Trace)
		}
		if err == nil && !frame.Control {
			l.status.Retransmissions++
			c.repeated[r.ID] = true
		} else if err != nil && l.conn != nil {
			c.abort("a frame could not be sent: " + err.Error())
		}
	}
}

// review passes on what the FOP has to tell.
func (l *Link) review(c *channel) {
	state := c.fop.Status().State
	if c.commanding && state == cop1.Initial {
		c.expectStrays(l.freeAt)
	}
	c.commanding = state == cop1.InitializingWithBC
	for _, o := range c.fop.Outcomes() {
		if !o.Acknowledged {
			c.expectStrays(l.freeAt)
		}
		if o.ID != "" {
			l.outcomes = append(l.outcomes, Outcome{ID: o.ID, Acknowledged: o.Acknowledged, Repeated: c.repeated[o.ID], Reason: c.explain(o.Alert)})
			delete(c.repeated, o.ID)
			signal(l.changed)
		}
	}
	if condition := c.condition(); condition != c.reported {
		c.reported = condition
		severity := pb.Severity_SEVERITY_INFO
		if s := c.fop.Status(); s.Suspended || s.Alert != "" && s.Alert != cop1.AlertTerminate {
			severity = pb.Severity_SEVERITY_WARNING
		}
		l.journal.event(severity, "uplink.cop1", fmt.Sprintf("COP-1 on virtual channel %d %s", c.vc, condition))
		signal(l.changed)
	}
}

func (l *Link) receiveCLCWs(_ int, records []bus.Record) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range records {
		r := &records[i]
		spacecraft, _ := bus.SplitKey(r.Key)
		if only := l.settings.COP1.Link; spacecraft != l.options.Spacecraft || only != "" && only != r.Header.Link {
			continue
		}
		// A CLCW that is late, or was delivered twice, would look like a step backwards.
		clcw, err := tc.ParseCLCW(r.Value)
		if c := l.channel(clcw.VC); err == nil && c != nil && r.Header.Received >= c.received && c.fresh(r.Header.Received) {
			if r.Header.Received == c.received && r.Header.ID.Stream == c.last.Stream && r.Header.ID.Ordinal <= c.last.Ordinal {
				continue
			}
			c.clcw, c.received, c.last = clcw, r.Header.Received, r.Header.ID
			c.fop.Receive(clcw)
			if c.received >= c.strayUntil && c.fop.Status().State == cop1.Active {
				c.strayUntil = 0
			}
			l.review(c)
			signal(l.wake)
		}
	}
	return nil
}

func (c *channel) fresh(received tai.Time) bool {
	return time.Duration(tai.Now()-received).Abs() <= max(leastCLCWLife, c.settings.Timeout)
}

func (c *channel) status() api.COP1Status {
	s := c.fop.Status()
	status := api.COP1Status{
		VC: c.vc, State: string(s.State), Suspended: s.Suspended, Alert: c.explain(s.Alert), VS: int(s.Next), Outstanding: s.Outstanding,
		Window: c.settings.Window, Timeout: c.settings.Timeout.String(), TransmissionLimit: c.settings.TransmissionLimit,
	}
	if c.settings.Suspend {
		status.TimeoutType = 1
	}
	if w := c.clcw; c.received != 0 {
		status.CLCW = &api.CLCW{
			Received: string(c.received.AppendUTC(nil)), Report: int(w.Report), FARMB: int(w.FARMB),
			Lockout: w.Lockout, Wait: w.Wait, Retransmit: w.Retransmit, NoRF: w.NoRF, NoBitLock: w.NoBitLock,
		}
	}
	return status
}
