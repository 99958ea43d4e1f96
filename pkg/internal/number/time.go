package number

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Months returns how many months a unit of the calendar has, and 0 for any other.
func Months(unit mdb.TimeUnit) int {
	switch unit {
	case mdb.Months:
		return 1
	case mdb.Years:
		return 12
	default:
		return 0
	}
}

// UnitText writes the unit of the raw or the engineering value, as in "m s^-2".
func UnitText(units []mdb.Unit, raw bool) string {
	var parts []string
	for _, unit := range units {
		if unit.Name == "" || raw != (unit.Form == "raw" || unit.Form == "uncalibrated") {
			continue
		}
		text := unit.Name
		if unit.Power != 1 && unit.Power != 0 {
			text += "^" + strconv.FormatFloat(unit.Power, 'g', -1, 64)
		}
		if factor, err := strconv.ParseFloat(unit.Factor, 64); unit.Factor != "" && (err != nil || factor != 1) {
			text = unit.Factor + " " + text
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

// Fraction returns what an author meant by a number: 0.001 is a thousandth,
// and the nearest float64 to a power of two is that power.
func Fraction(value float64) *big.Rat {
	if mantissa, _ := math.Frexp(value); mantissa == 0.5 {
		return new(big.Rat).SetFloat64(value)
	}
	if exact, ok := new(big.Rat).SetString(strconv.FormatFloat(value, 'g', -1, 64)); ok {
		return exact
	}
	return new(big.Rat)
}

// ParseEpoch reads TAI, GPS, J2000 or a date. An xs:date with a zone begins at midnight there.
func ParseEpoch(text string) (tai.Time, error) {
	switch strings.ToUpper(text) {
	case "TAI":
		return tai.CCSDSEpoch, nil
	case "GPS":
		return tai.GPSEpoch, nil
	case "J2000":
		return tai.J2000, nil
	}
	if at, err := time.Parse("2006-01-02Z07:00", text); err == nil {
		text = at.Format(time.RFC3339)
	}
	return tai.Parse(text)
}

// AddMonths stops at the end of a month that is too short for the day.
func AddMonths(start time.Time, months int) time.Time {
	at := start.AddDate(0, months, 0)
	if at.Day() != start.Day() {
		return at.AddDate(0, 0, -at.Day())
	}
	return at
}

// UnitSeconds takes a year as the Julian one of 365.25 days, and a month as a twelfth of that.
func UnitSeconds(unit mdb.TimeUnit) float64 {
	if seconds, fixed := Seconds(unit); fixed {
		return seconds
	}
	return float64(Months(unit)) * JulianYear / 12
}
