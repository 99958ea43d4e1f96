package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/client"
)

// runPython runs the Python of .ci/peers.txt in a folder, whose modules it can import.
func runPython(t *testing.T, folder string, args ...string) string {
	t.Helper()
	python := os.Getenv("PERIGEE_PYTHON")
	if python == "" {
		t.Skip("PERIGEE_PYTHON does not name a Python with the packages of .ci/peers.txt")
	}
	cmd := exec.CommandContext(t.Context(), python, args...)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "PYTHONPATH="+folder)
	got, err := output(cmd)
	if err != nil {
		t.Fatal(err)
	}
	return string(got)
}

// pythonValues runs the example as its README does, and returns the cells of its lines.
func pythonValues(t *testing.T, args ...string) (rows [][]string) {
	t.Helper()
	folder, proto := t.TempDir(), filepath.Join(testkit.Root(t), "proto")
	schemas, _ := filepath.Glob(filepath.Join(proto, "perigee", "v1", "*.proto"))
	runPython(t, folder, append([]string{"-m", "grpc_tools.protoc", "-I", proto, "--python_out=."}, schemas...)...)
	script := filepath.Join(testkit.Root(t), "examples", "python", "parameters.py")
	for line := range strings.Lines(runPython(t, folder, append([]string{script, "--from-start"}, args...)...)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows
}

func (d flyingDemo) testPython(t *testing.T) {
	var status struct{ Kafka string }
	if err := d.JSON(t.Context(), http.MethodGet, "/api/v1/status", nil, nil, &status); err != nil {
		t.Fatal(err)
	}
	rows := pythonValues(t, status.Kafka, "--count", "6")
	if !slices.ContainsFunc(rows, func(row []string) bool { return strings.HasSuffix(row[2], "/BUS_VOLTAGE") && row[4] == "V" }) {
		t.Fatalf("no bus voltage in %q", rows)
	}
	archived := map[string]client.Sample{}
	for _, sample := range d.archived(t, "*") {
		archived[sample.PacketID+sample.Parameter] = sample
	}
	for _, row := range rows {
		want, found := archived[row[1]+row[2]]
		text := fmt.Sprint(want.Value)
		same := strings.EqualFold(row[3], text) || strings.HasPrefix(row[3], "b'") || strings.HasPrefix(row[3], `b"`)
		if number, isNumber := want.Value.(json.Number); isNumber {
			wanted, _ := number.Float64()
			got, err := strconv.ParseFloat(row[3], 64)
			same = err == nil && float32(got) == float32(wanted)
		} else if at, err := time.Parse(time.RFC3339Nano, text); err == nil {
			const taiMinusUTC = 37 * time.Second
			same = row[3] == strconv.FormatInt(at.Add(taiMinusUTC).UnixNano(), 10)
		}
		if !found || !same || row[4] != want.Unit {
			t.Errorf("Python read %q, and the archive has %+v", row, want)
		}
	}
}

const runQuery = `
import duckdb, sys
query = open(sys.argv[1]).read().strip().rstrip(";")
print(*duckdb.sql(f"SELECT sum(samples), min(lowest), max(highest) FROM ({query})").fetchall()[0])
`

// testDuckDB gives the demo's packets to a Perigee that it can stop, so that all rows are in files.
func (d flyingDemo) testDuckDB(t *testing.T) {
	s, examples := newSystem(t), filepath.Join(testkit.Root(t), "examples")
	packets, _, err := d.get(t, "/api/v1/spacecraft/wise/packets")
	s.must(err)
	process := s.up(testkit.WriteFile(t, "mission.yaml", fmt.Sprintf(
		"spacecraft: [{name: wise, database: %q, time: VEHICLE_TIME}]", filepath.Join(examples, "wise", "wise.xml"))))
	s.ingest(packets)
	samples, err := s.query("--parameter", "BUS_VOLTAGE")
	s.must(err)
	process.Stop(syscall.SIGTERM)
	var volts []float64
	for _, sample := range samples {
		number, err := strconv.ParseFloat(sample.value, 64)
		s.must(err)
		volts = append(volts, number)
	}

	var count int
	var lowest, highest float64
	answer := runPython(t, filepath.Join(s.data, "archive"), "-c", runQuery, filepath.Join(examples, "duckdb", "bus_voltage.sql"))
	_, err = fmt.Sscan(answer, &count, &lowest, &highest)
	s.must(err)
	if count != len(volts) || math.Abs(lowest-slices.Min(volts))+math.Abs(highest-slices.Max(volts)) > 1e-5 {
		t.Errorf("DuckDB gives %s for %v", answer, volts)
	}
}

// grafanaTarget is a query of the Infinity data source.
type grafanaTarget struct {
	URL     string
	Options struct{ Params []struct{ Key, Value string } } `json:"url_options"`
	Root    string                                         `json:"root_selector"`
	Columns []struct{ Selector, Type string }
}

// testGrafana makes the requests that the dashboard's panels make. It does not run Grafana.
func (d flyingDemo) testGrafana(t *testing.T) {
	var dashboard struct {
		Templating struct {
			List []struct{ Name, Query string }
		}
		Panels []struct{ Targets []grafanaTarget }
	}
	file := testkit.ReadFile(t, filepath.Join(testkit.Root(t), "examples", "grafana", "dashboard.json"))
	if err := json.Unmarshal(file, &dashboard); err != nil || len(dashboard.Panels) == 0 {
		t.Fatalf("%d panels, %v", len(dashboard.Panels), err)
	}
	const iso = "2006-01-02T15:04:05.000Z"
	now := time.Now().UTC()
	variables := map[string]string{"__from:date:iso": now.Add(-time.Hour).Format(iso), "__to:date:iso": now.Format(iso)}
	for _, variable := range dashboard.Templating.List {
		variables[variable.Name] = variable.Query
	}
	expand := func(text string) string { return os.Expand(text, func(name string) string { return variables[name] }) }
	for _, panel := range dashboard.Panels {
		target, query := panel.Targets[0], url.Values{}
		for _, p := range target.Options.Params {
			query.Add(p.Key, expand(p.Value))
		}
		var answer any
		if err := client.New(d.url, client.WithToken("any")).JSON(t.Context(), http.MethodGet, expand(target.URL), query, nil, &answer); err != nil {
			t.Fatal(err)
		}
		for step := range strings.SplitSeq(target.Root, ".") {
			key, first := strings.CutSuffix(step, "[0]")
			if answer = answer.(map[string]any)[key]; first {
				answer = answer.([]any)[0]
			}
		}
		for _, column := range target.Columns {
			if !slices.ContainsFunc(answer.([]any), func(row any) bool { return grafanaType(row.(map[string]any)[column.Selector]) == column.Type }) {
				t.Errorf("%s has no %s in the column %s", target.URL, column.Type, column.Selector)
			}
		}
	}
}

func grafanaType(cell any) string {
	switch cell := cell.(type) {
	case json.Number:
		return "number"
	case string:
		if _, err := time.Parse(time.RFC3339Nano, cell); err == nil {
			return "timestamp"
		}
		return "string"
	default:
		return ""
	}
}
