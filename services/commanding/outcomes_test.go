package commanding

import (
	"testing"

	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

func TestACommandDoesNotFailWhileCOP1MayDeliverIt(t *testing.T) {
	t.Parallel()
	o := newBench(t).start().owner()
	for repeated, want := range map[bool]pb.StepKind{false: pb.StepKind_STEP_KIND_FAILED, true: pb.StepKind_STEP_KIND_UNKNOWN} {
		f, e := &flight{packets: 1, repeated: repeated}, &pb.EntryState{Request: &pb.CommandStep{Id: "a"}}
		o.mu.Lock()
		o.flights["a"] = f
		o.logVerification(e, verify.Step{ID: "a", Outcome: verify.Expired})
		open := o.flights["a"] != nil && f.last != nil && o.state.Held != nil
		o.mu.Unlock()
		if !open {
			t.Fatal("it ended, or the queue went on, before COP-1 had accounted for its frame")
		}
		if got := f.ending().Kind; got != want {
			t.Errorf("repeated %v: it ends as %v, want %v", repeated, got, want)
		}
	}
}
