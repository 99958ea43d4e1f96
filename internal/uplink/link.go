// Package uplink is one spacecraft's way out. It frames packets, paces them,
// keeps the connection to the station, and runs COP-1. It holds no command for
// later, and repeats none outside COP-1.
package uplink

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
)

// ErrNotSent marks an error of Send after which no byte has left.
var ErrNotSent = errors.New("not sent")

// ErrBusy marks an error of Ready that passes by itself: pacing, a full COP-1 window, or frames that may be on their way.
var ErrBusy = errors.New("the uplink is busy")

// writeTimeout bounds the time from the guard's consent to the end of a write.
const writeTimeout = 250 * time.Millisecond

// Options are what a link needs besides its settings.
type Options struct {
	Spacecraft string
	Bus        *bus.Bus
	Log        *slog.Logger
	// Guard is asked just before every write, COP-1's own too, and an error
	// stops the write. It is called from any goroutine, and must not call the link.
	Guard func() error
}

// Outcome is what COP-1 learnt of a packet. One that was not acknowledged may still have arrived.
type Outcome struct {
	ID           string
	Acknowledged bool
	// Repeated says that a frame of it was written more than once.
	Repeated bool
	Reason   string
}

// Link is an uplink. It is safe for concurrent use.
type Link struct {
	settings *config.Uplink
	options  Options
	journal  *journal
	changed  chan struct{}
	wake     chan struct{}

	mu       sync.Mutex
	conn     net.Conn
	status   api.UplinkStatus
	freeAt   time.Time // when the station has radiated all that was written
	channels []*channel
	outcomes []Outcome
}

// New returns a link that does nothing before Run. COP-1 starts stopped, and waits for a directive.
func New(settings *config.Uplink, options Options) (*Link, error) {
	if settings == nil || options.Bus == nil || options.Log == nil || options.Guard == nil {
		return nil, errors.New("an uplink needs settings, a bus, a log and a guard")
	}
	l := &Link{settings: settings, options: options, journal: newJournal(options), changed: make(chan struct{}, 1), wake: make(chan struct{}, 1)}
	l.status.Kind, l.status.Address = settings.Transport()
	l.status.Problem = "not connected yet"
	if settings.COP1 != nil {
		for _, vc := range settings.COP1.VCs {
			c, err := newChannel(settings, vc)
			if err != nil {
				return nil, err
			}
			l.channels = append(l.channels, c)
		}
	}
	return l, nil
}

// Run keeps the link until ctx ends. Call it once. When it returns, nothing more
// is written, and each packet that COP-1 held has an Outcome.
func (l *Link) Run(ctx context.Context) error {
	stopJournal := l.journal.start(ctx)
	defer stopJournal()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { l.keepConnected(ctx); return nil })
	group.Go(func() error { l.tend(ctx); return nil })
	if len(l.channels) > 0 {
		group.Go(func() error { return l.options.Bus.Follow(ctx, bus.CLCWs, bus.Last, l.receiveCLCWs, nil) })
	}
	err := group.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, c := range l.channels {
		c.abort("the uplink was closed")
		l.review(c)
	}
	return err
}

// Changed gets a value when Ready, Outcomes or Status may have something new.
func (l *Link) Changed() <-chan struct{} { return l.changed }

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Outcomes returns those since the last call, in order.
func (l *Link) Outcomes() []Outcome {
	l.mu.Lock()
	defer l.mu.Unlock()
	outcomes := l.outcomes
	l.outcomes = nil
	return outcomes
}

// Status returns the link's state.
func (l *Link) Status() api.UplinkStatus {
	l.mu.Lock()
	defer l.mu.Unlock()
	status := l.status
	status.Connected = l.conn != nil
	for _, c := range l.channels {
		status.COP1 = append(status.COP1, c.status())
	}
	return status
}

// Ready says why a request cannot be sent at this moment, or returns nil. The
// packet may be left out. What can never be sent is for Prepare to refuse.
func (l *Link) Ready(r Request) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	frames := len(l.settings.FrameFormat().Split(frameOf(l.settings, r)))
	if err := l.ready(r, frames); err != nil {
		return err
	}
	if time.Now().Before(l.freeAt) {
		return fmt.Errorf("%w radiating at %d bit/s", ErrBusy, l.settings.BitRate)
	}
	return nil
}

