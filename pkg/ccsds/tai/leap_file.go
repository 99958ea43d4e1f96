package tai

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/internal/textfile"
	"github.com/perigee-ground/perigee/pkg/internal/textkernel"
)

const (
	// MaxLeapFile is the size in bytes of the largest file that ParseLeapTable reads.
	MaxLeapFile = 1 << 20
	// ntpToUnix is the seconds from 1900 to 1970.
	ntpToUnix = 2_208_988_800
	// start1972 is the Unix time from which TAI-UTC has been a whole number.
	start1972 = 63_072_000
	start2262 = 9_214_646_400
)

// LeapTable is a list of leap seconds. The zero value is the table that is built in.
type LeapTable struct {
	leaps []int64
	// Expires is when the file's publisher stops vouching for it, or 0 if it does not say.
	Expires Time
}

// leapRow gives TAI-UTC from a Unix time on.
type leapRow struct {
	line         int
	from, offset int64
}

// ParseLeapTable reads a NAIF leap-seconds kernel or an IETF leap-seconds.list.
// The file must agree with the built-in table as far as both go.
func ParseLeapTable(name string, data []byte) (table LeapTable, err error) {
	if len(data) > MaxLeapFile {
		return table, fmt.Errorf("%s: a leap-second file has at most %d MiB", name, MaxLeapFile>>20)
	}
	var rows []leapRow
	if text, _ := textfile.Decode(data); textkernel.Is(text) {
		rows, err = naifRows(name, text)
	} else {
		rows, table.Expires, err = ietfRows(name, text)
	}
	if err != nil {
		return table, err
	}
	if len(rows) == 0 {
		return table, fmt.Errorf("%s: no leap seconds; give a NAIF .tls kernel or an IETF leap-seconds.list", name)
	}
	for i, row := range rows {
		var cause string
		switch at := time.Unix(row.from, 0).UTC(); {
		case row.offset != firstOffset+int64(i):
			cause = fmt.Sprintf("TAI-UTC is %d s where %d s is due; it starts at 10 s and goes up by one", row.offset, firstOffset+i)
		case row.from < start1972 || row.from >= start2262 || row.from%86400 != 0 || at.Day() != 1:
			cause = "the date is not the start of a month from 1972 to 2261"
		case i > 0 && row.from <= rows[i-1].from:
			cause = at.Format(time.DateOnly) + " is not after the date before it"
		case i > 0 && i <= len(knownLeaps) && row.from != knownLeaps[i-1]:
			cause = fmt.Sprintf("TAI-UTC became %d s on %s, not on %s", row.offset, time.Unix(knownLeaps[i-1], 0).UTC().Format(time.DateOnly), at.Format(time.DateOnly))
		}
		if cause != "" {
			return LeapTable{}, fmt.Errorf("%s:%d: %s", name, row.line, cause)
		}
		if i > 0 {
			table.leaps = append(table.leaps, row.from)
		}
	}
	return table, nil
}

func naifRows(name, text string) (rows []leapRow, err error) {
	variables, err := textkernel.Parse(name, text)
	if err != nil {
		return nil, err
	}
	for pair := range slices.Chunk(variables["DELTET/DELTA_AT"].Values, 2) {
		offset, isNumber := pair[0].Float()
		since, isDate := pair[len(pair)-1].Since2000()
		if len(pair) < 2 || !isNumber || !isDate || offset != float64(int64(offset)) {
			return nil, fmt.Errorf("%s:%d: expected whole seconds and a date, such as 37, @2017-JAN-1", name, pair[0].Line)
		}
		rows = append(rows, leapRow{pair[0].Line, textkernel.Noon2000.Add(since).Unix(), int64(offset)})
	}
	return rows, nil
}

func ietfRows(name, text string) (rows []leapRow, expires Time, err error) {
	for i, line := range strings.Split(text, "\n") {
		line, comment, _ := strings.Cut(line, "#")
		if stamp, ok := strings.CutPrefix(comment, "@"); ok {
			if ntp, err := strconv.ParseInt(strings.TrimSpace(stamp), 10, 34); err == nil {
				expires = FromUTC(time.Unix(ntp-ntpToUnix, 0))
			}
		}
		if line = strings.Join(strings.Fields(line), " "); line == "" {
			continue
		}
		first, rest, _ := strings.Cut(line, " ")
		ntp, badTime := strconv.ParseInt(first, 10, 40)
		offset, badOffset := strconv.ParseInt(rest, 10, 32)
		if badTime != nil || badOffset != nil {
			return nil, 0, fmt.Errorf("%s:%d: %.40q is not an NTP time and TAI-UTC, such as 3692217600 37", name, i+1, line)
		}
		rows = append(rows, leapRow{i + 1, ntp - ntpToUnix, offset})
	}
	return rows, expires, nil
}

// Use makes this the table of the whole process. One that ends before the built-in table stands for that.
func (t LeapTable) Use() {
	if len(t.leaps) > len(knownLeaps) {
		laterLeaps.Store(&t.leaps)
	} else {
		laterLeaps.Store(nil)
	}
}

// LeapSeconds lists the end of each leap second of the table in use, oldest first.
func LeapSeconds() (ends []Time) {
	for _, midnight := range leapsInUse() {
		ends = append(ends, FromUTC(time.Unix(midnight, 0)))
	}
	return ends
}
