package commanding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/uplink"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// flight is an entry whose packets COP-1 may still repeat.
type flight struct {
	packets  int
	repeated bool
	// last is the entry's last step, if that waits only for the acknowledgement.
	last *pb.CommandStep
}

func (o *owner) report(step verify.Step) {
	o.reportsMu.Lock()
	defer o.reportsMu.Unlock()
	o.reports = append(o.reports, step)
	nudge(o.news)
}

// followOutcomes logs what the watcher and COP-1 find, and passes the link's changes on to the sender.
func (o *owner) followOutcomes() {
	for o.life.Err() == nil {
		changed := o.link.Changed()
		nudge(o.wake)
		o.logOutcomes()
		select {
		case <-changed:
		case <-o.news:
		case <-o.life.Done():
		}
	}
}

func (o *owner) logOutcomes() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.writing {
		return
	}
	for _, outcome := range o.link.Outcomes() {
		o.logDelivery(outcome)
	}
	o.reportsMu.Lock()
	reports := o.reports
	o.reports = nil
	o.reportsMu.Unlock()
	for _, step := range reports {
		if e := o.state.entries[step.ID]; e != nil {
			o.logVerification(e, step)
		}
	}
}

func (o *owner) logDelivery(outcome uplink.Outcome) {
	e, f := o.state.entries[outcome.ID], o.flights[outcome.ID]
	if e == nil || f == nil {
		return
	}
	if !outcome.Acknowledged {
		o.watcher.Abandon(outcome.ID)
		o.finish(e, pb.StepKind_STEP_KIND_UNKNOWN, "outcome unknown: COP-1 got no acknowledgement: "+outcome.Reason)
		return
	}
	f.repeated = f.repeated || outcome.Repeated
	if f.packets--; f.packets > 0 {
		return
	}
	delete(o.flights, outcome.ID)
	if e.Request.Entry.Transfer == nil {
		o.logNext(e, &pb.CommandStep{Kind: pb.StepKind_STEP_KIND_VERIFIER, Stage: "cop1", Result: string(verify.Passed), Message: "the spacecraft acknowledged its frame"})
	}
	if f.last != nil {
		o.finishWith(e, f.ending())
	}
}

// ending is the last step of an acknowledged entry. A failure does not stand if it may be older than the frame's arrival.
func (f *flight) ending() *pb.CommandStep {
	if f.last.Kind != pb.StepKind_STEP_KIND_FAILED || !f.repeated {
		return f.last
	}
	return &pb.CommandStep{
		Kind: pb.StepKind_STEP_KIND_UNKNOWN, Stage: f.last.Stage, Result: string(verify.Unverified),
		Message: "outcome unknown: COP-1 repeated its frame, which may have arrived after its verification ended: " + f.last.Message,
	}
}

func (o *owner) logVerification(e *pb.EntryState, v verify.Step) {
	words := []string{v.Verifier, v.Detail, v.Returned}
	if v.Percent != nil {
		words = append(words, fmt.Sprintf("%.4g %%", *v.Percent))
	}
	for _, effect := range v.Effects {
		words = append(words, describeEffect(effect))
	}
	step := &pb.CommandStep{
		Kind: pb.StepKind_STEP_KIND_VERIFIER, Stage: v.Stage, Result: cmp.Or(string(v.Outcome), string(v.Result)),
		Message: strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" }), "; "),
	}
	switch v.Outcome {
	case "":
		o.logNext(e, step)
		return
	case verify.Verified, verify.Unchecked:
		step.Kind = pb.StepKind_STEP_KIND_COMPLETED
	case verify.Unverified:
		step.Kind = pb.StepKind_STEP_KIND_UNKNOWN
	default:
		step.Kind = pb.StepKind_STEP_KIND_FAILED
	}
	o.conclude(e, step)
}

// conclude ends an entry, unless it is not verified and COP-1 may still deliver it.
func (o *owner) conclude(e *pb.EntryState, last *pb.CommandStep) {
	f := o.flights[e.Request.Id]
	if f == nil || last.Result == string(verify.Verified) {
		o.finishWith(e, last)
		return
	}
	if f.last = last; last.Kind != pb.StepKind_STEP_KIND_COMPLETED {
		o.hold(fmt.Sprintf("%s (%s) was not verified, and COP-1 may still deliver it", e.Request.Name, e.Request.Id))
	}
}

func describeEffect(e verify.Effect) string {
	switch {
	case e.Problem != "":
		return fmt.Sprintf("%s was not set: %s", e.Parameter, e.Problem)
	case e.Suspend != 0:
		return fmt.Sprintf("suspends the alarms of %s for %v", e.Parameter, e.Suspend)
	default:
		return fmt.Sprintf("sets %s to %s", e.Parameter, e.Value)
	}
}
