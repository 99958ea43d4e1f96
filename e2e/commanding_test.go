package e2e

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// send runs "cmd send" as the operator, and returns the first entry.
func (f *flight) send(args ...string) api.Command {
	f.t.Helper()
	var answer api.Submitted
	f.must(json.Unmarshal(f.run(append([]string{"cmd", "send", "--json", "--author", operator.Author}, args...)...), &answer))
	return answer.Commands[0]
}

// refuses checks that a client command fails, and gives the reasons.
func (f *flight) refuses(line string, reasons ...string) {
	f.t.Helper()
	cmd := f.command(append(strings.Fields(line), "--author", operator.Author)...)
	text, _ := cmd.CombinedOutput()
	if err := contains(text, reasons...); cmd.ProcessState.ExitCode() != 1 || err != nil {
		f.t.Errorf("%s: %v, %v", line, cmd.ProcessState, err)
	}
}

// commandFile gives a header and an end to the lines of a command mnemonic file.
func commandFile(lines string) api.CommandFileRequest {
	header := "*FILENAME=test.cmf\n*DTG=2026-355T12:00:00\n*TEAM=FCT\n*PROJ=WISE\n"
	return api.CommandFileRequest{SendOptions: request("").SendOptions, Content: []byte(header + lines + "*ENDCMD\n")}
}

func TestACommandIsSentVerifiedLoggedAndTraced(t *testing.T) {
	spans := &collector{spans: map[string]span{}}
	f := fly(t, sim.Options{})
	server := httptest.NewServer(spans)
	t.Cleanup(server.Close)
	f.env = []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + server.URL, "OTEL_BSP_SCHEDULE_DELAY=100"}
	f.upAndReleased()

	f.run("cmd", "send", "NOOP", "--wait")
	args := []string{"SET_THERMOSTAT", "TEMPERATURE=18", "--key", "step-4", "--wait"}
	command := f.awaitEnd(f.send(args...).ID, api.CommandCompleted)
	if repeat := f.send(args...); repeat.ID != command.ID {
		t.Errorf("a repeat of %s was queued as %s", command.ID, repeat.ID)
	}
	f.run("cmd", "send", "RESET_PROCESSOR", "--confirm", "--wait")
	f.hasDone("no operation", "thermostat", "reset processor")
	testkit.Eventually(t, func() error { return f.shows("HEATER_SETPOINT", "18") })

	// By CMD_Packet: application 2; unsegmented, and second on its channel; three more bytes; packet id 2; (18+50)/0.01.
	const packet = "1802" + "c001" + "0002" + "02" + "1a90"
	if got := f.arrived(); hex.EncodeToString(got[1].Packet) != packet || hex.EncodeToString(got[2].Packet) != "18ffc00000010100" {
		t.Errorf("the spacecraft has %v, want %s and then the first count of channel 0", got, packet)
	}

	var story []string
	for _, step := range f.archivedSteps(command) {
		story = append(story, step.Kind)
		if step.Author != operator.Author || step.Database == "" {
			t.Errorf("the step %+v lacks its author or its database", step)
		}
		if step.Kind == "sending" && (step.Packet != packet || !strings.HasPrefix(step.Wire, "555555555555eb90")) {
			t.Errorf("the archive has the packet %s in the CLTU %s", step.Packet, step.Wire)
		}
	}
	if want := []string{"queued", "sending", "sent", "verifier", "completed"}; !slices.Equal(slices.Compact(story), want) {
		t.Errorf("the steps are %q, want %q", story, want)
	}
	f.must(contains(f.run("cmd", "history"), "SET_THERMOSTAT", "completed"))

	logged := 0
	for line := range bytes.Lines(f.run("tail", "commands", "--no-follow")) {
		if bytes.Contains(line, []byte(`"`+command.ID+`"`)) {
			logged++
			f.must(contains(line, command.TraceID))
		}
	}
	if logged != len(command.Steps) || command.TraceID == "" {
		t.Errorf("the topic has %d of %d steps, in the trace %q", logged, len(command.Steps), command.TraceID)
	}
	testkit.Eventually(t, func() error { return spans.hasTrace(command.TraceID, "queued", "sending", "verifier", "completed") })
}

func TestWhatIsUnsafeDoesNotReachTheSpacecraft(t *testing.T) {
	f := fly(t, sim.Options{})
	f.upAndReleased()

	const write = "cmd send WRITE_MEMORY ADDRESS=16 DATA=01020304 --wait"
	f.refuses(write, "FLIGHT_MODE", "OPERATE")
	f.refuses("cmd send SET_THERMOSTAT TEMPERATURE=26", "TEMPERATURE", "25")
	f.refuses("cmd send ERASE_FLASH --confirm", "forbidden")

	f.run("cmd", "send", "STAND_DOWN", "--wait")
	f.run(strings.Fields(write)...)
	f.hasDone("payload mode", "flight mode", "heater mode", "write memory")
	testkit.Eventually(t, func() error { return f.shows("MEMORY_SUM", "10") })
}

