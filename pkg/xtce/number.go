package xtce

import (
	"encoding/hex"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// maxCount bounds sizes and counts, so that they fit an int anywhere.
const maxCount = math.MaxInt32

// parseInteger reads decimal, 0x, 0o and 0b. A leading zero does not mean
// octal. A value above 2^63-1 gives its bit pattern, and sets wide.
func parseInteger(text string) (value int64, wide, ok bool) {
	digits, negative := strings.CutPrefix(text, "-")
	if !negative {
		digits = strings.TrimPrefix(digits, "+")
	}
	base := 10
	if len(digits) > 2 && digits[0] == '0' {
		if i := strings.IndexByte("xXoObB", digits[1]); i >= 0 {
			base, digits = [...]int{16, 8, 2}[i/2], digits[2:]
		}
	}
	magnitude, err := strconv.ParseUint(digits, base, 64)
	if negative {
		return -int64(magnitude), false, err == nil && magnitude <= 1<<63
	}
	return int64(magnitude), magnitude > math.MaxInt64, err == nil
}

func parseFloat(text string) (float64, bool) {
	if value, err := strconv.ParseFloat(text, 64); err == nil {
		return value, !math.IsNaN(value) && !strings.Contains(text, "_")
	}
	value, wide, ok := parseInteger(text)
	if wide {
		return float64(uint64(value)), ok
	}
	return float64(value), ok
}

// toBits reads a signed or unsigned 64-bit integer.
func (e element) toBits(name, text string) (value int64, wide bool) {
	text = strings.TrimSpace(text)
	if value, wide, ok := parseInteger(text); ok {
		return value, wide
	}
	if f, ok := parseFloat(text); ok && f == math.Trunc(f) && math.Abs(f) < 1<<53 {
		e.warnf("spelling", "%s %q of <%s> is not written as an integer, and is read as %d", name, text, e.Name(), int64(f))
		return int64(f), false
	}
	e.faultf("value", "%s %q of <%s> is not an integer of at most 64 bits", name, text, e.Name())
	return 0, false
}

func (e element) toInteger(name, text string, low, high int64) int64 {
	value, wide := e.toBits(name, text)
	if (wide || value < low || value > high) && !e.isDisabled() {
		e.faultf("value", "%s %s of <%s> is not between %d and %d", name, strings.TrimSpace(text), e.Name(), low, high)
	}
	return value
}

func (e element) isDisabled() bool { return e.disabled != nil && *e.disabled }

func (e element) toFloat(name, text string) float64 {
	value, ok := parseFloat(strings.TrimSpace(text))
	if !ok {
		e.faultf("value", "%s %q of <%s> is not a number", name, text, e.Name())
	}
	return value
}

// integer reads an attribute that must be at least low.
func (e element) integer(name string, otherwise, low int) int {
	if text, ok := e.attr(name); ok {
		return int(e.toInteger(name, text, int64(low), maxCount))
	}
	return otherwise
}

// float reads an attribute that must be finite.
func (e element) float(name string, otherwise float64) float64 {
	text, ok := e.attr(name)
	if !ok {
		return otherwise
	}
	value := e.toFloat(name, text)
	if math.IsInf(value, 0) {
		e.faultf("value", "%s of <%s> is infinite", name, e.Name())
	}
	return value
}

func (e element) optionalFloat(name string) *float64 {
	if text, ok := e.attr(name); ok {
		return new(e.toFloat(name, text))
	}
	return nil
}

// toBytes reads hexBinary, and returns nil for an empty text.
func (e element) toBytes(name, text string) []byte {
	digits := strings.TrimPrefix(strings.ToLower(strings.Join(strings.Fields(text), "")), "0x")
	if len(digits)%2 == 1 {
		digits = "0" + digits
	}
	data, err := hex.DecodeString(digits)
	if err != nil {
		e.faultf("value", "%s %q of <%s> is not hexadecimal", name, text, e.Name())
	} else if len(digits) != len(strings.TrimSpace(text)) {
		e.warnf("spelling", "%s %q of <%s> is read as the bytes %X", name, text, e.Name(), data)
	}
	if len(data) == 0 {
		return nil
	}
	return data
}

func (e element) hexText() []byte { return e.toBytes("the text", e.TakeText()) }

// duration matches an xs:duration whose length is fixed: one with no years or months.
var duration = regexp.MustCompile(`^(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?)S)?)?$`)

func (e element) toSeconds(name, text string) (seconds float64) {
	parts := duration.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil || !strings.ContainsAny(text, "0123456789") {
		e.faultf("value", "%s %q of <%s> is not a duration in days, hours, minutes and seconds, such as PT1M30S", name, text, e.Name())
		return 0
	}
	for i, unit := range [...]float64{86400, 3600, 60, 1} {
		count, _ := parseFloat(parts[2+i]) // an absent part is 0
		seconds += count * unit
	}
	if parts[1] == "-" {
		return -seconds
	}
	return seconds
}
