package decode_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A mission is a case of the reference corpus.
type mission struct {
	dir     string
	plan    *decode.Plan
	packets [][]byte
}

func missionNames(t testing.TB) []string {
	entries, err := os.ReadDir(testkit.Shared(t, "corpus", "decode"))
	if err != nil || len(entries) == 0 {
		t.Fatalf("no cases in the corpus: %v", err)
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func loadMission(t testing.TB, name string) mission {
	m := mission{dir: testkit.Shared(t, "corpus", "decode", name)}
	m.plan = compile(t, string(testkit.ReadFile(t, filepath.Join(m.dir, "xtce.xml"))), decode.Options{})
	splitter := packet.NewSplitter(0, func(p []byte) { m.packets = append(m.packets, bytes.Clone(p)) })
	if _, err := splitter.Write(testkit.ReadFile(t, filepath.Join(m.dir, "packets.bin"))); err != nil {
		t.Fatal(err)
	}
	splitter.Flush()
	return m
}

// expected returns a peer's rows: packet, parameter, raw and value.
func (m *mission) expected(t *testing.T) [][]string {
	unzipped, err := gzip.NewReader(bytes.NewReader(testkit.ReadFile(t, filepath.Join(m.dir, "expected.csv.gz"))))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(unzipped).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	return rows[1:]
}

func agrees(got, want string, tolerance float64) bool {
	if got == want {
		return true
	}
	a, errA := strconv.ParseFloat(got, 64)
	b, errB := strconv.ParseFloat(want, 64)
	isFloat := strings.ContainsAny(want, ".n") || strings.Contains(want, "e-") || strings.Contains(want, "e+")
	return errA == nil && errB == nil && isFloat && (a == b || math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b))
}

func TestCorpus(t *testing.T) {
	for _, name := range missionNames(t) {
		t.Run(name, func(t *testing.T) {
			m := loadMission(t, name)
			rows, decoder := m.expected(t), m.plan.NewDecoder()
			var values record.Values
			for i, p := range m.packets {
				outcome := decoder.Decode(p, 0, &values)
				if len(rows) == 0 || rows[0][0] != strconv.Itoa(i) {
					continue
				}
				if outcome.Result != decode.Complete && outcome.Result != decode.Long {
					t.Errorf("packet %d: %v", i, outcome)
				}
				got := map[string][2]string{}
				for _, sample := range values.Samples(m.plan.Dictionary()) {
					got[shortName(sample)] = [2]string{string(sample.Raw.AppendText(nil)), string(sample.AppendValue(nil))}
				}
				for ; len(rows) > 0 && rows[0][0] == strconv.Itoa(i); rows = rows[1:] {
					row := rows[0]
					if have := got[row[1]]; !agrees(have[0], row[2], 0) || !agrees(have[1], row[3], 1e-12) {
						t.Fatalf("got %q, want %q", have, row)
					}
				}
			}
			if len(rows) > 0 {
				t.Errorf("%d rows are left, from %q", len(rows), rows[0])
			}
			decodeAll := func() {
				for _, p := range m.packets {
					decoder.Decode(p, 0, &values)
				}
			}
			if allocations := testing.AllocsPerRun(1, decodeAll); allocations != 0 {
				t.Errorf("%v allocations in %d packets", allocations, len(m.packets))
			}
		})
	}
}

// A packet that is cut short is decoded field by field, and a whole one in
// passes, so this holds the two ways equal.
func TestCutPacketGivesAPrefix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range missionNames(t) {
		m := loadMission(t, name)
		for range 40 {
			p := m.packets[random.IntN(len(m.packets))]
			var whole, part record.Values
			m.plan.NewDecoder().Decode(p, 0, &whole)
			cut := len(p) - 1 - random.IntN(min(len(p), 1<<random.IntN(12)))
			m.plan.NewDecoder().Decode(p[:cut], 0, &part)
			want, got := describe(m.plan, &whole), describe(m.plan, &part)
			if len(got) > len(want) || fmt.Sprint(got) != fmt.Sprint(want[:len(got)]) {
				t.Fatalf("%s: %d of %d bytes give\n%q\nwhich does not start\n%q", name, cut, len(p), got, want)
			}
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, name := range missionNames(b) {
		b.Run(name, func(b *testing.B) {
			m := loadMission(b, name)
			decoder, samples := m.plan.NewDecoder(), 0
			var values record.Values
			for b.Loop() {
				for _, p := range m.packets {
					decoder.Decode(p, 0, &values)
					samples += len(values.IDs)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(samples), "ns/value")
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(m.packets)), "ns/packet")
		})
	}
}
