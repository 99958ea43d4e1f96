package tai_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func Example() {
	t := tai.CCSDSEpoch.Add(0x6EFAA524 * time.Second)
	fmt.Println(t.Add(-time.Second), t, t.Add(time.Second))
	// Output: 2016-12-31T23:59:59Z 2016-12-31T23:59:60Z 2017-01-01T00:00:00Z
}

func TestEpochs(t *testing.T) {
	for want, epoch := range map[string]tai.Time{
		"1980-01-06T00:00:00Z":     tai.GPSEpoch,
		"2000-01-01T11:58:55.816Z": tai.J2000,
	} {
		if got := epoch.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"2026-355T08:30:00.5":         "2026-12-21T08:30:00.5Z",
		"2026-12-21 08:30\r\n":        "2026-12-21T08:30:00Z",
		"2026-12-21":                  "2026-12-21T00:00:00Z",
		"2026-12-21t08:30:00+01:00":   "2026-12-21T07:30:00Z",
		"2016-366T23:59:60.25Z":       "2016-12-31T23:59:60.25Z",
		"1960-01-01T00:00:00.000001Z": "1960-01-01T00:00:00.000001Z",
	} {
		if got, err := tai.Parse(text); err != nil || got.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "noon", "2026-13-01", "2026-12-31T23:59:60Z", "9999-01-01"} {
		if got, err := tai.Parse(text); err == nil {
			t.Errorf("Parse(%q) = %v, want an error", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("2016-366T23:59:60.25Z")
	f.Add("2026-12-21 08:30+01:00")
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := tai.Parse(text)
		if err != nil {
			return
		}
		if again, err := tai.Parse(parsed.String()); err != nil || again != parsed {
			t.Errorf("%q reads as %v, which reads as %v, %v", text, parsed, again, err)
		}
	})
}
