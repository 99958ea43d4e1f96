package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// played returns the samples of a replay's records, as name=value, and each end mark.
func played(s *system, lines []byte) string {
	var all []string
	for line := range bytes.Lines(lines) {
		var record struct {
			Reason string
			Value  struct {
				Samples []struct {
					Parameter string
					Value     any
				}
			}
		}
		s.must(json.Unmarshal(line, &record))
		for _, sample := range record.Value.Samples {
			all = append(all, fmt.Sprint(strings.TrimPrefix(sample.Parameter, "/Counter/"), "=", sample.Value))
		}
		if record.Reason != "" {
			all = append(all, record.Reason)
		}
	}
	return strings.Join(all, " ")
}

func TestReplayIsAStreamOfItsOwn(t *testing.T) {
	s := up(t, "--db", counterDatabase(t))
	const hot = 200 // 90 degC, which is critical
	s.ingest(slices.Concat(readings(0, 2), reading(2, hot), readings(3, 6)))
	others := func() []byte {
		return slices.Concat(s.run("tail", "parameters", "--no-follow"), s.run("tail", "alarms", "--no-follow"), s.run("query", "*"))
	}
	before := others()
	span := []string{"replay", "--from", "2017-01-01T00:00:01", "--to", "2017-01-01T00:00:03", "-p", "COUNT", "-p", "TEMP"}
	const want = "COUNT=1 TEMP=20 COUNT=2 TEMP=90 COUNT=3 TEMP=20"

	start := time.Now()
	if got := played(s, s.run(append(span, "--speed", "4", "--follow")...)); got != want {
		t.Errorf("played %s, want %s", got, want)
	}
	if took := time.Since(start); took < 500*time.Millisecond {
		t.Errorf("2 s at speed 4 were over in %v", took)
	}

	id := strings.TrimSpace(string(s.run(append(span, "--speed", "0.001")...)))
	s.run("tail", "replay", "--stream", id, "--from-start", "--count", "1")
	s.must(contains(s.run("replay", "pause", id), "paused"))
	s.must(contains(s.run("replay", "speed", id, "max"), "paused", "max", "2017-01-01T00:00:01"))
	s.run("replay", "resume", id)
	if got := played(s, s.run("tail", "replay", "--stream", id, "--from-start")); got != want+" finished" {
		t.Errorf("played %s, want %s and the end", got, want)
	}

	s.run("replay", "stop", strings.TrimSpace(string(s.run("replay", "--paused"))))
	s.must(contains(s.run("replay", "list"), id, "finished", "stopped"))
	if after := others(); !bytes.Equal(before, after) {
		t.Errorf("the replays changed\n%s\nto\n%s", before, after)
	}
}

var versionName = regexp.MustCompile(`\b[0-9a-f]{16}\b`)

// pushEdited gives the spacecraft a version, and returns the file and the version's name.
func (s *system) pushEdited(path string, edits ...string) (file, version string) {
	file = testkit.WriteFile(s.t, "edited.xml", testkit.Edit(s.t, string(testkit.ReadFile(s.t, path)), edits...))
	return file, versionName.FindString(string(s.run("db", "push", file)))
}

func TestReprocessingSurvivesAKill(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	process := s.up("--db", counterDatabase(t))
	s.ingest(readings(0, 5))
	_, version := s.pushEdited(counterDatabase(t), `coefficient="-10"`, `coefficient="-5"`)
	s.must(contains(s.run("reprocess", "--from", "2017-01-01T00:00:01", "--to", "2017-01-01T00:00:02", "--database", version[:8],
		"--author", "flight-director", "--wait"), "2 packets gave 12 values", version))
	check := func() error {
		rows, err := s.query("TEMP")
		var values []string
		for _, row := range rows {
			values = append(values, row.value)
		}
		if got := strings.Join(values, " "); err == nil && got != "20 25 25 20 20" {
			err = fmt.Errorf("the temperatures are %s", got)
		}
		return err
	}
	s.must(check())
	testkit.Eventually(t, func() error {
		return contains(s.run("tail", "events", "--no-follow"), "reprocess.started", "reprocess.finished", "flight-director")
	})
	process.Stop(os.Kill)
	s.up("--db", counterDatabase(t))
	testkit.Eventually(t, check)
	s.must(contains(s.run("reprocess", "list"), "finished", "flight-director", version))
	if _, err := output(s.command("reprocess", "--all", "--database", "0123456789")); err == nil {
		t.Error("a version that was never pushed was taken")
	}
}

