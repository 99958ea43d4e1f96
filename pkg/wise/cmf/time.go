package cmf

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// maxDelay keeps a delay or a window, in milliseconds, within 32 bits.
const maxDelay = 30 * 24 * time.Hour

const timeLayout = "2006-002T15:04:05"

var (
	timePattern  = regexp.MustCompile(`^\d{4}-\d{3}T\d\d:\d\d:\d\d(\.\d{1,3})?$`)
	delayPattern = regexp.MustCompile(`^(?:(\d{1,9}):)?(\d{1,9})(?:\.(\d{1,3}))?[Dd]$`)
)

// parseTime reads YYYY-DDDThh:mm:ss{.fff}, in UTC.
func parseTime(text string) (time.Time, error) {
	plain := strings.TrimSuffix(strings.ToUpper(text), "Z")
	if !timePattern.MatchString(plain) {
		return time.Time{}, fmt.Errorf("%q is not a time of the form YYYY-DDDThh:mm:ss{.fff}", text)
	}
	t, err := time.Parse(timeLayout, plain)
	if err != nil {
		return time.Time{}, fmt.Errorf("%q has a day, hour, minute or second out of range", text)
	}
	if t.Year() < 1970 || t.Year() > 2199 { // the queue counts nanoseconds in 64 bits
		return time.Time{}, fmt.Errorf("%q is not in the years 1970 to 2199", text)
	}
	return t, nil
}

func formatTime(t time.Time) string { return t.UTC().Format(timeLayout + ".999") }

// parseDelay reads {mm:}ss{.fff}D.
func parseDelay(text string) (time.Duration, error) {
	parts := delayPattern.FindStringSubmatch(text)
	if parts == nil {
		return 0, fmt.Errorf("%q is not a delay of the form {mm:}ss{.fff}D, such as 5D or 1:30.5D", text)
	}
	// The pattern leaves only short runs of digits, or nothing.
	minutes, _ := strconv.ParseInt("0"+parts[1], 10, 64)
	seconds, _ := strconv.ParseInt(parts[2], 10, 64)
	milliseconds, _ := strconv.ParseInt((parts[3] + "000")[:3], 10, 64)
	if parts[1] != "" && seconds > 59 {
		return 0, fmt.Errorf("the delay %q has minutes, so its seconds must be 0 to 59", text)
	}
	milliseconds += (minutes*60 + seconds) * 1000
	if milliseconds > maxDelay.Milliseconds() {
		return 0, fmt.Errorf("the delay %q is longer than 30 days", text)
	}
	return time.Duration(milliseconds) * time.Millisecond, nil
}

// parseTiming reads a record's time field.
func parseTiming(text string) (t Timing, err error) {
	switch {
	case text == "" || text == "0" || text == "'0'":
	case strings.IndexByte(text, '-') > 0:
		t.At, err = parseTime(text)
	default:
		t.Delay, err = parseDelay(text)
	}
	return t, err
}

// field is the time as a record gives it.
func (t Timing) field() string {
	switch {
	case !t.At.IsZero():
		return formatTime(t.At)
	case t.Delay == 0:
		return "0"
	}
	return strconv.FormatFloat(float64(t.Delay.Milliseconds())/1000, 'f', -1, 64) + "D"
}
