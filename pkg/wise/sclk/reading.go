package sclk

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// delimiters are in the order of a kernel's SCLK01_OUTPUT_DELIM, from 1.
const delimiters = ".:-, "

var delimiter = regexp.MustCompile(`\s*[.:,-]\s*|\s+`)

// Parse reads PARTITION/FIELD:FIELD..., where the partition and the later fields may
// be left out. As in SPICE, any of ". : - ," or a space parts the fields, so 5.1 is one tick
// after 5. Only for a SCLK-SCET file with no Subticks is it five and a tenth.
func (c *Clock) Parse(text string) (r Reading, err error) {
	bad := func(cause string, args ...any) (Reading, error) {
		return Reading{}, fmt.Errorf("%.60q is not a reading of this clock: %s", text, fmt.Sprintf(cause, args...))
	}
	rest := text
	if before, after, ok := strings.Cut(text, "/"); ok {
		if r.Partition, err = strconv.Atoi(strings.TrimSpace(before)); err != nil || r.Partition < 1 {
			return bad("a partition is a number from 1")
		}
		// Such a file has folded the jumps between a kernel's partitions into its rows.
		if rest = after; c.unnumbered && len(c.partitions) == 1 {
			r.Partition = 1
		}
	}
	fields := delimiter.Split(strings.TrimSpace(rest), len(c.moduli)+1)
	if len(fields) > len(c.moduli) {
		return bad("it has more than %d fields", len(c.moduli))
	}
	ticks, weight := 0.0, c.perCount
	for i, field := range fields {
		if i > 0 && field == "" {
			field = strconv.FormatFloat(c.offsets[i], 'f', 0, 64)
		}
		n, err := strconv.ParseUint(field, 10, 53)
		value := float64(n) - c.offsets[i]
		switch {
		case err != nil:
			return bad("write it like %s", c.Format(c.readingIn(0, c.lines[0].encoded)))
		case value < 0:
			return bad("field %d starts at %.0f", i+1, c.offsets[i])
		case i == 0:
			r.Count = int64(value)
		case c.decimal && n > 0 && !strings.Contains(rest, "."):
			return bad("a SCLK-SCET file does not say how many ticks make a count; give subticks, or a decimal fraction")
		case c.decimal:
			r.Fraction = value / math.Pow10(len(field))
			return r, nil
		case value >= c.moduli[i]:
			// SPICE would carry, and so take a decimal fraction or another clock's ticks for whole seconds.
			return bad("field %d counts ticks, up to %.0f", i+1, c.moduli[i]+c.offsets[i]-1)
		default:
			weight /= c.moduli[i]
			ticks += value * weight
		}
	}
	r.Fraction = ticks / c.perCount
	return r, nil
}

// Format writes a reading to the nearest tick, as SPICE does.
func (c *Clock) Format(r Reading) string {
	var text strings.Builder
	if r.Partition > 0 {
		fmt.Fprintf(&text, "%d/", r.Partition)
	}
	ticks, weight := float64(r.Count)*c.perCount+math.Round(r.Fraction*c.perCount), c.perCount
	for i, modulus := range c.moduli {
		if i > 0 {
			text.WriteByte(c.delimiter)
			weight /= modulus
		}
		rest := math.Mod(ticks, weight)
		fmt.Fprintf(&text, "%0*.0f", c.width(i), (ticks-rest)/weight+c.offsets[i])
		ticks = rest
	}
	return text.String()
}

func (c *Clock) width(field int) int {
	return len(strconv.FormatFloat(c.moduli[field]+c.offsets[field]-1, 'f', 0, 64))
}

// writes reports whether a reading's last field has as many digits as this clock gives it.
func (c *Clock) writes(reading string) bool {
	fields := delimiter.Split(strings.TrimSpace(reading), len(c.moduli)+1)
	return len(fields) == len(c.moduli) && len(fields[len(fields)-1]) == c.width(len(fields)-1)
}
