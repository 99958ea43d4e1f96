package e2e

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// editedCounter is the counter's database with edits.
func editedCounter(t *testing.T, edits ...string) string {
	return testkit.WriteFile(t, "counter.xml", testkit.Edit(t, string(testkit.ReadFile(t, counterDatabase(t))), edits...))
}

func (s *system) activeVersion() string {
	s.t.Helper()
	var list api.VersionList
	s.must(json.Unmarshal(s.run("db", "list", "--json"), &list))
	return list.Active
}

// flood writes readings as fast as the link takes them, from before change
// starts until after it has returned. It returns the count that comes next.
func flood(t *testing.T, conn net.Conn, next int, change func()) int {
	t.Helper()
	const chunk = 500
	write := func() error {
		_, err := conn.Write(readings(next, next+chunk))
		next += chunk
		return err
	}
	err := write()
	changed, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		for last := false; err == nil && !last; err = write() {
			select {
			case <-changed:
				last = true
			default:
			}
		}
	}()
	func() {
		defer close(changed)
		change()
	}()
	if <-done; err != nil {
		t.Fatal("the link dropped:", err)
	}
	return next
}

func TestActivationUnderLoadLosesNothing(t *testing.T) {
	tcp := freeAddress(t)
	s := up(t, counterMission(t, fmt.Sprintf("{name: pass, tcp_server: %q}", tcp)))
	// A new parameter at the front changes every id, and the new curve every temperature.
	edited := editedCounter(t, `"0.5"`, `"0.25"`, "<ParameterSet>", `<ParameterSet><Parameter name="SPARE" parameterTypeRef="U5"/>`)
	old, fresh := s.activeVersion(), strings.TrimSpace(string(s.run("db", "push", edited)))
	temperature := map[string]string{old: "20", fresh: "5"}
	s.must(contains(s.run("db", "diff", "@active", edited), "-10 + 0.5*x -> -10 + 0.25*x", "added parameter /Counter/SPARE"))

	conn, err := net.Dial("tcp", tcp)
	s.must(err)
	defer conn.Close()
	s.must(conn.(*net.TCPConn).SetWriteBuffer(16 << 10)) // so that little is sent that ingest has not taken
	_, err = conn.Write(readings(0, 1))
	s.must(err)
	testkit.Eventually(t, func() error { return s.shows("COUNT", "0") })
	sent := 1
	for _, step := range []struct {
		args    []string
		version string
	}{{[]string{"db", "activate", fresh}, fresh}, {[]string{"db", "rollback"}, old}} {
		sent = flood(t, conn, sent, func() { s.run(step.args...) })
		testkit.Eventually(t, func() error { return s.shows("COUNT", strconv.Itoa(sent-1)) })
		var current api.ValueList
		s.must(json.Unmarshal(s.run("get", "TEMP", "--json"), &current))
		if v := current.Values[0]; v.Database != step.version || string(v.Value) != temperature[step.version] {
			t.Errorf("after %q, get gives %s from %s", step.args, v.Value, v.Database)
		}
	}
	testkit.Eventually(t, func() error { return s.hasCounts(0, sent) })

	rows, err := csv.NewReader(bytes.NewReader(s.run("query", "--format", "csv", "--parameter", "TEMP"))).ReadAll()
	s.must(err)
	value, database := slices.Index(rows[0], "value"), slices.Index(rows[0], "database")
	var versions []string
	for i, row := range rows[1:] {
		if versions = append(versions, row[database]); row[value] != temperature[row[database]] {
			t.Fatalf("sample %d is %s, and names version %s", i, row[value], row[database])
		}
	}
	cut := slices.Index(versions, fresh)
	if runs := slices.Compact(slices.Clone(versions)); len(versions) != sent || !slices.Equal(runs, []string{old, fresh, old}) {
		t.Fatalf("%d samples of %d; their versions go %v, want two clean cuts", len(versions), sent, runs)
	}
	t.Logf("%d packets; the new version starts at %d", sent, cut)

	// The broker may have dropped the flood's start by now, so tail follows packets of its own.
	s.run("db", "activate", fresh)
	s.ingest(reading(sent, mild))
	if got := tail[struct{ Database string }](s, "playback.parameters", 1)[0].Database; got != fresh {
		t.Errorf("tail names version %s, want %s", got, fresh)
	}
	events := string(s.fetch("http://" + s.listen + "/api/v1/topics/events/records?from=start&follow=false"))
	if strings.Count(events, `"link.up"`) != 1 || strings.Contains(events, `"link.down"`) || strings.Count(events, `"database.activated"`) != 4 {
		t.Errorf("want one link that stays up, and four activations:\n%s", events)
	}
}

func TestConsentAndRestart(t *testing.T) {
	t.Parallel()
	s, configured := newSystem(t), editedCounter(t)
	process := s.up("--db", configured)
	faulty := editedCounter(t, `Ref="Celsius"`, `Ref="Kelvin"`)
	_, err := output(s.command("db", "push", faulty, "--activate"))
	s.must(contains(fmt.Sprint(err), "exit status 1", "parameter /Counter/TEMP", "--accept-disabled"))
	chosen := strings.TrimSpace(string(s.run("db", "push", faulty, "--activate", "--accept-disabled", "--author", "flight-director", "--reason", "sensor failed")))

	process.Stop(os.Kill)
	process = s.up("--db", configured)
	if active := s.activeVersion(); active != chosen {
		t.Errorf("an unchanged file replaced %s by %s", chosen, active)
	}
	s.must(contains(s.run("db", "list", "--history"), "flight-director", "sensor failed"))

	process.Stop(syscall.SIGTERM)
	s.up("--db", editedCounter(t, `"0.5"`, `"1"`))
	s.ingest(readings(0, 1), "--live")
	s.must(s.shows("TEMP", "50"))
}
