package sclk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/textkernel"
)

// The SFDU labels of a SCLK-SCET file.
const (
	openFile  = "CCSD3ZS00001$$sclk$$NJPL3KS0L015$$scet$$"
	openData  = "CCSD3RE00000$$scet$$NJPL3IS00613$$data$$"
	closeFile = "CCSD3RE00000$$data$$CCSD3RE00000$$sclk$$"
)

// thousandths are the ticks of a clock whose file does not state them.
const thousandths = 1000

var (
	missionName  = regexp.MustCompile(`(?i)MISSION[_ ]NAME *= *([^;\n]*);`)
	spacecraftID = regexp.MustCompile(`(?i)SPACECRAFT[_ ]ID *= *-?(\d{1,9}) *;`)
	columnTitles = regexp.MustCompile(`(?i)^.*SCLKRATE_*`)
	sclk0        = regexp.MustCompile(`^(\d{1,15})(?:[.:](\d{0,9}))?$`)
)

// scetRow is SCLK0, SCET0 with DUT, and SCLKRATE.
type scetRow struct {
	line            int
	count, fraction string
	ticks           float64
	at              tai.Time
	rate            float64
}

// readSCET goes by white space and not by columns, which differ between missions.
func readSCET(name, text string, id, subticks int) (*Clock, error) {
	c := plainClock(id, subticks)
	if found := missionName.FindStringSubmatch(text); found != nil {
		c.Mission = strings.TrimSpace(found[1])
	}
	if found := spacecraftID.FindStringSubmatch(text); found != nil && id == 0 {
		c.ID, _ = strconv.Atoi("-" + found[1])
	}
	rows, err := c.readRows(name, text)
	if err != nil {
		return nil, err
	}
	c.readCounts(name, rows)
	start := rows[0].ticks
	var encoded float64 // of start
	for i, row := range rows {
		if c.decimal {
			start = math.Floor(start)
		}
		switch before := rows[max(i-1, 0)]; {
		case row.ticks >= maxTicks/2:
			return nil, fmt.Errorf("%s:%d: SCLK0 is too large", name, row.line)
		case !c.decimal && row.ticks-parseDigits(row.count)*c.perCount >= c.perCount:
			return nil, fmt.Errorf("%s:%d: SCLK0 ends in %s ticks, but subticks is %d", name, row.line, row.fraction, subticks)
		case row.at < before.at:
			return nil, fmt.Errorf("%s:%d: SCET0 is before that of line %d; rows must be in order of time", name, row.line, before.line)
		case len(c.partitions) == maxPartitions-1:
			return nil, fmt.Errorf("%s:%d: a clock has at most %d partitions", name, row.line, maxPartitions)
		case row.ticks < before.ticks: // a reset: the old partition ran until this row's time
			last := line{before.ticks, c.since2000(before.at), before.rate}
			c.addPartition(start, min(max(math.Round(last.encodedAt(c.since2000(row.at), c.perCount)), math.Floor(before.ticks)+1), maxTicks/2))
			start, encoded = math.Floor(row.ticks), c.partitions[len(c.partitions)-1].last()
		case i > 0 && row.ticks == before.ticks: // a leap second's pair, of which the first has no length
			c.lines = c.lines[:len(c.lines)-1]
		}
		c.lines = append(c.lines, line{encoded + (row.ticks - start), c.since2000(row.at), row.rate})
		for c.moduli[0]*c.perCount <= row.ticks {
			c.moduli[0] *= 256
		}
	}
	c.addPartition(start, c.moduli[0]*c.perCount-1)
	return c, nil
}

// plainClock has 32 bits of counts and one field of ticks, and no correlation yet.
func plainClock(id, subticks int) *Clock {
	perCount := float64(cmp.Or(subticks, thousandths))
	return &Clock{
		ID: id, moduli: []float64{1 << 32, perCount}, offsets: []float64{0, 0}, perCount: perCount,
		delimiter: '.', decimal: subticks == 0, unnumbered: true, scale: tai.TT,
	}
}

