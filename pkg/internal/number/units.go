package number

import "github.com/perigee-ground/perigee/pkg/mdb"

var unitSeconds = map[mdb.TimeUnit]float64{
	mdb.Picoseconds: 1e-12, mdb.Nanoseconds: 1e-9, mdb.Microseconds: 1e-6, mdb.Milliseconds: 1e-3,
	"": 1, mdb.Seconds: 1, mdb.Minutes: 60, mdb.Hours: 3600, mdb.Days: 86400,
}

// Seconds returns the length of a unit of time. Months and years have none.
func Seconds(unit mdb.TimeUnit) (seconds float64, ok bool) {
	seconds, ok = unitSeconds[unit]
	return seconds, ok
}
