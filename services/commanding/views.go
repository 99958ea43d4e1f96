package commanding

import (
	"cmp"
	"context"
	"encoding/hex"
	"net/http"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const longPoll = 20 * time.Second

// endings has the state that each last step leaves an entry in.
var endings = map[pb.StepKind]string{
	pb.StepKind_STEP_KIND_REFUSED:   api.CommandRefused,
	pb.StepKind_STEP_KIND_COMPLETED: api.CommandCompleted,
	pb.StepKind_STEP_KIND_FAILED:    api.CommandFailed,
	pb.StepKind_STEP_KIND_NOT_SENT:  api.CommandNotSent,
	pb.StepKind_STEP_KIND_UNKNOWN:   api.CommandUnknown,
	pb.StepKind_STEP_KIND_CANCELLED: api.CommandCancelled,
	pb.StepKind_STEP_KIND_EXPIRED:   api.CommandExpired,
}

func stateOf(e *pb.EntryState) string {
	switch {
	case ended(e):
		return endings[lastStep(e).Kind]
	case stepOf(e, pb.StepKind_STEP_KIND_SENT) != nil:
		return api.CommandSent
	case stepOf(e, pb.StepKind_STEP_KIND_SENDING) != nil:
		return api.CommandSending
	case unconfirmed(e):
		return api.CommandUnconfirmed
	case unapproved(e):
		return api.CommandUnapproved
	default:
		return api.CommandQueued
	}
}

func viewOf(e *pb.EntryState, withSteps bool) api.Command {
	r, entry := e.Request, e.Request.Entry
	c := api.Command{
		ID: r.Id, Name: r.Name, Authorship: authorship(r), Requested: tai.Time(r.Time), State: stateOf(e), Done: ended(e),
		Database: cmp.Or(e.Database, r.Database), Packet: hex.EncodeToString(packetOf(e)), VC: r.Vc,
		Significance: entry.Significance, Warning: entry.Warning, Hazardous: entry.Hazardous,
		NeedsConfirmation: entry.NeedsConfirmation, NeedsApproval: entry.NeedsApproval,
		NotBefore: tai.Time(entry.NotBefore), Expires: tai.Time(entry.Expires), SingleStep: entry.SingleStep, Batch: entry.Batch, Source: entry.Source,
		Transfer: entry.Transfer != nil, Size: e.Size, Progress: e.Progress, TraceID: hex.EncodeToString(e.Trace[:min(len(e.Trace), 16)]),
	}
	if c.Done {
		c.Message = lastStep(e).Message
	}
	for _, a := range entry.Arguments {
		c.Arguments = append(c.Arguments, api.Argument{Name: a.Name, Value: a.Value})
	}
	if withSteps {
		for _, step := range slices.Concat([]*pb.CommandStep{r}, e.Steps) {
			c.Steps = append(c.Steps, api.CommandStep{
				Time: tai.Time(step.Time), Kind: kindName(step.Kind), Authorship: authorship(step), Stage: step.Stage, Result: step.Result, Message: step.Message,
			})
		}
	}
	return c
}

func authorship(step *pb.CommandStep) api.Authorship {
	return api.Authorship{Author: step.Author, Reason: step.Reason}
}

func actOf(step *pb.CommandStep) *api.Act {
	if step == nil {
		return nil
	}
	return &api.Act{Authorship: authorship(step), Time: tai.Time(step.Time)}
}

// view is viewOf with what a waiting entry waits for.
func (o *owner) view(e *pb.EntryState, withSteps bool) api.Command {
	c := viewOf(e, withSteps)
	if !c.Done && stepOf(e, pb.StepKind_STEP_KIND_SENDING) == nil {
		if c.Message = "other entries are ahead of it"; e == o.state.Waiting[0] {
			c.Message = o.firstWaitsFor()
		}
	}
	return c
}

func (o *owner) firstWaitsFor() string {
	switch {
	case len(o.state.Waiting) == 0:
		return ""
	case o.transfer != nil:
		return "a file has the uplink"
	case o.head == o.state.Waiting[0]:
		return cmp.Or(o.blocked(o.head, tai.Now()).why, o.waitingFor)
	default:
		return o.blocked(o.state.Waiting[0], tai.Now()).why
	}
}

func (o *owner) views(entries []*pb.EntryState, withSteps bool) []api.Command {
	views := make([]api.Command, len(entries))
	for i, e := range entries {
		views[i] = o.view(e, withSteps)
	}
	return views
}

type showRequest struct {
	ID string
	// After, unless 0, waits for more steps than that.
	After int
}

func (o *owner) show(ctx context.Context, r showRequest) (api.Command, error) {
	ctx, cancel := context.WithTimeout(ctx, longPoll)
	defer cancel()
	o.mu.Lock()
	defer o.mu.Unlock()
	e := o.state.entries[r.ID]
	if e == nil {
		return api.Command{}, errUnknownEntry(r.ID)
	}
	progress, dropped := e.Progress, e.Dropped
	o.awaitEntry(ctx, e, func() bool { return 1+len(e.Steps) > r.After || e.Progress != progress || e.Dropped != dropped })
	return o.view(e, true), nil
}

// awaitEntry gives up the lock until the entry has ended or moved, or ctx ends.
func (o *owner) awaitEntry(ctx context.Context, e *pb.EntryState, moved func() bool) {
	for !ended(e) && !moved() && ctx.Err() == nil {
		_, changed := o.logged.get()
		o.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
		}
		o.mu.Lock()
	}
}

func errUnknownEntry(id string) error {
	return api.Errorf(http.StatusNotFound, "%.80q is not in the queue or among the last %d that ended; older ones are in the command history", id, maxEnded)
}

func (o *owner) list(_ context.Context, paging api.Paging) (api.CommandList, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	all := slices.Concat(o.state.Ended, o.state.Active, o.state.Waiting)
	slices.SortStableFunc(all, func(a, b *pb.EntryState) int {
		return cmp.Or(cmp.Compare(a.Request.Time, b.Request.Time), cmp.Compare(a.Request.Entry.BatchIndex, b.Request.Entry.BatchIndex))
	})
	page, next, err := api.NewestPageOf(all, paging, entryID)
	return api.CommandList{Commands: o.views(page, true), Page: api.Page{Next: next}}, err
}

func entryID(e *pb.EntryState) string { return e.Request.Id }

func (o *owner) showQueue(ctx context.Context, paging api.Paging) (api.Queue, error) {
	_, _ = o.useActive(ctx) // a queue with no database can be shown too
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.queue(paging)
}

func (o *owner) queue(paging api.Paging) (api.Queue, error) {
	s := o.state
	var earlier []api.Act
	for _, step := range s.EarlierHolds {
		earlier = append(earlier, *actOf(step))
	}
	waiting, next, err := api.PageOf(s.Waiting, paging, entryID)
	return api.Queue{
		Held: actOf(s.Held), EarlierHolds: earlier, Inhibited: actOf(s.Inhibited), Mode: string(o.mode()), Database: s.Database, Uplink: o.link.Status(),
		WaitingFor: o.firstWaitsFor(), Active: o.views(s.Active, false), Waiting: o.views(waiting, false), Length: len(s.Waiting),
		Page: api.Page{Next: next},
	}, err
}
