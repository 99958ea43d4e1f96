package commanding

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/uplink"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

var (
	errCancelled     = errors.New("the transfer was cancelled")
	errExpiredPaused = errors.New("it expired while it was paused")
)

// transfer is a file on its way. It has the uplink to itself.
type transfer struct {
	entry *pb.EntryState
	// under is the hold that it was stepped past, which does not pause it.
	under  *pb.CommandStep
	cancel context.CancelCauseFunc
	// cancelled is set once an operator has cancelled it.
	cancelled *api.Authorship
	// patience is what is left of the entry's time to wait. Pauses use it up, and sending does not.
	patience time.Duration
	// parts counts those that went, and doubt says that one more may have.
	parts int
	doubt bool
	// answers has what the spacecraft has said since the transfer began. It is nil in class 1.
	answers chan downlinked
	began   tai.Time
}

func (o *owner) beginTransfer(e *pb.EntryState) (send func(), err error) {
	file := e.Request.Entry.Transfer
	now, err := fileRisk(o.db, o.watcher, file, o.mode())
	if err = cmp.Or(err, now.within(e.Request.Entry)); err != nil {
		return nil, err
	}
	if len(file.Holds) > 0 && e.Request.Database != o.state.Database {
		return nil, errors.New("the commands in it were encoded with another database version")
	}
	ctx, cancel := context.WithCancelCause(o.life)
	t := &transfer{entry: e, under: o.state.Held, cancel: cancel, patience: max(1, tai.Time(e.Request.Entry.Expires).Sub(tai.Now()))}
	o.transfer = t
	o.logNext(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_SENDING, Database: o.state.Database})
	number := o.state.Transfers
	if settings := o.craft.FileTransfer; settings != nil && settings.Acknowledged {
		t.answers, t.began = make(chan downlinked, maxAnswers), tai.Now()
		return func() {
			defer cancel(nil)
			o.endTransfer(t, o.sendAcknowledged(ctx, t, file, number))
		}, nil
	}
	return func() {
		defer cancel(nil)
		o.endTransfer(t, o.files.Send(ctx, file, number, o.writePart))
	}, nil
}

func (o *owner) endTransfer(t *transfer, err error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.transfer, o.waitingFor = nil, ""
	e := t.entry
	gone := fmt.Sprintf("after %d of %d bytes", e.Progress, e.Size)
	switch {
	case err == nil && t.answers != nil:
		o.logNext(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_SENT})
		o.conclude(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_COMPLETED, Result: string(verify.Verified), Message: "the spacecraft has the whole file"})
	case err == nil:
		o.logNext(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_SENT})
		o.conclude(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_COMPLETED, Result: string(verify.Unchecked), Message: "all of the file was sent"})
	case t.cancelled != nil:
		delete(o.flights, e.Request.Id)
		gone += ": " + err.Error()
		o.logNext(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_CANCELLED, Author: t.cancelled.Author, Reason: t.cancelled.Reason, Message: gone})
	case t.doubt || errors.Is(err, errUnanswered):
		o.finish(e, pb.StepKind_STEP_KIND_UNKNOWN, fmt.Sprintf("outcome unknown %s: %v", gone, err))
	case t.parts == 0:
		o.finish(e, pb.StepKind_STEP_KIND_NOT_SENT, err.Error())
	default:
		o.finish(e, pb.StepKind_STEP_KIND_FAILED, fmt.Sprintf("it broke off %s: %v", gone, err))
	}
}

// writePart is the partWriter. It runs on the sender's goroutine.
func (o *owner) writePart(ctx context.Context, progress uint64, build func(count uint16) ([]byte, error)) error {
	// A file does not go on hours later either.
	ctx, cancel := context.WithTimeoutCause(ctx, lifetime(o.craft), errExpiredPaused)
	defer cancel()
	o.mu.Lock()
	defer o.mu.Unlock()
	t := o.transfer
	step := &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_PART, Progress: progress}
	data, err := build(0)
	if err == nil {
		err = o.awaitTurn(ctx, t, o.linkRequest(t.entry, data))
	}
	// The count is taken last, since a reply may have gone during the wait.
	if err == nil && len(data) >= packet.HeaderLength {
		const apidMask = 0x7FF
		data, err = build(o.takeCount(step, binary.BigEndian.Uint16(data)&apidMask, t.entry.Request.Vc))
	}
	if err != nil {
		return err
	}
	transmission, err := o.link.Prepare(o.linkRequest(t.entry, data))
	if err != nil {
		return err
	}
	step.Packet, step.Wire = data, transmission.Bytes()
	o.logNext(t.entry, step)
	logged := o.written
	o.mu.Unlock()
	err = o.settle(o.life, logged)
	o.mu.Lock()
	if err = cmp.Or(err, o.guard()); err != nil {
		return err
	}
	if err = o.transmit(nil, transmission); err == nil {
		t.parts++
	}
	t.doubt = t.doubt || err != nil && !errors.Is(err, uplink.ErrNotSent)
	return err
}

// awaitTurn gives up the lock while the transfer is paused. The part that closes a cancelled one passes a hold.
func (o *owner) awaitTurn(ctx context.Context, t *transfer, request uplink.Request) error {
	for {
		if err := cmp.Or(context.Cause(ctx), context.Cause(o.life)); err != nil {
			return err
		}
		if o.sendReply() {
			continue
		}
		held, busy := o.state.Held, o.link.Ready(request)
		stopped := o.state.Inhibited != nil || held != nil && held != t.under && t.cancelled == nil
		switch {
		case ended(t.entry):
			return errors.New(lastStep(t.entry).Message)
		case o.state.Inhibited != nil && t.cancelled != nil:
			return errInhibited
		case t.patience <= 0 && t.cancelled == nil:
			return errExpiredPaused
		case !stopped && busy == nil:
			return nil
		}
		var spent <-chan time.Time
		if t.cancelled == nil && (stopped || !errors.Is(busy, uplink.ErrBusy)) {
			spent = time.After(t.patience)
		}
		began := time.Now()
		o.mu.Unlock()
		select {
		case <-o.wake:
		case <-spent:
		case <-ctx.Done():
		case <-o.life.Done():
		}
		o.mu.Lock()
		if spent != nil {
			t.patience -= time.Since(began)
		}
	}
}
