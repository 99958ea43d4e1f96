package sclk_test

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

// icdRows are those of the ICD's example, as it prints them.
const icdRows = "000000000000. 1980-001T00:00:00.000 51.184 01.000000000\n0747185000000. 2003-247T23:23:07.000 64.184 00.999996741\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func Example() {
	clock := must((&sclk.Source{Text: icdRows}).Open())
	fmt.Println(clock.Time(must(clock.Parse("747186000"))))
	// Output: 2003-09-04T23:39:46.996741Z <nil>
}

func TestConversionsAgreeWithSPICE(t *testing.T) {
	table := string(testkit.ReadFile(t, testkit.Shared(t, "link/time/sclk_conversions.csv")))
	script := "import spiceypy as s\ns.furnsh(" + strconv.Quote(testkit.Shared(t, "link/time/naif0012.tls")) + ")\n"
	var clock, scet *sclk.Clock
	var loaded string
	for _, line := range strings.Fields(table)[1:] {
		row := strings.Split(line, ",")
		if loaded != row[0]+row[1] {
			source := must(sclk.ReadSource(testkit.Shared(t, "link/time", row[0])))
			source.ID, loaded = must(strconv.Atoi(row[1])), row[0]+row[1]
			clock = must(source.Open())
			script += fmt.Sprintf("s.furnsh(%q)\n", testkit.WriteFile(t, "out.tsc", must(clock.Kernel(0))))
			scet = must((&sclk.Source{Text: string(clock.SCET(sclk.Label{}))}).Open())
			// Galileo has a jump of 21 s between two thousandths of its count, which the format cannot place.
			if d := clock.Differences(scet); d > 10*time.Millisecond && clock.ID != -77 {
				t.Errorf("%s: as SCLK-SCET it differs by %v", loaded, d)
			}
		}
		got := must(clock.Time(must(clock.Parse(row[2]))))
		if got.Sub(must(tai.Parse(row[5]))).Abs() > time.Microsecond {
			t.Errorf("%s: got %v", line, got)
		}
		script += fmt.Sprintf("assert abs(s.scs2e(%s, %q) - %s) < 1e-6\n", row[1], row[2], row[4])
	}
	python := os.Getenv("PERIGEE_PYTHON")
	if python == "" {
		t.Skip("PERIGEE_PYTHON does not name a Python with spiceypy")
	}
	if out, err := exec.CommandContext(t.Context(), python, testkit.WriteFile(t, "check.py", script)).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}

func TestResetsAreToldApartByReceiveTime(t *testing.T) {
	dater := must((&sclk.Source{Text: "0.0 2020-001T00:00:00 69.184 1\n5000.0 2020-001T01:23:20 69.184 1\n0.0 2020-002T00:00:00 69.184 1"}).Dater())
	day1 := must(tai.Parse("2020-001T00:01:40"))
	day2 := day1.Add(24 * time.Hour)
	for _, c := range []struct {
		received, want tai.Time
		doubt          sclk.Doubt
	}{{day1, day1, sclk.Sound}, {day2, day2, sclk.Sound}, {0, day2, sclk.Ambiguous}, {day1.Add(time.Hour), day1, sclk.Behind}, {day1.Add(-time.Hour), day1, sclk.Ahead}} {
		allocations := testing.AllocsPerRun(5, func() {
			if got, doubt := dater.Date(100*time.Second, c.received, true); got != c.want || doubt != c.doubt {
				t.Errorf("%+v: got %v, %d", c, got, doubt)
			}
		})
		if allocations > 0 {
			t.Errorf("%v allocations", allocations)
		}
	}
}

func TestFitPassesOverLatePackets(t *testing.T) {
	var points []sclk.Point
	for i := range time.Duration(300) {
		points = append(points, sclk.Point{Shown: (50 + i) * time.Second, Received: tai.J2000.Add(i*(time.Second+5000) + time.Second + i%4/3*(i+1)*time.Millisecond)})
	}
	if f := must(sclk.Fit(points, time.Second)); f.Late != 75 || f.Count != 50 || f.At.Sub(tai.J2000).Abs() > 100 || fmt.Sprintf("%.9f", f.Rate) != "1.000005000" {
		t.Errorf("%+v", f)
	}
}

func FuzzParsers(f *testing.F) {
	kernel := must(must((&sclk.Source{Text: icdRows, Settings: sclk.Settings{ID: 1}}).Open()).Kernel(0))
	for _, seed := range []string{icdRows, string(kernel), "2272060800 10", "5,2020-001"} {
		f.Add(seed, "1/5.1")
	}
	f.Fuzz(func(_ *testing.T, text, reading string) {
		_, _ = tai.ParseLeapTable("", []byte(text))
		_, _ = sclk.ParsePoints("", []byte(text))
		if clock, err := (&sclk.Source{Text: text}).OpenFor(reading); err == nil {
			r, _ := clock.Parse(reading)
			at, _ := clock.Time(r)
			_, _ = clock.Reading(at)
			clock.SCET(sclk.Label{})
		}
	})
}
