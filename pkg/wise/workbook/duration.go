package workbook

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const maxDuration = 7 * 24 * time.Hour

var durationPart = regexp.MustCompile(`^(\d{1,9}(?:\.\d+)?|\.\d+) *([a-z]+)\.? *`)

var timeUnits = map[string]time.Duration{
	"ms": time.Millisecond, "msec": time.Millisecond, "millisecond": time.Millisecond,
	"s": time.Second, "sec": time.Second, "second": time.Second,
	"min": time.Minute, "minute": time.Minute, "h": time.Hour, "hr": time.Hour, "hour": time.Hour,
}

// isNone says whether free text stands for nothing.
func isNone(text string) bool {
	return slices.Contains([]string{"", "-", "0", "none", "n/a"}, strings.ToLower(text))
}

// parseDuration reads numbers with units, as in "1 min 30 s".
func parseDuration(text string) (total time.Duration, ok bool) {
	for text = strings.ToLower(text); text != "" || !ok; ok = true {
		match := durationPart.FindStringSubmatch(text)
		if match == nil {
			return 0, false
		}
		unit, known := timeUnits[match[2]]
		if !known && len(match[2]) > 2 {
			unit, known = timeUnits[strings.TrimSuffix(match[2], "s")]
		}
		number, err := strconv.ParseFloat(match[1], 64)
		if !known || err != nil || number*float64(unit) > float64(maxDuration-total) {
			return 0, false
		}
		total, text = total+time.Duration(number*float64(unit)+0.5), text[len(match[0]):]
	}
	return total, true
}
