package e2e

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// awaitChannel polls the queue until COP-1 has heard a CLCW, and is in a state with a frame number.
func (f *flight) awaitChannel(state string, vs int) (queue api.Queue) {
	f.t.Helper()
	testkit.Eventually(f.t, func() error {
		queue = api.Queue{}
		if err := f.get("queue", &queue); err != nil {
			return err
		}
		if c := queue.Uplink.COP1; len(c) != 1 || c[0].CLCW == nil || c[0].State != state || c[0].VS != vs {
			return fmt.Errorf("the uplink is %+v", queue.Uplink)
		}
		return nil
	})
	return queue
}

func TestCOP1ObeysDirectivesAndWaitsForAnOperatorAfterARestart(t *testing.T) {
	f := fly(t, sim.Options{COP1: true},
		"frame_type: aos", "frame_type: aos\n          ocf: true",
		"bit_rate: 0", "bit_rate: 0\n      cop1: {vcs: [1], timeout: 3s}")
	direct := func(args ...string) { f.run(append([]string{"cmd", "queue", "cop1"}, args...)...) }
	mark := func(n int) string { return f.submit("commands", request("MARK", fmt.Sprint("NUMBER=", n))).ID }
	release := func() { f.must(f.tellQueue(t.Context(), "release")) }

	process := f.up(f.mission)
	f.awaitUplink()
	release()
	first := mark(1)
	f.awaitChannel("initial", 0)
	testkit.Eventually(t, func() error { return contains(f.run("cmd", "queue"), "waits for an operator's directive") })
	direct("set-vr", "200")
	steps := f.awaitEnd(first, api.CommandCompleted).Steps
	if !slices.ContainsFunc(steps, func(s api.CommandStep) bool { return s.Stage == "cop1" }) {
		t.Errorf("the acknowledgement is not among the steps: %+v", steps)
	}
	f.awaitChannel("active", 201)
	f.refuses("cmd queue cop1 set-vs 3", "terminate it first")

	process.Stop(os.Kill)
	f.upAndReleased()
	second := mark(2)
	if queue := f.awaitChannel("initial", 0); queue.Length != 1 || queue.Uplink.Writes != 0 {
		t.Fatalf("before any directive, the queue is %+v", queue)
	}
	direct("start")
	f.awaitEnd(second, api.CommandCompleted)
	f.awaitChannel("active", 202)

	// A frame number far from the spacecraft's stops the channel at the next CLCW.
	direct("terminate")
	direct("set-vs", "70")
	direct("initiate")
	f.must(contains(f.awaitChannel("initial", 70).Uplink.COP1[0].Alert, "NN(R)"))
	direct("unlock")
	f.awaitEnd(mark(3), api.CommandCompleted)
	if got := f.marks(); !slices.Equal(got, []int{1, 2, 3}) {
		t.Errorf("the spacecraft has carried out %v", got)
	}
	f.must(contains(f.run("tail", "events", "--no-follow"), "uplink.cop1", "NN(R)"))
	f.must(contains(f.run("tail", "clcws", "--no-follow"), "wise/1"))
}
