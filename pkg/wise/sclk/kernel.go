package sclk

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/textkernel"
)

// Limits of SPICE (SCLK Required Reading).
const (
	maxFields     = 10
	maxPartitions = 9999
)

func readKernel(name, text string) (clocks []*Clock, err error) {
	variables, err := textkernel.Parse(name, text)
	if err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(variables)) {
		suffix, ok := strings.CutPrefix(key, "SCLK_DATA_TYPE_")
		if id, err := strconv.Atoi(suffix); ok && err == nil {
			k := kernelReader{name: name, suffix: suffix, variables: variables, line: variables[key].Line}
			if clocks = append(clocks, k.clock(-id)); k.err != nil {
				return nil, k.err
			}
		}
	}
	if len(clocks) == 0 {
		return nil, fmt.Errorf("%s: the kernel has no SCLK_DATA_TYPE, so it is no clock kernel", name)
	}
	return clocks, nil
}

// kernelReader reads one clock's variables, and keeps the first error.
type kernelReader struct {
	name, suffix string
	variables    map[string]textkernel.Variable
	line         int // of what was read last
	err          error
}

func (k *kernelReader) require(holds bool, format string, args ...any) {
	if !holds && k.err == nil {
		k.err = fmt.Errorf("%s:%d: %s", k.name, k.line, fmt.Sprintf(format, args...))
	}
}

func (k *kernelReader) values(key string) []textkernel.Value {
	variable := k.variables[key+k.suffix]
	k.require(len(variable.Values) > 0, "the clock has no %s%s", key, k.suffix)
	k.line = variable.Line
	return variable.Values
}

func (k *kernelReader) number(v textkernel.Value, what string, least, most float64) float64 {
	n, ok := v.Float()
	k.line = v.Line
	k.require(ok && least <= n && n <= most, "%s is %.40q, and not a number from %.0f to %.0f", what, v.Text, least, most)
	return n
}

// integers rounds as SPICE does. It checks their count, unless that is 0.
func (k *kernelReader) integers(key string, count int, least, most float64) (all []float64) {
	values := k.values(key)
	k.require(count == 0 || len(values) == count, "%s%s has %d values, not %d", key, k.suffix, len(values), count)
	for _, v := range values {
		all = append(all, math.Round(k.number(v, key+k.suffix, least, most)))
	}
	return all
}

func (k *kernelReader) choice(key string, most int) int {
	if all := k.integers(key, 1, 1, float64(most)); k.err == nil {
		return int(all[0])
	}
	return 1
}

func (k *kernelReader) clock(id int) *Clock {
	c := &Clock{ID: id, scale: tai.TDB, perCount: 1}
	k.choice("SCLK_DATA_TYPE_", 1)
	if _, ok := k.variables["SCLK01_TIME_SYSTEM_"+k.suffix]; ok && k.choice("SCLK01_TIME_SYSTEM_", 2) == 2 {
		c.scale = tai.TT
	}
	c.delimiter = delimiters[k.choice("SCLK01_OUTPUT_DELIM_", len(delimiters))-1]
	fields := k.choice("SCLK01_N_FIELDS_", maxFields)
	c.offsets = k.integers("SCLK01_OFFSETS_", fields, 0, maxTicks)
	c.moduli = k.integers("SCLK01_MODULI_", fields, 1, maxTicks)
	for _, modulus := range c.moduli[min(1, len(c.moduli)):] {
		c.perCount *= modulus
	}
	k.require(c.perCount <= maxTicks, "the moduli give more than 2^53 ticks in a count")
	starts := k.integers("SCLK_PARTITION_START_", 0, 0, math.MaxInt64)
	k.require(len(starts) <= maxPartitions, "a clock has at most %d partitions", maxPartitions)
	ends := k.integers("SCLK_PARTITION_END_", len(starts), 0, math.MaxInt64)
	for i := 0; i < len(starts) && k.err == nil; i++ {
		k.require(starts[i] <= ends[i], "partition %d ends before it starts", i+1)
		c.addPartition(starts[i], ends[i])
	}
	values := k.values("SCLK01_COEFFICIENTS_")
	k.require(len(values)%3 == 0, "SCLK01_COEFFICIENTS_%s has %d values; each row needs ticks, a time and a rate", k.suffix, len(values))
	for ; len(values) > 0 && k.err == nil; values = values[3:] {
		encoded := k.number(values[0], "the count of ticks", 0, math.MaxInt64)
		encoded = values[0].AsSPICE(encoded)
		k.require(len(c.lines) == 0 || encoded >= c.lines[len(c.lines)-1].encoded, "the ticks %s are fewer than in the row before", values[0].Text)
		at, ok := values[1].Since2000()
		k.require(ok, "%.40q is neither seconds since J2000 nor a date such as @2010-JUL-17-06:16:52.265", values[1].Text)
		c.lines = append(c.lines, line{encoded, at, k.number(values[2], "the rate", 0, maxSeconds)})
	}
	return c
}

// Kernel writes the correlation as a SPICE SCLK kernel, and loses nothing. The clock needs an ID.
func (c *Clock) Kernel(created tai.Time) ([]byte, error) {
	if c.ID == 0 {
		return nil, errors.New("a kernel needs the spacecraft's NAIF id")
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "KPL/SCLK\n\nSpacecraft clock %d, written by Perigee. Each row of coefficients has\n"+
		"encoded ticks, seconds since J2000 in %s, and seconds per count.\n\n\\begindata\n\nSCLK_KERNEL_ID = ( @%s )\n",
		c.ID, strings.ToUpper(string(c.scale)), created.UTC().Format("2006-01-02/15:04:05"))
	list := func(key string, values ...float64) {
		fmt.Fprintf(&out, "%s_%d = (", key, -c.ID)
		for i, value := range values {
			if i > 0 && i%4 == 0 {
				out.WriteString("\n   ") // SPICE reads only 132 columns
			}
			fmt.Fprintf(&out, " %.0f", value)
		}
		out.WriteString(" )\n")
	}
	system := 1.0
	if c.scale == tai.TT {
		system = 2
	}
	var starts, ends []float64
	for _, p := range c.partitions {
		starts, ends = append(starts, p.start), append(ends, p.end)
	}
	list("SCLK_DATA_TYPE", 1)
	list("SCLK01_TIME_SYSTEM", system)
	list("SCLK01_N_FIELDS", float64(len(c.moduli)))
	list("SCLK01_MODULI", c.moduli...)
	list("SCLK01_OFFSETS", c.offsets...)
	list("SCLK01_OUTPUT_DELIM", float64(strings.IndexByte(delimiters, c.delimiter)+1))
	list("SCLK_PARTITION_START", starts...)
	list("SCLK_PARTITION_END", ends...)
	fmt.Fprintf(&out, "SCLK01_COEFFICIENTS_%d = (\n", -c.ID)
	for _, l := range c.lines {
		at := fmt.Sprintf("%d.%09d", l.at.Abs()/time.Second, l.at.Abs()%time.Second)
		if l.at < 0 {
			at = "-" + at
		}
		fmt.Fprintf(&out, "%24s %22s %24s\n", strconv.FormatFloat(l.encoded, 'f', -1, 64), at, strconv.FormatFloat(l.rate, 'E', -1, 64))
	}
	out.WriteString(")\n\n\\begintext\n")
	return out.Bytes(), nil
}