func TestReprocessingEqualsOfflineDecoding(t *testing.T) {
	database, packets := testkit.Shared(t, "corpus", "decode", "jpss1", "xtce.xml"), testkit.Shared(t, "corpus", "decode", "jpss1", "packets.bin")
	s := up(t, "--db", database)
	s.run("ingest", packets, "--wait")
	before := s.run("query", "*")
	s.run("reprocess", "--all", "--wait")
	if !bytes.Equal(before, s.run("query", "*")) {
		t.Fatal("reprocessing with the same version changed the answer")
	}

	edited, version := s.pushEdited(database, `"ADCFAQ4" parameterTypeRef="ADCFAQ_Type"`, `"Q4" parameterTypeRef="MSEC_Type"`,
		`parameterRef="ADCFAQ4"`, `parameterRef="Q4"`)
	s.run("reprocess", "--all", "--database", version, "--wait")
	values := func(table []byte, when string) []sample {
		rows, err := readSamples(bytes.NewReader(table), when)
		s.must(err)
		for i := range rows {
			rows[i].when = ""
		}
		return rows
	}
	got, want := values(s.run("query", "*"), "time"), values(s.run("decode", "--db", edited, packets, "--format", "csv"), "packet")
	if !slices.Equal(got, want) || slices.Equal(got, values(before, "time")) {
		t.Errorf("the archive's %d samples are not the %d of the edited database", len(got), len(want))
	}
}

func TestANewClockMovesValuesOutOfTheRange(t *testing.T) {
	s := up(t, "--db", counterDatabase(t))
	s.ingest(readings(0, 4))
	// Packet n has the count 1861920037+n, so this dates it 37+n seconds after one o'clock.
	clock := testkit.WriteFile(t, "clock.coeff", "* SCLK0 SCET0 DUT SCLKRATE\n 1861920000.000 2017-001T01:00:00.000 69.184 1.000000000\n")
	s.run("reprocess", "--from", "2017-01-01T00:00:02", "--to", "2017-01-01T00:00:10", "--clock", clock, "--wait")
	s.must(s.hasCounts(0, 4))
	s.must(s.hasCounts(0, 2, "--to", "2017-01-01T00:59"))
	s.must(s.hasCounts(2, 4, "--from", "2017-01-01T01:00:38.999", "--to", "2017-01-01T01:00:40.001"))
	if _, err := output(s.command("reprocess", "--all", "--clock", counterDatabase(t))); err == nil || !strings.Contains(err.Error(), "counter.xml") {
		t.Errorf("a file that is no correlation gave %v", err)
	}
}

func TestReprocessingKeepsSettingsInTheirPlace(t *testing.T) {
	s := up(t, "--db", testkit.WriteFile(t, "gain.xml", testkit.Edit(t, string(testkit.ReadFile(t, counterDatabase(t))),
		"</ParameterSet>", `<Parameter name="GAIN" parameterTypeRef="U5" initialValue="0"><ParameterProperties dataSource="local"/></Parameter></ParameterSet>`,
		"</DefaultCalibrator>", `</DefaultCalibrator><ContextCalibratorList><ContextCalibrator><ContextMatch><Comparison parameterRef="GAIN" value="1"/></ContextMatch>`+
			`<Calibrator><PolynomialCalibrator><Term coefficient="2" exponent="1"/></PolynomialCalibrator></Calibrator></ContextCalibrator></ContextCalibratorList>`)))
	s.ingest(readings(0, 2))
	s.run("set", "GAIN", "1")
	s.ingest(readings(2, 3))
	s.ingest(readings(3, 4), "--live")
	before := s.run("query", "*")
	s.must(contains(before, "TEMP,60,20,", "TEMP,60,120,", "GAIN,1,1,"))
	s.run("reprocess", "--all", "--wait")
	if after := s.run("query", "*"); !bytes.Equal(before, after) {
		t.Errorf("reprocessing changed\n%s\nto\n%s", before, after)
	}
}
