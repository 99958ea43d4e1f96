package timecode

import (
	"fmt"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const (
	ccsdsName = "ccsds"
	unixName  = "unix"
)

// Epoch is the instant that a time code counts from. The zero value is the
// CCSDS epoch.
type Epoch struct {
	text string
	at   tai.Time
	// calendar is where a count without leap seconds starts, in Unix nanoseconds.
	calendar int64
}

// ParseEpoch reads a UTC date or time, or one of these names:
//
//	ccsds  1958-01-01T00:00:00 on the field's own scale
//	unix   1970-01-01T00:00:00 on the field's own scale
//	gps    1980-01-06T00:00:00 UTC
//	j2000  2000-01-01T12:00:00 TT, which is 11:58:55.816 UTC
func ParseEpoch(text string) (Epoch, error) {
	switch name := strings.ToLower(strings.TrimSpace(text)); name {
	case "", ccsdsName:
		return Epoch{}, nil
	case unixName:
		return Epoch{text: name}, nil
	case "gps":
		return epochAt(name, tai.GPSEpoch), nil
	case "j2000":
		return epochAt(name, tai.J2000), nil
	}
	at, err := tai.Parse(text)
	if err != nil {
		return Epoch{}, fmt.Errorf("epoch: %q is not ccsds, gps, j2000, unix or a date such as 2000-01-01T00:00:00Z", text)
	}
	return epochAt(at.String(), at), nil
}

func epochAt(text string, at tai.Time) Epoch {
	return Epoch{text: text, at: at, calendar: at.UTC().UnixNano()}
}

// String returns the text that ParseEpoch reads.
func (e Epoch) String() string {
	if e.text == "" {
		return ccsdsName
	}
	return e.text
}

// MarshalText implements encoding.TextMarshaler.
func (e Epoch) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (e *Epoch) UnmarshalText(text []byte) (err error) {
	*e, err = ParseEpoch(string(text))
	return err
}

// origin returns the field's epoch in nanoseconds since 1970 on its own scale.
func (f *Field) origin() int64 {
	switch {
	case f.Epoch.text == "":
		return int64(tai.CCSDSEpoch)
	case f.skipsLeapSeconds():
		return f.Epoch.calendar
	}
	return int64(f.Epoch.at)
}

// lastSecond is the start of the year 2262, in seconds since 1970.
const lastSecond = 9_214_646_400

// instant turns a count since the epoch into a time.
func (f *Field) instant(seconds, nanoseconds uint64) (tai.Time, bool) {
	origin := f.origin()
	if int64(seconds)+origin/second >= lastSecond {
		return 0, false
	}
	count := origin + int64(seconds*second+nanoseconds)
	if f.skipsLeapSeconds() {
		return tai.FromUTC(time.Unix(0, count)), true
	}
	return tai.Time(count), true
}

// elapsed is the inverse of instant, in nanoseconds.
func (f *Field) elapsed(t tai.Time) (uint64, bool) {
	count, origin := int64(t), f.origin()
	if f.skipsLeapSeconds() {
		count = t.UTC().UnixNano()
	}
	return uint64(count - origin), count >= origin
}

func inLeapSecond(t tai.Time) bool { return tai.FromUTC(t.UTC()) != t }
