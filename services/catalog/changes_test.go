package catalog_test

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/dbdiff"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/services/catalog"
)

var operator = api.Authorship{Author: "operator", Reason: "a test"}

// running is a catalog with the spacecraft sat, and another.
type running struct {
	t      *testing.T
	env    service.Env
	client *client.Client
	stop   func()
}

func missionOf(t *testing.T, text string, lanes ...[]int) catalog.Config {
	return catalog.Config{Mission: &config.Mission{Spacecraft: []config.Spacecraft{
		{Name: "sat", Database: []string{testkit.WriteFile(t, "sat.xml", text)}, Lanes: lanes},
		{Name: "other", Database: []string{testkit.WriteFile(t, "other.xml", database)}},
	}}}
}

func start(t *testing.T, lanes ...[]int) *running {
	r := &running{t: t, env: servicetest.NewEnv(t), stop: func() {}}
	r.restart(testkit.TwoPackets, lanes...)
	return r
}

func (r *running) restart(text string, lanes ...[]int) {
	r.t.Helper()
	r.stop()
	s, err := catalog.New(missionOf(r.t, text, lanes...), r.env)
	r.must(err)
	url, stop := servicetest.Start(r.t, r.env, s)
	r.client, r.stop = client.New(url), stop
}

func (r *running) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *running) post(resource string, body, out any) error {
	return r.client.JSON(r.t.Context(), http.MethodPost, "/api/v1/spacecraft/"+resource, nil, body, out)
}

func (r *running) push(edits ...string) (pushed api.Pushed) {
	r.t.Helper()
	file := api.PushedFile{Name: "sat.xml", Data: []byte(testkit.Edit(r.t, testkit.TwoPackets, edits...))}
	r.must(r.post("sat/databases", api.PushRequest{Authorship: operator, Files: []api.PushedFile{file}}, &pushed))
	return pushed
}

func (r *running) activate(version string, consent bool) error {
	return r.post("sat/activations", api.ActivateRequest{Authorship: operator, Version: version, AcceptDisabled: consent}, &api.Activated{})
}

func (r *running) rollBack() error { return r.post("sat/rollbacks", operator, &api.Activated{}) }

func (r *running) wantActive(want string) {
	r.t.Helper()
	if got, _ := r.env.Registry.Active("sat"); got != want {
		r.t.Fatalf("packets get %q, want %s", got, want)
	}
}

func (r *running) wantRefusal(err error, status int, part string) {
	r.t.Helper()
	if refusal, ok := errors.AsType[*api.Error](err); !ok || refusal.Status != status || !strings.Contains(refusal.Message, part) {
		r.t.Errorf("got %#v, want %d and %q", err, status, part)
	}
}

// events returns the first events of sat. The other spacecraft has one.
func (r *running) events(count int) (events []*pb.Event) {
	for _, record := range servicetest.Await(r.t, r.env, bus.Events, count+1) {
		event := &pb.Event{}
		if r.must(event.UnmarshalVT(record.Value)); event.GetSpacecraft() == "sat" {
			events = append(events, event)
		}
	}
	return events
}

func TestPushActivateAndRollBack(t *testing.T) {
	r := start(t)
	first, second, third := r.push(), r.push(`"0.5"`, `"0.6"`), r.push(`"0.5"`, `"0.7"`)
	if first.New || !second.New {
		t.Errorf("new: the mission's own files %t, edited ones %t", first.New, second.New)
	}
	r.wantActive(first.Version)
	r.wantRefusal(r.post("other/activations", api.ActivateRequest{Authorship: operator, Version: second.Version}, nil), http.StatusNotFound, "other has no database version")
	r.wantRefusal(r.post("sat/activations", api.ActivateRequest{Version: second.Version}, nil), http.StatusBadRequest, "author")
	r.must(r.activate(second.Version[:6], false))
	r.must(r.activate(third.Version, false))
	r.must(r.activate(third.Version, false)) // adds nothing to undo
	r.wantActive(third.Version)
	r.must(r.rollBack())
	r.wantActive(second.Version)
	r.must(r.rollBack())
	r.wantActive(first.Version)
	r.wantRefusal(r.rollBack(), http.StatusConflict, "no earlier version")

	var log []string
	for _, e := range r.events(7) {
		log = append(log, strings.Join([]string{e.GetKind(), e.GetDetails()["cause"], e.GetAuthor(), e.GetDetails()["reason"]}, "/"))
	}
	want := "database.activated/mission/mission file/ " + strings.Repeat("database.pushed//operator/a test ", 2) +
		strings.Repeat("database.activated/operator/operator/a test ", 2) + strings.Repeat("database.activated/rollback/operator/a test ", 2)
	if got := strings.Join(log, " ") + " "; got != want {
		t.Errorf("the log is %s", got)
	}
}

func TestBadPushesAreRefused(t *testing.T) {
	r := start(t)
	push := func(name, text string) error {
		return r.post("sat/databases", api.PushRequest{Authorship: operator, Files: []api.PushedFile{{Name: name, Data: []byte(text)}}}, nil)
	}
	r.wantRefusal(push("cut.xml", testkit.TwoPackets[:150]), http.StatusUnprocessableEntity, "cut.xml:3")
	for _, name := range []string{"", "..", "../sat.xml", `a\b.xml`, "a\nb.xml", strings.Repeat("a", 256)} {
		r.wantRefusal(push(name, testkit.TwoPackets), http.StatusBadRequest, "file 1 is named")
	}
	r.wantRefusal(r.post("sat/databases", api.PushRequest{Authorship: operator}, nil), http.StatusBadRequest, "1 to 1000 files")
	half := api.PushedFile{Name: "a.xml", Data: make([]byte, api.MaxPushBytes/2+1)}
	r.wantRefusal(api.PushRequest{Authorship: operator, Files: []api.PushedFile{half, half}}.Check(), http.StatusRequestEntityTooLarge, "128 MiB")
	_, err := api.DecodePush(&http.Request{ContentLength: 2 * api.MaxPushBytes}) // with no body to read
	r.wantRefusal(err, http.StatusRequestEntityTooLarge, "128 MiB")
	if pushes := r.env.Registry.Pushes("sat"); len(pushes) != 1 {
		t.Errorf("the catalog has %v", pushes)
	}
}

