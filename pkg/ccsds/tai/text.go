package tai

import (
	"fmt"
	"strings"
	"time"
)

// secondsColumn is where the seconds start in "2006-01-02T15:04:05".
const secondsColumn = len("2006-01-02T15:04:")

// String gives t as UTC in RFC 3339, with as many decimals as it needs.
func (t Time) String() string { return string(t.AppendUTC(nil)) }

// AppendUTC appends the text that String returns.
func (t Time) AppendUTC(dst []byte) []byte {
	utc, inLeapSecond := t.split()
	start := len(dst)
	dst = utc.AppendFormat(dst, time.RFC3339Nano)
	if inLeapSecond {
		copy(dst[start+secondsColumn:], "60")
	}
	return dst
}

// MarshalText implements encoding.TextMarshaler.
func (t Time) MarshalText() ([]byte, error) { return t.AppendUTC(nil), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *Time) UnmarshalText(text []byte) (err error) {
	*t, err = Parse(string(text))
	return err
}

// Parse reads a UTC time with a calendar date (2026-12-21T08:30:00.5Z) or a
// day of year (2026-355T08:30:00.5Z), which are CCSDS ASCII codes A and B. The
// zone, the seconds or the whole time of day may be left out, and a space may
// stand for the T. Second 60 is accepted where there was a leap second.
func Parse(text string) (Time, error) {
	date, clock, _ := strings.Cut(strings.Replace(strings.ToUpper(strings.TrimSpace(text)), " ", "T", 1), "T")
	leap := len(clock) >= len("15:04:05") && clock[5:8] == ":60"
	if leap {
		clock = clock[:6] + "59" + clock[8:]
	}
	utc, ok := parseUTC(date, clock)
	if !ok {
		return 0, fmt.Errorf("%q is not a time; write it like 2026-12-21T08:30:00Z or 2026-355T08:30:00Z", text)
	}
	if year := utc.UTC().Year(); year < 1678 || year > 2261 {
		return 0, fmt.Errorf("time %q is outside the years 1678 to 2261", text)
	}
	t := FromUTC(utc)
	if leap {
		t += second
		if _, inLeapSecond := t.split(); !inLeapSecond {
			return 0, fmt.Errorf("time %q names second 60, but that minute had no leap second", text)
		}
	}
	return t, nil
}

func parseUTC(date, clock string) (time.Time, bool) {
	for _, dateLayout := range []string{"2006-01-02T", "2006-002T"} {
		for _, clockLayout := range []string{"15:04:05Z07:00", "15:04:05", "15:04Z07:00", "15:04", ""} {
			if t, err := time.Parse(dateLayout+clockLayout, date+"T"+clock); err == nil {
				return t, true
			}
		}
	}
	return time.Time{}, false
}
