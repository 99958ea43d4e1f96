package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// kernel dates the count 0 some seconds into 2017. That year began 6209.5 days
// after J2000, when terrestrial time was 69.184 s ahead of UTC.
func kernel(t *testing.T, late, rate float64) string {
	return testkit.WriteFile(t, "sat.tsc", fmt.Sprintf(`KPL/SCLK
\begindata
SCLK_DATA_TYPE_99 = ( 1 )
SCLK01_TIME_SYSTEM_99 = ( 2 )
SCLK01_N_FIELDS_99 = ( 2 )
SCLK01_MODULI_99 = ( 4294967296 256 )
SCLK01_OFFSETS_99 = ( 0 0 )
SCLK01_OUTPUT_DELIM_99 = ( 1 )
SCLK_PARTITION_START_99 = ( 0 )
SCLK_PARTITION_END_99 = ( 1099511627775 )
SCLK01_COEFFICIENTS_99 = ( %d %.3f %g )
\begintext
`, int64(newYear2017)*256, 6209.5*86400+69.184+late, rate))
}

func TestCorrelationsDatePacketsAndChangeLive(t *testing.T) {
	first, second := kernel(t, 10, 1.002), kernel(t, 100, 1)
	s := up(t, testkit.WriteFile(t, "mission.yaml", fmt.Sprintf(
		"spacecraft: [{name: sat, database: %q, clock: {file: %q, max_delay_seconds: 1e9}}]", counterDatabase(t), first)))
	expect := func(want string) {
		t.Helper()
		rows, err := s.query("--parameter", "COUNT")
		s.must(err)
		var got []string
		for _, row := range rows {
			got = append(got, row.value+"@"+strings.TrimPrefix(row.when, "2017-01-01T00:"))
		}
		if strings.Join(got, " ") != want {
			t.Fatalf("got %v, want %s", got, want)
		}
	}
	s.ingest(readings(0, 2), "--live")
	expect("0@00:10Z 1@00:11.002Z")

	s.run("time", "push", "--clock", second, "--activate")
	s.ingest(readings(2, 3), "--live")
	edited := strings.Replace(string(testkit.ReadFile(t, counterDatabase(t))), "degC", "Cel", 1)
	s.run("db", "push", "--activate", testkit.WriteFile(t, "counter.xml", edited))
	s.ingest(readings(3, 4), "--live")
	expect("0@00:10Z 1@00:11.002Z 2@01:42Z 3@01:43Z")

	s.run("reprocess", "--all", "--wait")
	expect("0@01:40Z 1@01:41Z 2@01:42Z 3@01:43Z")

	converted := filepath.Join(t.TempDir(), "SAT_SCLKSCET.00001")
	s.run("time", "convert", "--clock", first, "--as", "scet", "-o", converted)
	s.must(contains(s.run("time", "--clock", converted, fmt.Sprint(newYear2017+5, ".5")), "T00:00:15.511"))
}

func TestALeapSecondCanBeAdded(t *testing.T) {
	// NTP counts from 1900: these are 1972-01-01 and the days after each leap second, with one invented for 2030.
	table := "2272060800 10\n"
	for i, day := range []int{182, 366, 731, 1096, 1461, 1827, 2192, 2557, 2922, 3469, 3834, 4199, 4930, 5844, 6575, 6940, 7487,
		7852, 8217, 8766, 9313, 9862, 12419, 13515, 14792, 15887, 16437, 21185} {
		table += fmt.Sprintln(2272060800+int64(day)*86400, 11+i)
	}
	s, file := newSystem(t), testkit.WriteFile(t, "leap-seconds.list", table)
	s.must(contains(s.run("time", "--to", "tai", "2030-01-01T00:00:00Z"), "T00:00:37"))
	s.must(contains(s.run("time", "--leap-seconds", file, "--to", "tai", "2030-01-01T00:00:00Z"), "T00:00:38"))
	s.must(contains(s.run("time", "--leap-seconds", file, "--to", "tai", "2029-12-31T23:59:60Z"), "T00:00:37"))
}
