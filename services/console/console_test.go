package console_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/services/console"
)

func start(t *testing.T, env service.Env, remote map[string]string) func(path string, query url.Values) string {
	s, err := console.New(console.Config{Local: func() api.Health { return api.Health{} }, Remote: remote}, env)
	if err != nil {
		t.Fatal(err)
	}
	address, _ := servicetest.Start(t, env, s)
	return func(path string, query url.Values) string {
		body, err := client.New(address).Open(t.Context(), http.MethodGet, "/api/v1/"+path, query, nil)
		if err != nil {
			return err.Error()
		}
		defer body.Close()
		text, _ := io.ReadAll(body)
		return string(text)
	}
}

func TestRequestsReachTheServiceThatOwnsThem(t *testing.T) {
	remote := map[string]string{}
	for _, name := range []string{"catalog", "archive", "limits"} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.WriteString(w, name+" "+r.URL.Path)
		}))
		defer server.Close()
		if remote[name] = server.URL; name == "limits" {
			server.Close()
		}
	}
	get := start(t, servicetest.NewEnv(t), remote)
	for path, want := range map[string]string{
		"spacecraft":                "catalog /api/v1/spacecraft",
		"spacecraft/a/streams/00ff": "archive /api/v1/spacecraft/a/streams/00ff",
		"spacecraft/a/values":       "limits does not answer",
		"status":                    `"name":"limits","ready":false`,
	} {
		if got := get(path, nil); !strings.Contains(got, want) {
			t.Errorf("%s gave %q; want %q", path, got, want)
		}
	}
}

func TestTailShowsMessagesAndWhatCannotBeRead(t *testing.T) {
	env := servicetest.NewEnv(t)
	get := start(t, env, nil)
	out := env.Bus.NewProducer()
	defer out.Close()
	for _, err := range []error{
		out.Event(t.Context(), &pb.Event{Spacecraft: "a", Kind: "link.up", Time: 10e9, Severity: pb.Severity_SEVERITY_WARNING}),
		out.Event(t.Context(), &pb.Event{Spacecraft: "b", Kind: "link.down"}),
		out.Send(t.Context(), bus.Events, "a", &bus.Record{Key: []byte("a"), Value: []byte{0xff}}),
		out.Flush(t.Context()),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	got := get("topics/events/records", url.Values{"from": {"start"}, "follow": {"false"}, "spacecraft": {"a"}})
	for _, want := range []string{`"kind":"link.up"`, `"severity":"warning"`, `"time":"1970-01-01T00:00:00Z"`, `"hex":"ff","problem":`} {
		if !strings.Contains(got, want) || strings.Count(got, "\n") != 2 {
			t.Errorf("got %s; want two lines, with %s", got, want)
		}
	}
	if got := get("topics/nonsense/records", nil); !strings.Contains(got, "there is no topic") {
		t.Errorf("got %s", got)
	}
}
