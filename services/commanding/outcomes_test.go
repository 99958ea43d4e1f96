package commanding

import (
	"testing"

	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

func TestACommandDoesNotFailWhileCOP1MayDeliverIt(t *testing.T) {
	for repeated, want := range map[bool]pb.StepKind{false: pb.StepKind_STEP_KIND_FAILED, true: pb.StepKind_STEP_KIND_UNKNOWN} {
		f, e := &flight{packets: 1, repeated: repeated}, &pb.EntryState{Request: &pb.CommandStep{Id: "a"}}
		o := &owner{flights: map[string]*flight{"a": f}, state: &state{QueueState: &pb.QueueState{}}}
		o.state.Held = &pb.CommandStep{}
		o.logVerification(e, verify.Step{ID: "a", Outcome: verify.Expired})
		if o.flights["a"] == nil || f.last == nil {
			t.Fatal("it ended before COP-1 had accounted for its frame")
		}
		if got := f.ending().Kind; got != want {
			t.Errorf("repeated %v: it ends as %v, want %v", repeated, got, want)
		}
	}
}