func TestActivationNeedsConsentToWhatIsDisabled(t *testing.T) {
	r := start(t)
	sound, faulty := r.push(), r.push(`Ref="Temp"`, `Ref="Tmp"`)
	r.wantRefusal(r.activate(faulty.Version, false), http.StatusPreconditionRequired, "/S/Thermal")
	foreign := r.push("<!--parameters-->", `<Parameter name="A" parameterTypeRef="U32"/>`, "<!--algorithms-->", `<AlgorithmSet><CustomAlgorithm name="power">`+
		`<AlgorithmText language="Fortran">A = 1</AlgorithmText><OutputSet><OutputParameterRef parameterRef="A"/></OutputSet>`+
		`<TriggerSet><OnParameterUpdateTrigger parameterRef="VOLTS"/></TriggerSet></CustomAlgorithm></AlgorithmSet>`)
	r.wantRefusal(r.activate(foreign.Version, false), http.StatusPreconditionRequired, "power does not run")
	r.wantActive(sound.Version)
	r.must(r.activate(faulty.Version, true))
	r.wantActive(faulty.Version)
}

func TestLanesAreChecked(t *testing.T) {
	r := start(t, []int{2})
	sound, crossing := r.push(), r.push("<!--calibrators-->", testkit.TempByMode)
	if len(sound.LaneConflicts) != 0 || len(crossing.LaneConflicts) != 1 || r.env.Registry.ExtraLanes("sat") != 1 {
		t.Errorf("conflicts: %v and %v; %d extra lanes", sound.LaneConflicts, crossing.LaneConflicts, r.env.Registry.ExtraLanes("sat"))
	}
	r.wantRefusal(r.activate(crossing.Version, true), http.StatusConflict, "needs /S/MODE")
	text := testkit.Edit(t, testkit.TwoPackets, "<!--calibrators-->", testkit.TempByMode)
	if _, err := catalog.New(missionOf(t, text, []int{2}), r.env); err == nil || !strings.Contains(err.Error(), "sat.xml:8") {
		t.Errorf("at a start: %v", err)
	}

	r.restart(testkit.TwoPackets)
	if lanes := r.env.Registry.ExtraLanes("sat"); lanes != 0 {
		t.Errorf("%d extra lanes after they were removed", lanes)
	}
	r.must(r.activate(crossing.Version, false))
	r.stop()
	s, err := catalog.New(missionOf(t, testkit.TwoPackets, []int{2}), r.env)
	r.must(err)
	if err := s.Run(t.Context()); err == nil || !strings.Contains(err.Error(), crossing.Version) {
		t.Errorf("new lanes that cut an operator's version: %v", err)
	}
}

func TestTheLastChangeWinsAfterARestart(t *testing.T) {
	r := start(t)
	original, chosen, edited := r.push(), r.push(`"0.5"`, `"0.6"`), r.push(`"0.5"`, `"0.7"`)
	r.must(r.activate(chosen.Version, false))
	r.restart(testkit.TwoPackets)
	r.wantActive(chosen.Version)

	r.restart(testkit.Edit(t, testkit.TwoPackets, `"0.5"`, `"0.7"`))
	r.wantActive(edited.Version)
	if e := r.events(5)[4]; e.GetSeverity() != pb.Severity_SEVERITY_WARNING || !strings.Contains(e.GetMessage(), chosen.Version) {
		t.Errorf("the operator's version was replaced with the event %v", e)
	}
	r.must(r.rollBack())
	r.restart(testkit.Edit(t, testkit.TwoPackets, `"0.5"`, `"0.7"`))
	r.wantActive(chosen.Version)

	// The file catches up with the operator, and is then edited back.
	r.restart(testkit.Edit(t, testkit.TwoPackets, `"0.5"`, `"0.6"`))
	r.restart(testkit.TwoPackets)
	r.wantActive(original.Version)
}

func TestReadingVersions(t *testing.T) {
	r := start(t)
	before, after := "/api/v1/databases/"+r.push().Version, r.push(`"0.5"`, `"0.6"`).Version
	var report dbdiff.Report
	r.must(r.client.JSON(t.Context(), http.MethodGet, before+"/diff/"+after, nil, nil, &report))
	if len(report.Changes) != 1 || report.Changes[0].Differences[0].New != "-10 + 0.6*x" {
		t.Errorf("%+v", report)
	}
	for path, want := range map[string]string{
		"": `"files":[{"name":"sat.xml"`, "/files/0": testkit.TwoPackets, "/containers": `"criteria":"/S/APID == 2"`, "/definitions?name=EPS_V": `"text":"-10 + 0.5*x"`,
	} {
		body, err := r.client.Open(t.Context(), http.MethodGet, before+path, nil, nil)
		r.must(err)
		got, err := io.ReadAll(body)
		if r.must(errors.Join(err, body.Close())); !strings.Contains(string(got), want) {
			t.Errorf("%s: %s", path, got)
		}
	}
	r.wantRefusal(r.client.JSON(t.Context(), http.MethodGet, before+"/files/1", nil, nil, nil), http.StatusNotFound, "0 to 0")
	r.wantRefusal(r.client.JSON(t.Context(), http.MethodGet, before+"/diff/none", nil, nil, nil), http.StatusNotFound, "not in the catalog")
}
