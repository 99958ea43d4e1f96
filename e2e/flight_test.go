package e2e

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/examples/wise"
	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

var operator = api.Authorship{Author: "operator"}

// flight is the simulated spacecraft, and a system that is set up to command it.
type flight struct {
	*system
	mission             string
	commanding, archive *client.Client

	mu       sync.Mutex
	arrivals []sim.Arrival
}

// fly starts the spacecraft. The edits are to the example's mission file, as for testkit.Edit.
func fly(t *testing.T, options sim.Options, edits ...string) *flight {
	t.Parallel()
	f := &flight{system: newSystem(t)}
	f.commanding, f.archive = client.New(f.listen), client.New(f.listen)
	station, err := sim.Listen("127.0.0.1:0", "127.0.0.1:0")
	f.must(err)
	options.Seed, options.Start, options.Interval = 1, tai.Now(), time.Second/8
	options.Report = func(arrival sim.Arrival) {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.arrivals = append(f.arrivals, arrival)
	}
	done := make(chan error, 1)
	go func() { done <- station.Serve(t.Context(), options) }()
	t.Cleanup(func() { f.must(<-done) })

	f.mission, err = wise.Write(t.TempDir(), station.Downlink.Addr().String(), station.Uplink.Addr().String())
	f.must(err)
	edits = append([]string{"preset: wise", "preset: wise\n      bit_rate: 0"}, edits...)
	f.must(os.WriteFile(f.mission, []byte(testkit.Edit(t, string(testkit.ReadFile(t, f.mission)), edits...)), 0o600))
	return f
}

// arrived returns what the spacecraft has counted.
func (f *flight) arrived() []sim.Arrival {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.arrivals)
}

// marks returns the number of each MARK command that the spacecraft has carried out.
func (f *flight) marks() (numbers []int) {
	for _, a := range f.arrived() {
		if a.Name == "mark" && a.Rejection == nil {
			numbers = append(numbers, int(binary.BigEndian.Uint32(a.Packet[7:])))
		}
	}
	return numbers
}

// hasDone checks the spacecraft's own names for all that it has counted.
func (f *flight) hasDone(names ...string) {
	f.t.Helper()
	if got := f.arrived(); !slices.EqualFunc(got, names, func(a sim.Arrival, name string) bool { return a.Name == name && a.Rejection == nil }) {
		f.t.Fatalf("the spacecraft has %v, want %q", got, names)
	}
}

func (f *flight) post(ctx context.Context, resource string, body, out any) error {
	return f.commanding.JSON(ctx, http.MethodPost, client.SpacecraftPath("wise", resource), nil, body, out)
}

func (f *flight) get(resource string, out any) error {
	return f.commanding.JSON(f.t.Context(), http.MethodGet, client.SpacecraftPath("wise", resource), nil, nil, out)
}

func (f *flight) tellQueue(ctx context.Context, action string) error {
	return f.post(ctx, "queue/"+action, api.QueueRequest{Authorship: operator}, new(api.Queue))
}

// awaitUplink returns the queue once commands can leave, and telemetry reaches their checks.
func (f *flight) awaitUplink() (queue api.Queue) {
	f.t.Helper()
	testkit.Eventually(f.t, func() error {
		queue = api.Queue{}
		if err := f.get("queue", &queue); err != nil || !queue.Uplink.Connected {
			return fmt.Errorf("the queue is %+v: %w", queue, err)
		}
		probe := request("IMAGING_START") // which has a constraint
		probe.DryRun = true
		return f.post(f.t.Context(), "commands", probe, new(api.Submitted))
	})
	return queue
}

// upAndReleased runs all the services, and leaves the queue open.
func (f *flight) upAndReleased() {
	f.t.Helper()
	f.up(f.mission)
	f.awaitUplink()
	f.must(f.tellQueue(f.t.Context(), "release"))
}

// request takes the arguments as NAME=value.
func request(command string, arguments ...string) api.CommandRequest {
	r := api.CommandRequest{SendOptions: api.SendOptions{Authorship: operator, Key: rand.Text()}, Command: command}
	for _, argument := range arguments {
		name, value, _ := strings.Cut(argument, "=")
		r.Arguments = append(r.Arguments, api.Argument{Name: name, Value: value})
	}
	return r
}

// submit returns the last entry that a request queued.
func (f *flight) submit(resource string, request any) api.Command {
	f.t.Helper()
	var answer api.Submitted
	f.must(f.post(f.t.Context(), resource, request, &answer))
	return answer.Commands[len(answer.Commands)-1]
}

// awaitEnd returns an entry once it is done, which must be in one of the states.
func (f *flight) awaitEnd(id string, states ...string) (command api.Command) {
	f.t.Helper()
	testkit.Eventually(f.t, func() error {
		command = api.Command{}
		if err := f.get("commands/"+id, &command); err != nil || !command.Done {
			return fmt.Errorf("not done: %+v: %w", command, err)
		}
		return nil
	})
	if !slices.Contains(states, command.State) {
		f.t.Fatalf("want %q, but the end is %+v", states, command)
	}
	return command
}

// archivedSteps waits until the archive tells the same story of an entry as the service.
func (f *flight) archivedSteps(command api.Command) (steps []api.HistoryStep) {
	f.t.Helper()
	testkit.Eventually(f.t, func() error {
		body, err := f.archive.Open(f.t.Context(), http.MethodGet, client.SpacecraftPath("wise", "command-history"), url.Values{"id": {command.ID}, "format": {"jsonl"}}, nil)
		if err != nil {
			return err
		}
		defer body.Close()
		steps = nil
		for lines := json.NewDecoder(body); ; {
			var step api.HistoryStep
			if err := lines.Decode(&step); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return err
			}
			steps = append(steps, step)
		}
		if !slices.EqualFunc(steps, command.Steps, func(a api.HistoryStep, b api.CommandStep) bool { return a.Kind == b.Kind && a.Time == b.Time }) {
			return fmt.Errorf("the archive has %+v, and the service %+v", steps, command.Steps)
		}
		return nil
	})
	return steps
}
