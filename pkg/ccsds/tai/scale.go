package tai

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// Scale is a way of labelling instants. Only UTC has leap seconds.
type Scale string

// The scales.
const (
	UTC Scale = "utc"
	TAI Scale = "tai"
	// GPS is 19 s behind TAI.
	GPS Scale = "gps"
	// TT, which SPICE calls TDT, is 32.184 s ahead of TAI.
	TT Scale = "tt"
	// TDB, which SPICE calls ET, stays within 1.7 ms of TT. It follows SPICE's one-term model.
	TDB Scale = "tdb"
)

// ParseScale reads a scale's name in any case. It takes TDT and ET too.
func ParseScale(name string) (Scale, error) {
	switch s := Scale(strings.ToLower(strings.TrimSpace(name))); s {
	case UTC, TAI, GPS, TT, TDB:
		return s, nil
	case "tdt":
		return TT, nil
	case "et":
		return TDB, nil
	default:
		return "", fmt.Errorf("%q is not utc, tai, gps, tt or tdb", name)
	}
}

// Calendar returns what a clock on this scale shows at t.
func (s Scale) Calendar(t Time) time.Time {
	if s == UTC {
		return t.UTC()
	}
	return time.Unix(0, int64(t+s.ahead(t))).UTC()
}

// Instant is the inverse of Calendar.
func (s Scale) Instant(calendar time.Time) Time {
	if s == UTC {
		return FromUTC(calendar)
	}
	shown := Time(calendar.UnixNano())
	return shown - s.ahead(shown-s.ahead(shown))
}

// ahead is how far the scale is ahead of TAI.
func (s Scale) ahead(t Time) Time {
	const tt = 32184 * Time(time.Millisecond)
	switch s {
	case GPS:
		return -19 * second
	case TT:
		return tt
	case TDB: // with the constants of every NAIF leap-seconds kernel
		mean := 6.239996 + 1.99096871e-7*(float64(t)-float64(J2000))/1e9
		return tt + Time(math.Round(1.657e6*math.Sin(mean+1.671e-2*math.Sin(mean))))
	default:
		return 0
	}
}

// Parse is like the package's Parse, for a date and time on this scale.
func (s Scale) Parse(text string) (Time, error) {
	t, err := Parse(text)
	if err != nil || s == UTC {
		return t, err
	}
	calendar, inLeapSecond := t.split()
	if inLeapSecond {
		return 0, fmt.Errorf("time %q names second 60, which only UTC has", text)
	}
	return s.Instant(calendar), nil
}

// ASCIICode is a text form of CCSDS 301.0-B, 3.5.
type ASCIICode uint8

// The ASCII codes.
const (
	// ASCIIA has a month and a day: 2026-12-21T08:30:00.000Z.
	ASCIIA ASCIICode = iota
	// ASCIIB has a day of the year: 2026-355T08:30:00.000Z.
	ASCIIB
)

// Format writes t on this scale, rounded to 0 to 9 decimals. Only UTC ends in Z.
func (s Scale) Format(t Time, code ASCIICode, decimals int) string {
	decimals = min(max(decimals, 0), 9)
	t = t.Add(time.Duration(math.Pow10(9-decimals)) / 2)
	layout := "2006-01-02T15:04:"
	if code == ASCIIB {
		layout = "2006-002T15:04:"
	}
	calendar, end := s.Calendar(t), ""
	seconds := calendar.Second()
	if s == UTC {
		end = "Z"
		if _, inLeapSecond := t.split(); inLeapSecond {
			seconds++
		}
	}
	text := fmt.Sprintf("%s%02d.%09d", calendar.Format(layout), seconds, calendar.Nanosecond())
	return strings.TrimSuffix(text[:len(text)-9+decimals], ".") + end
}