func (l *Link) ready(r Request, frames int) error {
	if l.conn == nil {
		return l.errDown()
	}
	if c := l.channel(r.VC); c != nil && !r.Bypass {
		return c.ready(frames)
	}
	return nil
}

func (l *Link) errDown() error { return fmt.Errorf("the uplink is down: %s", l.status.Problem) }

// Prepare is Frame with COP-1's next frame numbers. It changes nothing.
func (l *Link) Prepare(r Request) (*Transmission, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var sequence uint8
	if c := l.channel(r.VC); c != nil {
		sequence = c.fop.Status().Next
	}
	return frameFrom(l.settings, r, sequence)
}

// Send writes exactly the bytes that Prepare gave, at once: pacing is in Ready.
// After an error that is not ErrNotSent, the spacecraft may have got the packet.
// Only a Send that succeeded is followed by an Outcome.
func (l *Link) Send(t *Transmission) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if t.used {
		return errors.New("these bytes have been sent before")
	}
	var c *channel
	if t.Sequenced {
		c = l.channel(t.VC)
	}
	if err := l.admit(t, c); err != nil {
		return fmt.Errorf("%w: %w", ErrNotSent, err)
	}
	for i, unit := range t.Units {
		left, err := l.write(unit, t.Trace)
		if t.used = t.used || left; err == nil {
			continue
		}
		if !t.used {
			return fmt.Errorf("%w: %w", ErrNotSent, err)
		}
		if c != nil { // the FARM may have counted frames that the FOP has not
			c.abort(err.Error())
			c.expectStrays(l.freeAt)
			l.review(c)
		}
		return fmt.Errorf("write %d of %d failed: %w", i+1, len(t.Units), err)
	}
	if c == nil {
		return nil
	}
	return c.record(t)
}

// admit lets a frame go behind a repeat that COP-1 asked for since Ready. The
// FARM keeps the order, and the command, which is logged by now, is not wasted.
func (l *Link) admit(t *Transmission, c *channel) error {
	if c == nil {
		return nil
	}
	l.transmit(c, false)
	if err := l.ready(t.Request, len(t.frames)); err != nil {
		return err
	}
	if c.fop.Status().Next != t.frames[0].Sequence {
		return errors.New("COP-1's frame number changed after the packet was framed")
	}
	return nil
}

// write is the only way to the socket. left says that some bytes may have gone.
func (l *Link) write(unit []byte, trace bus.TraceParent) (left bool, err error) {
	if l.conn == nil {
		return false, l.errDown()
	}
	if l.journal.full() {
		return false, errors.New("what was sent earlier has not reached Kafka")
	}
	now := time.Now()
	if err := l.options.Guard(); err != nil {
		return false, err
	}
	var n int
	if err = l.conn.SetWriteDeadline(now.Add(writeTimeout)); err == nil {
		n, err = l.conn.Write(unit)
	}
	if n > 0 {
		l.journal.wrote(unit[:n], trace)
		l.status.Writes++
		l.status.Bytes += uint64(n)
		l.pace(now, n)
	}
	if err != nil {
		l.disconnect(l.conn, err)
	}
	signal(l.wake)
	return n > 0, err
}

func (l *Link) pace(now time.Time, bytes int) {
	if l.freeAt.Before(now) {
		l.freeAt = now
	}
	if rate := l.settings.BitRate; rate > 0 {
		l.freeAt = l.freeAt.Add(time.Duration(8*bytes) * time.Second / time.Duration(rate))
	}
}

// tend runs COP-1's timers and repeats, and says when the line is free again.
func (l *Link) tend(ctx context.Context) {
	for {
		var due <-chan time.Time
		if next := l.step(); !next.IsZero() {
			due = time.After(time.Until(next))
		}
		signal(l.changed)
		select {
		case <-ctx.Done():
			return
		case <-l.wake:
		case <-due:
		}
	}
}

// step returns when it is next needed, or zero.
func (l *Link) step() (next time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	began := time.Now()
	for _, c := range l.channels {
		c.fop.Tick()
		l.transmit(c, true)
		if at, runs := c.fop.Deadline(); runs && (next.IsZero() || at.Before(next)) {
			next = at
		}
	}
	if l.freeAt.After(began) && (next.IsZero() || l.freeAt.Before(next)) {
		next = l.freeAt
	}
	return next
}
