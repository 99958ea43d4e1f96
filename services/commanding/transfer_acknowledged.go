package commanding

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/internal/filelink"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const maxAnswers = 1024

var errUnanswered = errors.New("the spacecraft did not say whether it has the file")

// downlinked is a PDU about one of our files or, with no body, a sign of contact.
type downlinked struct {
	cfdp.PDU
	at tai.Time
}

// takeAnswer hands a PDU to the class 2 transfer. A Finished PDU of any other means that our ACK was lost.
func (o *owner) takeAnswer(d downlinked) {
	t, settings := o.transfer, o.craft.FileTransfer
	running := t != nil && t.answers != nil
	if running && d.at >= t.began && (d.Body != nil || len(t.answers) < maxAnswers/2) {
		select {
		case t.answers <- d:
		default: // as if the link had lost it
		}
	}
	if finished, ok := d.Body.(cfdp.Finished); ok && d.Acknowledged && (!running || d.Sequence != settings.Sequence(o.state.Transfers)) {
		const terminated = 2
		d.TowardSender, d.Body = false, cfdp.ACK{Of: cfdp.DirectiveFinished, Waypoint: finished.Waypoint, Condition: finished.Condition, Status: terminated}
		o.queueReply(d.PDU, d.at)
	}
}

// sendAcknowledged sends a file in class 2, and returns nil once the spacecraft has said that it is whole.
func (o *owner) sendAcknowledged(ctx context.Context, t *transfer, file *pb.FileTransfer, number uint64) error {
	sender, err := cfdpSender{o.craft}.prepare(file, number)
	if err != nil {
		return err
	}
	out, carrier := cfdp.NewOutgoing(sender, o.craft.FileDownlink.Timing()), o.craft.FileTransfer.Carrier()
	send := func(ctx context.Context, data []byte) error {
		pdu, _ := cfdp.Parse(data) // it is our own
		_, first := pdu.Body.(cfdp.Metadata)
		_, last := pdu.Body.(cfdp.EOF)
		_, alone := pdu.Body.(cfdp.ACK)
		return o.writePart(ctx, uint64(out.Progress()), func(count uint16) ([]byte, error) {
			return carrier.Packet(data, count, first || alone, last || alone)
		})
	}
	var clock filelink.Clock
	for err == nil {
		for len(t.answers) > 0 {
			d := <-t.answers
			clock.Advance(d.at) // this time went on sending, so no timer counts it
			out.Receive(d.PDU)
		}
		data := out.Next(0)
		for data == nil && err == nil {
			var d downlinked
			if d, err = o.awaitAnswer(ctx, t); err == nil {
				passed, _ := clock.Advance(d.at)
				out.Receive(d.PDU)
				data = out.Next(passed)
			}
		}
		if condition, done := out.Outcome(); done {
			// The outcome stands whether or not the last PDU can go.
			closing, cancel := context.WithTimeout(ctx, cancelPatience)
			_ = send(closing, data)
			cancel()
			return acknowledgedOutcome(condition, out.Answered())
		}
		if err == nil {
			err = send(ctx, data)
		}
	}
	if ctx.Err() == nil || t.parts == 0 {
		return err
	}
	closing, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelPatience)
	defer cancel()
	if closeErr := send(closing, out.Cancel()); closeErr != nil {
		return fmt.Errorf("%w; the spacecraft may not have been told: %w", err, closeErr)
	}
	return err
}

func acknowledgedOutcome(condition cfdp.Condition, answered bool) error {
	switch {
	case !answered:
		return fmt.Errorf("%w: %v", errUnanswered, condition)
	case condition != cfdp.NoError:
		return fmt.Errorf("the spacecraft reports: %v", condition)
	}
	return nil
}

// awaitAnswer sends the replies of files that are coming down while it waits.
func (o *owner) awaitAnswer(ctx context.Context, t *transfer) (downlinked, error) {
	silence := time.After(lifetime(o.craft))
	for {
		o.mu.Lock()
		replied := o.sendReply()
		o.mu.Unlock()
		if replied {
			nudge(o.wake)
		}
		select {
		case d := <-t.answers:
			return d, nil
		case <-o.wake:
		case <-silence:
			return downlinked{}, fmt.Errorf("%w: there was no contact for %v", errUnanswered, lifetime(o.craft))
		case <-ctx.Done():
			return downlinked{}, context.Cause(ctx)
		}
	}
}