func (c *Clock) readRows(name, text string) (rows []scetRow, err error) {
	number, data := 1, strings.ToUpper(text)
	header, body, labelled := strings.Cut(data, strings.ToUpper(openData))
	if labelled {
		var closed bool
		number += strings.Count(header, "\n")
		if data, _, closed = strings.Cut(body, strings.ToUpper(closeFile)); !closed {
			return nil, fmt.Errorf("%s:%d: the closing label %s is missing; is the file cut short?", name, strings.Count(strings.TrimSpace(text), "\n")+1, closeFile)
		}
	}
	for i, text := range strings.Split(data, "\n") {
		fields := strings.Fields(columnTitles.ReplaceAllString(text, ""))
		if len(fields) > 0 && strings.ContainsAny(fields[0][:1], "*#") {
			continue
		}
		for columns := range slices.Chunk(fields, 4) {
			row, doubt, err := readRow(columns)
			if err != nil && !labelled && len(rows) == 0 {
				return nil, fmt.Errorf("%s:%d: this is no SPICE clock kernel and has no SCLK-SCET labels; as a bare table, %w", name, number+i, err)
			} else if err != nil {
				return nil, fmt.Errorf("%s:%d: %w", name, number+i, err)
			}
			if doubt != "" && len(c.Notes) == 0 {
				c.Notes = append(c.Notes, fmt.Sprintf("%s:%d: %s", name, number+i, doubt))
			}
			row.line = number + i
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s: there is no row of SCLK0, SCET0, DUT and SCLKRATE", name)
	}
	return rows, nil
}

func readRow(columns []string) (row scetRow, doubt string, err error) {
	if len(columns) != 4 {
		return row, "", errors.New("a row has four columns: SCLK0, SCET0, DUT and SCLKRATE")
	}
	parts := sclk0.FindStringSubmatch(columns[0])
	if parts == nil {
		return row, "", fmt.Errorf("SCLK0 is %.40q, and not a count such as 0747185000.000", columns[0])
	}
	row.count, row.fraction = parts[1], parts[2]
	if row.at, err = tai.Parse(columns[1]); err != nil || math.Abs(float64(row.at)-float64(tai.J2000)) >= maxSeconds*1e9 {
		return row, "", fmt.Errorf("SCET0 is %.40q, and not a UTC time such as 2003-247T23:23:07.000", columns[1])
	}
	dut, ok := textkernel.Value{Text: columns[2]}.Float()
	if !ok {
		return row, "", fmt.Errorf("DUT is %.40q, and not seconds such as 69.184", columns[2])
	}
	if row.rate, ok = (textkernel.Value{Text: columns[3]}).Float(); !ok || row.rate < 0 || row.rate > maxSeconds {
		return row, "", fmt.Errorf("SCLKRATE is %.40q, and not seconds per count such as 0.999996741", columns[3])
	}
	// At a leap second, missions write SCET0 with the DUT of either side.
	for _, near := range []time.Duration{0, -time.Minute, time.Minute} {
		if other := deltaUT(row.at.Add(near)); math.Abs(other.Seconds()-dut) < 0.01 {
			row.at = row.at.Add(other - deltaUT(row.at))
			return row, "", nil
		}
	}
	return row, fmt.Sprintf("DUT is %s, but the leap-second table gives %.3f; SCET0 is taken as UTC, and one of the two is out of date", columns[2], deltaUT(row.at).Seconds()), nil
}

// deltaUT is TT-UTC, where UTC shows second 60 as the next minute's first.
func deltaUT(t tai.Time) time.Duration {
	return tai.TT.Calendar(tai.FromUTC(t.UTC())).Sub(t.UTC())
}

// readCounts sets each row's ticks.
func (c *Clock) readCounts(name string, rows []scetRow) {
	// The ICD's example has the point after the thousandths, which its rates give away.
	shifted := len(rows) > 1 && c.decimal
	fractions, below256 := 0, true
	for i, row := range rows {
		if shifted = shifted && row.fraction == ""; shifted && i > 0 {
			counts := parseDigits(row.count) - parseDigits(rows[i-1].count)
			seconds := row.at.Sub(rows[i-1].at).Seconds()
			shifted = math.Abs(counts*rows[i-1].rate/thousandths-seconds) <= 1.001+seconds/100 && (i > 1 || seconds > 10)
		}
	}
	for i, row := range rows {
		count, fraction := parseDigits(row.count), parseDigits(row.fraction)
		if fraction > 0 {
			fractions, below256 = fractions+1, below256 && fraction < 256
		}
		switch {
		case shifted:
			rows[i].ticks = count
		case c.decimal:
			rows[i].ticks = count*c.perCount + fraction*c.perCount/math.Pow10(len(row.fraction))
		default:
			rows[i].ticks = count*c.perCount + fraction
		}
	}
	if c.decimal && fractions >= 3 && below256 {
		c.Notes = append(c.Notes, name+": SCLK0 is read with decimal fractions, but none is above .255; if they are 256ths, set subticks")
	}
}

// parseDigits gives 0 for no digits.
func parseDigits(digits string) float64 {
	n, _ := strconv.ParseFloat(digits, 64)
	return n
}
