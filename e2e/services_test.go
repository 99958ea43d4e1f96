package e2e

import (
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// serveEach starts every service in a process of its own, consumers first.
// The console has the system's address.
func (s *system) serveEach(mission string) map[string]*launch.Process {
	s.t.Helper()
	s.servers = standaloneServers(s.t)
	processes, addresses := map[string]*launch.Process{}, map[string]string{"console": s.listen}
	console := []string{"serve", "console", mission}
	for _, name := range []string{"archive", "limits", "decom", "frontend-ingest", "catalog"} {
		addresses[name] = freeAddress(s.t)
		processes[name] = s.start(addresses[name], s.t.TempDir(), "serve", name, mission)
		console = append(console, "--route", name+"=http://"+addresses[name])
	}
	processes["console"] = s.start(s.listen, s.data, console...)
	for name, process := range processes {
		url := "http://" + addresses[name]
		s.must(process.AwaitReady(url))
		s.must(contains(s.fetch(url+"/healthz"), name))
		s.must(contains(s.fetch(url+"/metrics"), "# TYPE"))
	}
	return processes
}

func (s *system) fetch(url string) []byte {
	s.t.Helper()
	response, err := http.Get(url)
	s.must(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	s.must(err)
	if response.StatusCode != http.StatusOK {
		s.t.Fatalf("%s answers %s: %s", url, response.Status, body)
	}
	return body
}

func TestEachServiceAloneWithTwoDatabases(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	mission := testkit.WriteFile(t, "mission.yaml", fmt.Sprintf(
		"spacecraft: [{name: counter, database: %q}, {name: survey, database: %q}]",
		counterDatabase(t), filepath.Join(testkit.Root(t), "examples", "wise", "wise.xml")))
	processes := s.serveEach(mission)

	s.ingest(readings(0, 500), "--spacecraft", "counter", "--live")
	s.ingest(s.run("sim", "--packets", "--count", "3", "--out", "-"), "--spacecraft", "survey", "--live")

	s.must(s.hasCounts(0, 500, "--spacecraft", "counter"))
	if rows, err := s.query("--spacecraft", "survey", "--parameter", "BUS_VOLTAGE"); err != nil || len(rows) != 3 {
		t.Errorf("the survey's bus voltages are %v, %v; want three", rows, err)
	}
	if rows, err := s.query("--spacecraft", "survey", "--parameter", "COUNT"); err == nil {
		t.Errorf("the survey has the other spacecraft's parameter: %v", rows)
	}
	testkit.Eventually(t, func() error { return s.shows("APID", "100", "--spacecraft", "counter") })
	testkit.Eventually(t, func() error { return s.shows("APID", "16", "--spacecraft", "survey") })

	for name, process := range processes {
		if state := process.Stop(syscall.SIGTERM); !state.Success() {
			t.Errorf("%s: %v", name, state)
		}
	}
}

func TestTwoInstancesSideBySide(t *testing.T) {
	first := up(t, "--db", counterDatabase(t))
	second := newSystem(t)
	second.up("--db", counterDatabase(t))

	first.ingest(readings(0, 10), "--live")
	second.ingest(readings(100, 120), "--live")

	first.must(first.hasCounts(0, 10))
	second.must(second.hasCounts(100, 120))
	testkit.Eventually(t, func() error { return second.shows("COUNT", "119") })
	testkit.Eventually(t, func() error { return first.shows("COUNT", "9") })
}
