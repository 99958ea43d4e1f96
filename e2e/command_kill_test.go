package e2e

import (
	"context"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// serve starts one service, and returns a client of it.
func (f *flight) serve(name string, servers servers) (*launch.Process, *client.Client) {
	f.t.Helper()
	s, address := *f.system, freeAddress(f.t)
	s.servers = servers
	process := s.start(address, f.t.TempDir(), "serve", name, f.mission)
	f.must(process.AwaitReady("http://" + address))
	return process, client.New(address)
}

// serveCommanding starts the commanding service behind a trap. It has the uplink, and a held queue, on return.
func (f *flight) serveCommanding() (*launch.Process, *kafkaTrap, api.Queue) {
	f.t.Helper()
	trap := newKafkaTrap(f.t, f.servers.kafka, f.prefix+".commands")
	var process *launch.Process
	process, f.commanding = f.serve("commanding", servers{kafka: trap.address(), redis: f.servers.redis})
	return process, trap, f.awaitUplink()
}

// killAt takes a request from a held queue towards its end, and kills the service on the way.
func (f *flight) killAt(at moment, trap *kafkaTrap, process *launch.Process, r api.CommandRequest) {
	f.t.Helper()
	f.must(f.tellQueue(f.t.Context(), "hold"))
	trap.armed.Store(&at)
	asked := make(chan error, 1)
	ctx, cancel := context.WithCancel(f.t.Context())
	defer func() { cancel(); <-asked }() //nolint:errcheck // the request is cut off on purpose
	go func() {
		err := f.post(ctx, "commands", r, new(api.Submitted))
		if err == nil {
			err = f.tellQueue(ctx, "release")
		}
		asked <- err
	}()
	select {
	case <-trap.sprung:
		process.Stop(os.Kill)
	case <-time.After(time.Minute):
		f.t.Fatalf("the command never came to %+v", at)
	}
}

func TestAKillAtAnyStepSendsNoCommandTwice(t *testing.T) {
	f := fly(t, sim.Options{}, "    commanding:\n", "    commanding:\n      lease: 1s\n")
	f.servers = standaloneServers(t)
	for _, name := range []string{"catalog", "decom", "frontend-ingest"} {
		f.serve(name, f.servers)
	}
	_, f.archive = f.serve("archive", f.servers)
	process, trap, _ := f.serveCommanding()

	const before, after = false, true
	var want []int
	for number, c := range []struct {
		at       moment
		executed bool
		end      string
	}{
		{moment{pb.StepKind_STEP_KIND_QUEUED, before}, true, api.CommandCompleted},
		{moment{pb.StepKind_STEP_KIND_QUEUED, after}, true, api.CommandCompleted},
		{moment{pb.StepKind_STEP_KIND_SENDING, before}, true, api.CommandCompleted},
		// The log is the same after these two, and only the spacecraft knows the difference.
		{moment{pb.StepKind_STEP_KIND_SENDING, after}, false, api.CommandUnknown},
		{moment{pb.StepKind_STEP_KIND_SENT, before}, true, api.CommandUnknown},
		{moment{pb.StepKind_STEP_KIND_SENT, after}, true, api.CommandUnknown},
		{moment{pb.StepKind_STEP_KIND_VERIFIER, before}, true, api.CommandUnknown},
		{moment{pb.StepKind_STEP_KIND_COMPLETED, before}, true, api.CommandUnknown},
		{moment{pb.StepKind_STEP_KIND_COMPLETED, after}, true, api.CommandCompleted},
	} {
		t.Logf("killing at %+v", c.at)
		mark := request("MARK", fmt.Sprint("NUMBER=", number))
		f.killAt(c.at, trap, process, mark)

		var queue api.Queue
		if process, trap, queue = f.serveCommanding(); queue.Held == nil {
			t.Fatal("the successor's queue is not held")
		}
		// The operator never got an answer, or acts so, and asks again.
		id := f.submit("commands", mark).ID
		f.must(f.tellQueue(t.Context(), "release"))
		f.archivedSteps(f.awaitEnd(id, c.end))

		// Whatever the successor would repeat would arrive before this does.
		f.awaitEnd(f.submit("commands", request("NOOP")).ID, api.CommandCompleted)
		if c.executed {
			want = append(want, number)
		}
		if got := f.marks(); !slices.Equal(got, want) {
			t.Fatalf("the spacecraft has carried out %v, want %v", got, want)
		}
	}
}
