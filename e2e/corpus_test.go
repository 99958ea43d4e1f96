package e2e

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// TestCorpus holds "decode" and the archive to the values that other decoders gave for real missions' packets.
func TestCorpus(t *testing.T) {
	t.Parallel()
	corpus := testkit.Shared(t, "corpus", "decode")
	cases, err := os.ReadDir(corpus)
	if err != nil || len(cases) == 0 {
		t.Fatalf("no cases in %s: %v", corpus, err)
	}
	for _, c := range cases {
		t.Run(c.Name(), func(t *testing.T) { checkCase(t, filepath.Join(corpus, c.Name())) })
	}
}

func checkCase(t *testing.T, dir string) {
	var about struct {
		Root    string
		Packets int
	}
	if err := json.Unmarshal(testkit.ReadFile(t, filepath.Join(dir, "case.json")), &about); err != nil {
		t.Fatal(err)
	}
	s := up(t, "--db", filepath.Join(dir, "xtce.xml"), "--root", about.Root)
	s.run("ingest", filepath.Join(dir, "packets.bin"), "--wait")

	table, err := gzip.NewReader(bytes.NewReader(testkit.ReadFile(t, filepath.Join(dir, "expected.csv.gz"))))
	s.must(err)
	expected, err := readSamples(table, "packet")
	s.must(err)
	checkDecode(s, dir, about.Root, expected)
	want, packets := map[string][]sample{}, map[string]bool{}
	for _, row := range expected {
		want[row.parameter] = append(want[row.parameter], row)
		packets[row.when] = true
	}
	// Some cases list values for only some of their packets.
	listsAll := len(packets) == about.Packets

	const namesPerQuery = 500
	for names := range slices.Chunk(slices.Sorted(maps.Keys(want)), namesPerQuery) {
		got := s.queryByName(names)
		for _, name := range names {
			if missing := firstMissing(want[name], got[name]); missing != nil {
				t.Fatalf("%s: the archive's %d samples lack %+v", name, len(got[name]), *missing)
			}
			if listsAll && len(got[name]) != len(want[name]) {
				t.Fatalf("%s: the archive has %d samples, want %d", name, len(got[name]), len(want[name]))
			}
		}
	}
}

func checkDecode(s *system, dir, root string, expected []sample) {
	output := s.run("decode", "--db", filepath.Join(dir, "xtce.xml"), "--root", root, "--format", "csv", filepath.Join(dir, "packets.bin"))
	rows, err := readSamples(bytes.NewReader(output), "packet")
	s.must(err)
	got := map[[2]string]sample{}
	for _, row := range rows {
		got[[2]string{row.when, path.Base(row.parameter)}] = row
	}
	for _, want := range expected {
		if row, found := got[[2]string{want.when, want.parameter}]; !found || !sameValue(want.raw, row.raw) || !sameValue(want.value, row.value) {
			s.t.Fatalf("decode gives %+v, want %+v", row, want)
		}
	}
}

func (s *system) queryByName(names []string) map[string][]sample {
	var flags []string
	for _, name := range names {
		flags = append(flags, "--parameter", name)
	}
	rows, err := s.query(flags...)
	s.must(err)
	byName := map[string][]sample{}
	for _, row := range rows {
		name := path.Base(row.parameter)
		byName[name] = append(byName[name], row)
	}
	return byName
}

// firstMissing returns the first of want that got does not hold in the same order.
func firstMissing(want, got []sample) *sample {
	for _, w := range want {
		at := slices.IndexFunc(got, func(g sample) bool { return sameValue(w.raw, g.raw) && sameValue(w.value, g.value) })
		if at < 0 {
			return &w
		}
		got = got[at+1:]
	}
	return nil
}

// sameValue allows for rounding where a float is wanted, and for nothing else.
func sameValue(want, got string) bool {
	if want == got {
		return true
	}
	w, wantErr := strconv.ParseFloat(want, 64)
	g, gotErr := strconv.ParseFloat(got, 64)
	isFloat := strings.ContainsAny(strings.TrimPrefix(want, "-"), ".+-n")
	return isFloat && wantErr == nil && gotErr == nil &&
		(w == g || math.IsNaN(w) && math.IsNaN(g) || math.Abs(w-g) <= 1e-9*math.Abs(w))
}
