package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestKillsDuringCompactionAndReprocessing(t *testing.T) {
	t.Parallel()
	const step, rounds = 10_000, 4
	s := newSystem(t)
	args := []string{"--db", counterDatabase(t), "--compact-interval", "20ms"}
	merged := func() string {
		names, _ := filepath.Glob(filepath.Join(s.data, "archive/values/*/*/*/m*.parquet"))
		return strings.Join(names, " ")
	}
	for round := range rounds {
		process := s.up(args...)
		before := merged()
		// Each file repeats half of the one before, so there is always something to drop.
		s.ingest(readings(max(0, round*step-step/2), (round+1)*step), fmt.Sprint("--live=", round%2 == 0))
		if round > 0 {
			s.run("reprocess", "--all")
		}
		if round%2 == 1 {
			testkit.Eventually(t, func() error {
				if merged() == before {
					return errors.New("compaction has not begun")
				}
				return nil
			})
		}
		process.Stop(os.Kill)
		s.run("archive", "verify", "--data", s.data)
	}
	process := s.up(args...)
	testkit.Eventually(t, func() error { return s.hasCounts(0, rounds*step) })
	s.run("archive", "compact", "--data", s.data)
	s.must(s.hasCounts(0, rounds*step))
	if raw, want := s.run("query", "--packets"), readings(0, rounds*step); !bytes.Equal(raw, want) {
		t.Errorf("the raw packets have %d bytes, and differ from the %d that were sent", len(raw), len(want))
	}
	process.Stop(syscall.SIGTERM)
	s.run("archive", "compact", "--data", s.data)
	s.must(contains(s.run("archive", "verify", "--data", s.data, "--json"), fmt.Sprintf(`"rows":%d,`, rounds*step), `"problems":[]`))
}

// runExamples runs the docs' examples in an archive, and prints how many rows each gives.
const runExamples = `
import contextlib, io, sys, duckdb
for language, code in zip(sys.argv[1::2], sys.argv[2::2]):
    if language == "sql":
        rows = duckdb.sql(code).df()
        print("duckdb", len(rows), *("%.1f" % x for x in rows.get("x", [])[:1]))
    else:
        names = {}
        with contextlib.redirect_stdout(io.StringIO()):
            exec(code, names)
        rows = names["packets"]
        print("pandas", len(rows), "%.1f" % rows["/JPSS_Geolocation_Packets/ADGPSPOSX"].iloc[0])
print("raw", duckdb.sql("SELECT count(*) FROM 'packets/*/sat/*.parquet'").fetchall()[0][0])
`

func TestDuckDBAndPandasSeeEachPacketOnce(t *testing.T) {
	t.Parallel()
	python := os.Getenv("PERIGEE_PYTHON")
	if python == "" {
		t.Skip("PERIGEE_PYTHON does not name a Python with duckdb, pandas and pyarrow")
	}
	dir := testkit.Shared(t, "corpus", "decode", "jpss1")
	packets := testkit.ReadFile(t, filepath.Join(dir, "packets.bin"))
	s := newSystem(t)
	process := s.up("--db", filepath.Join(dir, "xtce.xml"))
	s.ingest(packets)
	s.ingest(packets, "--live")
	samples, err := s.query("--parameter", "ADGPSPOSX")
	s.must(err)
	process.Stop(syscall.SIGTERM)
	s.run("archive", "compact", "--data", s.data)

	const packetLength = 71
	count := len(packets) / packetLength
	var first float32
	if _, err := fmt.Sscan(samples[0].value, &first); err != nil || len(samples) != count {
		t.Fatalf("%d packets gave %d samples (%v)", count, len(samples), err)
	}
	args := []string{"-c", runExamples}
	manual := testkit.ReadFile(t, filepath.Join(testkit.Root(t), "docs", "archive.md"))
	for _, example := range regexp.MustCompile("(?s)```(sql|python)\n(.*?)```").FindAllStringSubmatch(string(manual), -1) {
		if strings.Contains(example[2], "values/") {
			args = append(args, example[1:]...)
		}
	}
	cmd := exec.CommandContext(t.Context(), python, args...)
	cmd.Dir = filepath.Join(s.data, "archive")
	got, err := output(cmd)
	s.must(err)
	if want := fmt.Sprintf("duckdb %d %.1f\npandas %[1]d %.1[2]f\nraw %[1]d\n", count, first); string(got) != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
