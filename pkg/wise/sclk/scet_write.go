package sclk

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Label is what a SCLK-SCET file's header says of the file itself.
type Label struct {
	FileName string
	Version  int
	Created  tai.Time
}

var notInLabel = regexp.MustCompile(`[^\w .+-]`)

// SCET writes the correlation as the ICD's Spacecraft_Clock_File. Its columns hold
// milliseconds and ten decimals of rate; Differences tells what that costs.
func (c *Clock) SCET(label Label) []byte {
	var rows []string
	var first, last tai.Time
	for i, p := range c.partitions {
		var written float64
		for n, mark := range c.marks(i) {
			// The reading is moved up to one that the column can show, and its time with it.
			thousands := max(0, math.Ceil((mark-p.encoded+p.start)/c.perCount*thousandths-0.01))
			count := math.Floor(thousands / thousandths)
			fraction := thousands - count*thousandths
			encoded, part := count*c.perCount-p.start+p.encoded, fraction/thousandths*c.perCount
			l := c.lineAt(encoded, part+0.01*c.perCount/thousandths)
			if l == nil || n > 0 && thousands == written {
				continue
			}
			at, ok := c.along(l, encoded, part)
			if !ok {
				continue
			}
			at = at.Add(time.Millisecond / 2)
			if at -= (at%1e6 + 1e6) % 1e6; len(rows) == 0 {
				first, last = at, at
			}
			last, written = max(last, at), thousands
			rate := fmt.Sprintf("%.10f", l.rate)
			rate = fmt.Sprintf("%.*f", max(0, 22-len(rate)), l.rate)
			rows = append(rows, fmt.Sprintf(" %012.0f.%03.0f  %s %6.3f %12s ", count, fraction, dayOfYear(last, 3), deltaUT(last).Seconds(), rate))
		}
	}
	mission := notInLabel.ReplaceAllString(cmp.Or(c.Mission, "UNKNOWN"), "_")
	var out bytes.Buffer
	for _, text := range slices.Concat([]string{
		openFile,
		"MISSION_NAME=" + mission + ";",
		"SPACECRAFT_NAME=" + mission + ";",
		"DATA_SET_ID=SCLK_SCET;",
		"FILE_NAME=" + notInLabel.ReplaceAllString(label.FileName, "_") + ";",
		"PRODUCT_CREATION_TIME=" + label.Created.UTC().Format("2006-01-02T15:04:05") + ";",
		fmt.Sprintf("PRODUCT_VERSION_ID=%d;", label.Version),
		"PRODUCER_ID=PERIGEE;",
		"APPLICABLE_START_TIME=" + dayOfYear(first, 0) + ";",
		"APPLICABLE_STOP_TIME=" + dayOfYear(max(last, label.Created), 0) + ";",
		fmt.Sprintf("MISSION_ID=%d;", -c.ID),
		fmt.Sprintf("SPACECRAFT_ID=%d;", -c.ID),
		openData,
		"*____SCLK0_______  ________SCET0________ _DUT__ __SCLKRATE__ ",
	}, rows, []string{closeFile}) {
		out.WriteString(text + "\r\n")
	}
	return out.Bytes()
}

func dayOfYear(t tai.Time, decimals int) string {
	return strings.TrimSuffix(tai.UTC.Format(t, tai.ASCIIB, decimals), "Z")
}

// marks lists the encoded ticks of a partition that need a row: its start, each line's,
// the first count after each leap second, and its end if a reset would not show otherwise.
func (c *Clock) marks(i int) []float64 {
	p, leaps := c.partitions[i], tai.LeapSeconds()
	marks := []float64{p.encoded}
	from, _ := slices.BinarySearchFunc(c.lines, p.encoded, func(l line, at float64) int { return cmp.Compare(l.encoded, at) })
	for n := max(from-1, 0); n < len(c.lines) && c.lines[n].encoded < p.last(); n++ {
		l, end := &c.lines[n], p.last()
		if n+1 < len(c.lines) {
			end = min(end, c.lines[n+1].encoded)
		}
		marks = append(marks, max(l.encoded, p.encoded))
		for _, leap := range leaps {
			since := c.since2000(leap)
			ticks := l.encodedAt(since, c.perCount) - p.encoded + p.start
			if mark := math.Ceil(ticks/c.perCount)*c.perCount - p.start + p.encoded; since > l.at && p.encoded < mark && mark < end {
				marks = append(marks, mark)
			}
		}
	}
	if i+1 < len(c.partitions) && c.partitions[i+1].start < p.end {
		marks = append(marks, max(p.encoded, p.last()-math.Ceil(c.perCount/thousandths)))
	}
	slices.Sort(marks)
	return marks
}
