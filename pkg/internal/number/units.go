package number

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

var unitSeconds = map[mdb.TimeUnit]float64{
	mdb.Picoseconds: 1e-12, mdb.Nanoseconds: 1e-9, mdb.Microseconds: 1e-6, mdb.Milliseconds: 1e-3,
	"": 1, mdb.Seconds: 1, mdb.Minutes: 60, mdb.Hours: 3600, mdb.Days: 86400,
}

// Seconds returns the length of a unit of time. Months and years have none.
func Seconds(unit mdb.TimeUnit) (seconds float64, ok bool) {
	seconds, ok = unitSeconds[unit]
	return seconds, ok
}

var durationForm = regexp.MustCompile(`^(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$`)

// JulianYear is 365.25 days, in seconds. It serves where no date says which year is meant.
const JulianYear = 365.25 * 86400

// ParseDuration reads an xs:duration, such as PT1M30S, as seconds.
func ParseDuration(text string) (seconds float64, ok bool) {
	parts := durationForm.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return 0, false
	}
	for i, unit := range [...]float64{JulianYear, JulianYear / 12, 86400, 3600, 60, 1} {
		if count, err := strconv.ParseFloat(parts[i+2], 64); err == nil {
			seconds, ok = seconds+float64(count*unit), true
		}
	}
	if parts[1] == "-" {
		return -seconds, ok
	}
	return seconds, ok
}