func TestAHazardousCommandNeedsItsPredecessorAndASecondPerson(t *testing.T) {
	f := fly(t, sim.Options{})
	f.upAndReleased()

	f.refuses("cmd send OPEN_VENT --confirm", "ARM_PYRO")
	f.send("ARM_PYRO", "--wait")
	vent := f.send("OPEN_VENT", "--confirm")
	f.refuses("cmd approve "+vent.ID, "second person")
	if f.must(f.get("commands/"+vent.ID, &vent)); vent.State != api.CommandUnapproved {
		t.Fatalf("with one person, the command is %+v", vent)
	}
	f.run("cmd", "approve", vent.ID, "--author", "flight-director")
	steps := f.archivedSteps(f.awaitEnd(vent.ID, api.CommandCompleted))
	if !slices.ContainsFunc(steps, func(s api.HistoryStep) bool { return s.Kind == "approved" && s.Author == "flight-director" }) {
		t.Errorf("the history does not say who approved: %+v", steps)
	}
	f.hasDone("arm pyro", "open vent")
}

func TestACommandFileGoesWholeOrNotAtAll(t *testing.T) {
	f := fly(t, sim.Options{})
	f.upAndReleased()

	err := f.post(t.Context(), "command-files", commandFile(",MARK,7\n,SET_THERMOSTAT,99\n"), new(api.Submitted))
	f.must(contains(fmt.Sprint(err), "test.cmf:6", "TEMPERATURE"))

	last := f.submit("command-files", commandFile(",MARK,1 ; positional\n,HEATER_ON\n,MARK,NUMBER='FF'H\n"))
	f.awaitEnd(last.ID, api.CommandCompleted)
	f.hasDone("mark", "heater mode", "mark")
	if got := f.marks(); !slices.Equal(got, []int{1, 255}) {
		t.Errorf("the marks are %v, want 1 and 255", got)
	}
}

func TestAFileArrivesWholeAndHasTheUplinkToItself(t *testing.T) {
	f := fly(t, sim.Options{})
	f.upAndReleased()

	upload := commandFile("*BINARY_FILE=patch.bin,/ram/patch.bin\n")
	upload.Binary = make([]byte, 30_001)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(upload.Binary)
	transfer, next := f.submit("command-files", upload), f.submit("commands", request("NOOP"))
	f.awaitEnd(transfer.ID, api.CommandCompleted)
	f.awaitEnd(next.ID, api.CommandCompleted)

	// Metadata, EOF, and 31 parts of up to 994 bytes, less 7 of header and 4 of offset.
	f.hasDone(append(slices.Repeat([]string{"part of a file"}, 33), "no operation")...)
	if end := f.arrived()[32]; end.File == nil || end.File.DestinationName != "/ram/patch.bin" || !bytes.Equal(end.File.Data, upload.Binary) {
		t.Errorf("in the end, the spacecraft %v", end)
	}
	testkit.Eventually(t, func() error { return f.shows("FILES_RECEIVED", "1") })
}

func TestCOP1DeliversAThousandCommandsInOrderOverALossyLink(t *testing.T) {
	f := fly(t, sim.Options{COP1: true, FrameLoss: 0.2},
		"frame_type: aos", "frame_type: aos\n          ocf: true",
		"bit_rate: 0", "bit_rate: 0\n      cop1: {vcs: [1], window: 20, timeout: 50ms, transmission_limit: 250}")
	f.upAndReleased()
	f.run("cmd", "queue", "cop1", "initiate", "--vc", "1")

	var lines strings.Builder
	want := make([]int, 1000)
	for i := range want {
		want[i] = i
		fmt.Fprintf(&lines, ",MARK,%d\n", i)
	}
	last := f.submit("command-files", commandFile(lines.String()))
	// Each hundred has its own deadline, for a busy machine's sake.
	for n := 100; n <= len(want); n += 100 {
		testkit.Eventually(t, func() error {
			if got := len(f.marks()); got < n {
				return fmt.Errorf("%d commands have come, and the queue is\n%.1000s", got, f.run("cmd", "queue"))
			}
			return nil
		})
	}
	f.awaitEnd(last.ID, api.CommandCompleted)
	if got := f.marks(); !slices.Equal(got, want) || len(f.arrived()) != len(want) {
		t.Errorf("of %d arrivals, the spacecraft has carried out %v", len(f.arrived()), got)
	}
	if sent := bytes.Count(f.run("tail", "uplink", "--no-follow"), []byte("\n")); sent < 1200 {
		t.Errorf("%d CLTUs are on the uplink's topic, but a fifth were lost and must have been repeated", sent)
	}
}
