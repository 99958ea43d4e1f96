package displays

import (
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

type served struct{ *Store }

func (served) Ready() error { return nil }

// console calls a store of its own. A call fails the test unless its error has refusal, or both are empty.
type console func(path string, body, answer any, refusal string)

func start(t *testing.T, env service.Env) console {
	address, _ := servicetest.Start(t, env, served{New(env)})
	return func(path string, body, answer any, refusal string) {
		t.Helper()
		method := http.MethodGet
		if body != nil {
			method = http.MethodPost
		}
		err := client.New(address).JSON(t.Context(), method, "/api/v1/spacecraft/"+path, nil, body, answer)
		if (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
			t.Fatalf("%s %s gave %v; want %q", method, path, err, refusal)
		}
	}
}

func newEnv(t *testing.T) service.Env {
	env := servicetest.NewEnv(t)
	servicetest.ActivateXTCE(t, env, "sat", testkit.TwoPackets)
	servicetest.ActivateXTCE(t, env, "other", testkit.TwoPackets)
	return env
}

func powerDisplay() api.DisplayRequest {
	return api.DisplayRequest{Authorship: api.Authorship{Author: "operator"}, Name: "Power <b>", Panels: []api.DisplayPanel{
		{Kind: "table", Parameters: []string{"/S/VOLTS", "/S/MODE"}},
		{Kind: "plot", Title: "Bus", Parameters: []string{"/S/VOLTS"}, Seconds: 60},
	}}
}

func TestADisplaysLife(t *testing.T) {
	env := newEnv(t)
	call, request := start(t, env), powerDisplay()
	var saved, read api.Display
	var list api.DisplayList
	call("sat/displays", request, &saved, "")
	call("sat/displays", request, &read, "already a display named")
	path := "sat/displays/" + saved.ID

	restarted := start(t, env)
	if restarted(path, nil, &read, ""); read.Revision != 1 || read.Name != request.Name || !reflect.DeepEqual(read.Panels, request.Panels) {
		t.Errorf("got %+v", read)
	}
	call("other/displays/"+saved.ID, nil, &read, "has no display")
	call("other/displays/"+saved.ID+"/delete", request.Authorship, &read, "has no display")

	request.Author, request.Name, request.Revision = "flight-director", "EPS", 1
	restarted(path, request, &read, "")
	call(path, request, &read, `flight-director has saved "EPS" since`)
	if call("sat/displays", nil, &list, ""); len(list.Displays) != 1 || list.Displays[0].Name != "EPS" || list.Displays[0].Revision != 2 {
		t.Errorf("got %+v", list)
	}
	call(path+"/delete", api.Authorship{Author: "operator"}, &read, "")

	// A write that timed out can land again, after later ones.
	again := servicetest.Await(t, env, bus.Displays, 3)[1]
	servicetest.Send(t, env, bus.Displays, "sat", again, bus.Record{Key: []byte("sat"), Value: []byte(`{"format":2,"id":"x","revision":1}`)})
	start(t, env)(path, nil, &read, "operator deleted the display")
	if call("sat/displays", nil, &list, ""); len(list.Displays) != 0 {
		t.Errorf("got %+v", list)
	}

	var log []string
	for _, r := range servicetest.Await(t, env, bus.Events, 3) {
		var event pb.Event
		if event.UnmarshalVT(r.Value) == nil && event.GetSource() == "console" {
			log = append(log, event.GetKind()+" "+event.GetAuthor())
		}
	}
	if want := []string{"display.saved operator", "display.saved flight-director", "display.deleted operator"}; !slices.Equal(log, want) {
		t.Errorf("got %q, want %q", log, want)
	}
}

func TestBadDisplaysAreRefused(t *testing.T) {
	call := start(t, newEnv(t))
	for refusal, spoil := range map[string]func(*api.DisplayRequest){
		"name is one line":  func(r *api.DisplayRequest) { r.Name = "a\nb" },
		"needs an author":   func(r *api.DisplayRequest) { r.Author = "" },
		"1 to 24 panels":    func(r *api.DisplayRequest) { r.Panels = nil },
		"a table or a plot": func(r *api.DisplayRequest) { r.Panels[1].Kind = "map" },
		"plot may have 12":  func(r *api.DisplayRequest) { r.Panels[1].Parameters = make([]string, 13) },
		"may reach back":    func(r *api.DisplayRequest) { r.Panels[1].Seconds = -1 },
		"needs a parameter": func(r *api.DisplayRequest) { r.Panels = []api.DisplayPanel{{Kind: "table"}} },
	} {
		request := powerDisplay()
		spoil(&request)
		call("sat/displays", request, new(json.RawMessage), refusal)
	}
	call("nobody/displays", powerDisplay(), new(json.RawMessage), "no spacecraft")
}
