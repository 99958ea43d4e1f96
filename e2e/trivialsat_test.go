package e2e

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestMissionWithoutPackets(t *testing.T) {
	example, address := filepath.Join(testkit.Root(t), "examples", "trivialsat"), freeAddress(t)
	database, capture := filepath.Join(example, "trivialsat.xml"), filepath.Join(example, "pass.bin")
	mission := strings.NewReplacer("127.0.0.1:10016", address, "trivialsat.xml", database).Replace(string(testkit.ReadFile(t, filepath.Join(example, "mission.yaml"))))
	s := up(t, testkit.WriteFile(t, "mission.yaml", mission))

	// The counts E0, DF, DC, D8, C8, BC, B4 and AA, at the tutorial's 0.125 V each.
	volts := []string{"28", "27.875", "27.5", "27", "25", "23.5", "22.5", "21.25"}
	hasVolts := func(samples []sample, want []string) error {
		var got []string
		for _, row := range samples {
			if row.parameter == "/TrivialSat/Battery1Voltage" {
				got = append(got, row.value)
			}
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("the voltages are %v, want %v", got, want)
		}
		return nil
	}
	offline, err := readSamples(bytes.NewReader(s.run("decode", "--db", database, capture)), "packet")
	s.must(err)
	s.must(hasVolts(offline, volts))

	// The bit synchroniser starts five bits early, and TCP cuts the stream where it likes.
	pass := testkit.ReadFile(t, capture)
	shifted := make([]byte, len(pass)+1)
	for i, b := range pass {
		shifted[i] |= b >> 5
		shifted[i+1] = b << 3
	}
	send(t, "tcp", address, shifted[:6], shifted[6:])

	type change struct{ Level, Value string }
	type line struct{ Value change }
	if got, want := tail[line](s, "alarms", 2), []line{{change{"warning", "23.5"}}, {change{"critical", "21.25"}}}; !slices.Equal(got, want) {
		t.Errorf("the alarm changes are %v, want %v", got, want)
	}
	testkit.Eventually(t, func() error { return s.shows("Battery1Temperature", "-3") })
	s.must(s.shows("BeaconStatus", `"Off"`))
	s.must(s.shows("Battery1Voltage", "21.25"))
	s.must(contains(s.run("tail", "packets", "--from-start", "--count", "1"), "trivialsat/Downlink"))
	testkit.Eventually(t, func() error {
		rows, _ := s.query("--parameter", "Battery1Voltage")
		return hasVolts(rows, volts)
	})

	s.run("ingest", capture, "--wait")
	again, err := s.command("ingest", capture, "--wait").CombinedOutput()
	s.must(err)
	s.must(contains(again, "already archived", "stream Downlink"))
	s.must(contains(s.run("reprocess", "--all", "--wait"), "16 packets"))
	rows, err := s.query("--parameter", "Battery1Voltage")
	s.must(err)
	s.must(hasVolts(rows, slices.Concat(volts, volts)))
	testkit.Eventually(t, func() error {
		if raw := s.run("query", "--packets"); !bytes.Equal(raw, slices.Concat(pass, pass)) {
			return fmt.Errorf("the archived frames are %x", raw)
		}
		return nil
	})
}
