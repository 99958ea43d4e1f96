package commanding

import (
	"net/http"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

func TestUplinksAreSummarized(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	r := b.start()
	r.control("hold")
	r.send(commandRequest("NOOP", 1))
	r.send(commandRequest("NOOP", 2))
	address, _, _ := strings.Cut(r.url, "/api/")
	var list api.UplinkSummaryList
	if err := client.New(address).JSON(t.Context(), http.MethodGet, "/api/v1/uplinks", nil, nil, &list); err != nil || len(list.Spacecraft) != 1 {
		t.Fatalf("got %+v, %v; want only the spacecraft that has an uplink", list, err)
	}
	if s := list.Spacecraft[0]; s.Name != "sat" || s.Held == nil || s.Waiting != 2 || s.Uplink.Kind != "udp" || s.Problem != "" {
		t.Errorf("got %+v", s)
	}
}

func TestAnUplinkWithNoOwnerIsUnknownAndOthersAreHidden(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	idle, err := New(Config{Mission: b.mission}, b.env) // it never runs, so nobody takes the lease
	if err != nil {
		t.Fatal(err)
	}
	defer idle.(*commanding).out.Close()
	ask := func(sees string) []api.UplinkSummary {
		list, _ := idle.(*commanding).summarizeUplinks(api.WithCaller(t.Context(), api.Caller{Roles: api.Roles{sees: api.Viewer}}), struct{}{})
		return list.Spacecraft
	}
	if got := ask("mute"); len(got) != 0 {
		t.Errorf("another spacecraft's viewer sees %+v", got)
	}
	if got := ask("sat"); len(got) != 1 || got[0].Uplink != nil || !strings.Contains(got[0].Problem, "no answer") {
		t.Errorf("got %+v", got)
	}
}
