package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os/exec"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// shows checks a parameter's current value.
func (s *system) shows(name, want string, flags ...string) error {
	answer, err := output(s.command(append([]string{"get", name, "--json"}, flags...)...))
	if err != nil {
		return err
	}
	var current struct {
		Values []struct{ Value json.RawMessage }
	}
	if err := json.Unmarshal(answer, &current); err != nil || len(current.Values) != 1 || string(current.Values[0].Value) != want {
		return fmt.Errorf("%s is not %s: %s", name, want, answer)
	}
	return nil
}

// outsideTool runs another project's client, or skips the test if it is not installed.
func outsideTool(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skipf("%s is not installed", name)
	}
	ctx, cancel := context.WithTimeout(t.Context(), commandTimeout)
	defer cancel()
	answer, err := output(exec.CommandContext(ctx, name, args...))
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func TestAlarmsAndCurrentValues(t *testing.T) {
	s := up(t, "--db", counterDatabase(t))

	// This playback is later and hotter than anything live, and must count for nothing.
	s.ingest(reading(1000, 200))
	// 40 degC is on the limit, and so good. Then come 40.5, 61, 61.5 and 20.5.
	s.ingest(slices.Concat(reading(-1, 100), reading(0, 101), reading(1, 142), reading(2, 143), reading(3, 61)), "--live")

	type change struct{ Level, Value string }
	type line struct{ Value change }
	want := []line{{change{"warning", "40.5"}}, {change{"critical", "61"}}, {change{"normal", "20.5"}}}
	if got := tail[line](s, "alarms", len(want)); !slices.Equal(got, want) {
		t.Errorf("the alarm changes are %v, want %v", got, want)
	}
	testkit.Eventually(t, func() error { return s.shows("TEMP", "20.5") })

	rows, err := s.query("--parameter", "TEMP", "--to", "2017-01-01T00:00:00Z")
	s.must(err)
	if want := []sample{
		{"2016-12-31T23:59:60Z", "/Counter/TEMP", "100", "40"}, {"2017-01-01T00:00:00Z", "/Counter/TEMP", "101", "40.5"},
	}; !slices.Equal(rows, want) {
		t.Errorf("around the leap second the archive has %v, want %v", rows, want)
	}

	servers := s.serversInUse()
	t.Run("kcat", func(t *testing.T) {
		read := func(topic, format string) []byte {
			return outsideTool(t, "kcat", "-C", "-q", "-b", servers.kafka, "-t", s.prefix+"."+topic, "-o", "beginning", "-c", "1", "-f", format)
		}
		if got, want := string(read("packets", "%k %s")), "sat/100 "+string(reading(-1, 100)); got != want {
			t.Errorf("the first packet is %q, want %q", got, want)
		}
		if err := contains(read("alarms", "%k %h %s"), "sat/100", "traceparent=00-", "/Counter/TEMP", "40.5"); err != nil {
			t.Error(err)
		}
	})
	t.Run("redis-cli", func(t *testing.T) {
		host, port, _ := net.SplitHostPort(servers.redis)
		if err := contains(outsideTool(t, "redis-cli", "-h", host, "-p", port, "HGET", s.prefix+":values:sat", "/Counter/TEMP"), "20.5"); err != nil {
			t.Error(err)
		}
	})
}

func TestLatePacketTakesItsPlaceInTime(t *testing.T) {
	s := up(t, "--db", counterDatabase(t))
	s.ingest(slices.Concat(readings(2, 4), readings(0, 2)), "--live")
	// The recorder's copy overlaps what came in real time.
	s.ingest(readings(1, 6))
	s.must(s.hasCounts(0, 6))
}
