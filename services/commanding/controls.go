package commanding

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

type queueChange struct {
	Action string
	api.QueueRequest
}

func (o *owner) changeQueue(ctx context.Context, r queueChange) (api.Queue, error) {
	// A release or a step must not be undone by an activation that came before it.
	if r.Action == "release" || r.Action == "step" {
		if _, err := o.useActive(ctx); err != nil {
			return api.Queue{}, err
		}
	}
	if r.Action == "inhibit" {
		o.inhibited.Store(true) // at once, whoever has the lock
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if held := o.state.Held; r.Seen != nil && held != nil && held.Time != int64(*r.Seen) {
		if r.Action == "release" || r.Action == "step" {
			return api.Queue{}, api.Errorf(http.StatusConflict, "the queue has been held for another reason since you looked: %s", cmp.Or(held.Reason, "by "+held.Author))
		}
	}
	step := &pb.CommandStep{Author: r.Author, Reason: r.Reason}
	var err error
	switch r.Action {
	case "hold":
		step.Kind, o.stepped = pb.StepKind_STEP_KIND_HELD, nil
	case "release":
		step.Kind = pb.StepKind_STEP_KIND_RELEASED
	case "step":
		step.Kind = pb.StepKind_STEP_KIND_STEPPED
		step.Message, err = o.step(r.ID)
	case "inhibit":
		step.Kind, o.stepped = pb.StepKind_STEP_KIND_INHIBITED, nil
		o.inhibited.Store(true)
	case "enable":
		step.Kind = pb.StepKind_STEP_KIND_ENABLED
		o.inhibited.Store(false)
	case "mode":
		step.Kind, step.Mode, step.Message = pb.StepKind_STEP_KIND_MODE, r.Mode, r.Mode
		if !slices.Contains([]verify.Mode{verify.Flight, verify.Init, verify.Test}, verify.Mode(r.Mode)) {
			err = api.Errorf(http.StatusBadRequest, "the mode must be flight, init or test, not %.80q", r.Mode)
		}
	case "unlock":
		step.Kind = pb.StepKind_STEP_KIND_UNLOCKED
		o.watcher.ReleaseInterlocks()
	case "cop1":
		return o.direct(ctx, step, r.QueueRequest)
	default:
		err = api.Errorf(http.StatusNotFound, "a queue takes hold, release, step, inhibit, enable, mode, unlock and cop1, not %.80q", r.Action)
	}
	if err != nil {
		return api.Queue{}, err
	}
	o.log(step, bus.TraceParent{})
	return o.queue(api.Paging{Limit: defaultLimit})
}

// step lets the first entry past a hold. It passes no other check.
func (o *owner) step(id string) (message string, err error) {
	if len(o.state.Waiting) == 0 {
		return "", api.Errorf(http.StatusConflict, "the queue is empty")
	}
	e := o.state.Waiting[0]
	name := fmt.Sprintf("%s (%s)", e.Request.Name, e.Request.Id)
	switch {
	case id != "" && id != e.Request.Id:
		return "", api.Errorf(http.StatusConflict, "the next entry is %s, not %.80q", name, id)
	case o.state.Inhibited != nil:
		return "", api.Errorf(http.StatusConflict, "%v", errInhibited)
	case unconfirmed(e) || unapproved(e):
		return "", api.Errorf(http.StatusConflict, "%s is %s", name, stateOf(e))
	case o.state.Held == nil && !e.Request.Entry.SingleStep:
		return "", api.Errorf(http.StatusConflict, "the queue is not held, so %s needs no step", name)
	}
	o.stepped = e
	return name, nil
}

// direct logs a directive before it is carried out, since it may write a frame.
func (o *owner) direct(ctx context.Context, step *pb.CommandStep, r api.QueueRequest) (api.Queue, error) {
	if o.craft.Uplink.COP1 == nil {
		return api.Queue{}, api.Errorf(http.StatusConflict, "%s's uplink has no COP-1", o.craft.Name)
	}
	step.Kind, step.Message = pb.StepKind_STEP_KIND_DIRECTIVE, cut(r.Directive)
	if r.Value != nil {
		step.Message += fmt.Sprint(" ", *r.Value)
	}
	if r.VC != nil {
		step.Vc, step.Message = uint32(*r.VC), step.Message+fmt.Sprint(" on channel ", *r.VC)
	}
	o.log(step, bus.TraceParent{})
	logged := o.written
	o.mu.Unlock()
	err := o.settle(ctx, logged)
	if err == nil {
		err = o.link.Direct(api.COP1Directive{VC: r.VC, Action: r.Directive, Value: r.Value})
	}
	o.mu.Lock()
	if err != nil {
		o.log(&pb.CommandStep{Kind: step.Kind, Author: r.Author, Vc: step.Vc, Message: step.Message + " was refused: " + err.Error()}, bus.TraceParent{})
		return api.Queue{}, api.Errorf(http.StatusConflict, "%v", err)
	}
	return o.queue(api.Paging{Limit: defaultLimit})
}

type entryChange struct {
	ID, Action string
	api.Authorship
}

// changeEntries confirms, approves or cancels an entry, or those of a batch that need it.
func (o *owner) changeEntries(ctx context.Context, r entryChange) (api.CommandList, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	var kind pb.StepKind
	var needs func(*pb.EntryState) bool
	switch r.Action {
	case "confirm":
		kind, needs = pb.StepKind_STEP_KIND_CONFIRMED, unconfirmed
	case "approve":
		kind, needs = pb.StepKind_STEP_KIND_APPROVED, unapproved
	case "cancel":
		kind, needs = pb.StepKind_STEP_KIND_CANCELLED, func(e *pb.EntryState) bool {
			return stepOf(e, pb.StepKind_STEP_KIND_SENDING) == nil || o.transfer != nil && o.transfer.entry == e
		}
	default:
		return api.CommandList{}, api.Errorf(http.StatusNotFound, "a command takes confirm, approve and cancel, not %.80q", r.Action)
	}
	entries, err := o.choose(r, needs)
	if err != nil {
		return api.CommandList{}, err
	}
	for _, e := range entries {
		if err := checkTwoPeople(e, kind, r.Author); err != nil {
			return api.CommandList{}, err
		}
	}
	var running *pb.EntryState
	for _, e := range entries {
		if t := o.transfer; t != nil && t.entry == e {
			running, t.cancelled = e, &r.Authorship
			t.cancel(errCancelled)
		} else {
			o.logNext(e, &pb.CommandStep{Kind: kind, Author: r.Author, Reason: r.Reason})
		}
	}
	if running != nil {
		ctx, cancel := context.WithTimeout(ctx, longPoll)
		defer cancel()
		o.awaitEntry(ctx, running, func() bool { return false })
	}
	return api.CommandList{Commands: o.views(entries, len(entries) == 1)}, nil
}

func (o *owner) choose(r entryChange, needs func(*pb.EntryState) bool) ([]*pb.EntryState, error) {
	if e := o.state.entries[r.ID]; e != nil {
		if ended(e) || !needs(e) {
			return nil, api.Errorf(http.StatusConflict, "there is nothing to %s: the state of %s (%s) is %q", r.Action, e.Request.Name, r.ID, stateOf(e))
		}
		return []*pb.EntryState{e}, nil
	}
	all := r.ID == "all" && r.Action == "cancel"
	inBatch := func(e *pb.EntryState) bool { return e.Request.Entry.Batch == r.ID }
	open := slices.Concat(o.state.Active, o.state.Waiting)
	known := slices.ContainsFunc(open, inBatch) || slices.ContainsFunc(o.state.Ended, inBatch)
	chosen := slices.DeleteFunc(open, func(e *pb.EntryState) bool { return !all && !inBatch(e) || !needs(e) })
	switch {
	case all || len(chosen) > 0:
		return chosen, nil
	case known:
		return nil, api.Errorf(http.StatusConflict, "there is nothing to %s in %s", r.Action, r.ID)
	default:
		return nil, errUnknownEntry(r.ID)
	}
}

// checkTwoPeople keeps the one who approves apart from those who asked and confirmed.
func checkTwoPeople(e *pb.EntryState, kind pb.StepKind, author string) error {
	var others []*pb.CommandStep
	switch kind {
	case pb.StepKind_STEP_KIND_APPROVED:
		others = []*pb.CommandStep{e.Request, stepOf(e, pb.StepKind_STEP_KIND_CONFIRMED)}
	case pb.StepKind_STEP_KIND_CONFIRMED:
		others = []*pb.CommandStep{stepOf(e, pb.StepKind_STEP_KIND_APPROVED)}
	}
	for _, other := range others {
		if other != nil && strings.EqualFold(strings.TrimSpace(other.Author), strings.TrimSpace(author)) {
			return api.Errorf(http.StatusForbidden, "%s is hazardous and needs a second person, and %s has %s it", e.Request.Name, author, kindName(other.Kind))
		}
	}
	return nil
}
