package writer

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// inSeconds converts a number from a unit that has a fixed length.
func inSeconds(value float64, unit mdb.TimeUnit) float64 {
	switch unit {
	case mdb.Picoseconds:
		return value / 1e12
	case mdb.Nanoseconds:
		return value / 1e9
	case mdb.Microseconds:
		return value / 1e6
	case mdb.Milliseconds:
		return value / 1e3
	case mdb.Minutes:
		return value * 60
	case mdb.Hours:
		return value * 3600
	}
	return value
}

// timeUnit spells a unit. If the version lacks it, the numbers that are in it
// must go through inSeconds.
func (w *Writer) timeUnit(unit mdb.TimeUnit) (word string, convert bool) {
	switch {
	case w.version == V13 || slices.Contains([]mdb.TimeUnit{mdb.Seconds, mdb.Days, mdb.Months, mdb.Years}, unit):
		return string(unit), false
	case unit == mdb.Picoseconds:
		return "picoSeconds", false
	}
	w.recast("time-unit", "%s are converted to seconds", unit)
	return string(mdb.Seconds), true
}

func (w *Writer) time(n *node, t *mdb.DataType, inherited *mdb.DataEncoding) *node {
	if t.Encoding != nil {
		scale, offset := t.Time.Scale, t.Time.Offset
		units, convert := w.timeUnit(t.Time.Units)
		if convert {
			scale, offset = inSeconds(scale, t.Time.Units), inSeconds(offset, t.Time.Units)
		}
		derived := t.BaseType != nil
		n.add(element("Encoding", w.encoding(t.Encoding, inherited)).setIf(derived || units != string(mdb.Seconds), "units", units).
			setIf(derived || scale != 1, "scale", scale).setIf(derived || offset != 0, "offset", offset))
	}
	return n.add(wrap("ReferenceTime", w.instanceRef("OffsetFrom", t.Time.OffsetFrom), w.epoch(t.Time.Epoch)))
}

func parses(text string, layouts ...string) bool {
	return slices.ContainsFunc(layouts, func(layout string) bool {
		_, err := time.Parse(layout, text)
		return err == nil
	})
}

func isDateTime(text string) bool { return parses(text, time.RFC3339, "2006-01-02T15:04:05") }

var midnight = regexp.MustCompile(`T00:00:00(\.0+)?`)

func (w *Writer) epoch(written string) *node {
	if written == "" {
		return nil
	}
	epoch := strings.Replace(strings.ToUpper(written), " ", "T", 1)
	if w.version == V11 { // it has only TAI and dates
		if epoch = midnight.ReplaceAllString(epoch, ""); epoch == "UNIX" {
			epoch = "1970-01-01"
		}
	}
	later := isDateTime(epoch) || slices.Contains([]string{"J2000", "UNIX", "GPS"}, epoch)
	if epoch != "TAI" && !parses(epoch, time.DateOnly, "2006-01-02Z07:00") && (!later || w.version == V11) {
		w.lose("epoch", "the epoch %s", written)
		return nil
	}
	if epoch != written {
		w.recast("epoch", "the epoch %s is written as %s", written, epoch)
	}
	return textElement("Epoch", epoch)
}

// associationUnits are those of XTCE 1.2, with its spelling of milliseconds.
var associationUnits = map[mdb.TimeUnit]string{
	mdb.Nanoseconds: "si_nanosecond", mdb.Microseconds: "si_microsecond", mdb.Milliseconds: "si_millsecond",
	mdb.Seconds: "si_second", mdb.Minutes: "minute", mdb.Days: "day", mdb.Years: "julianYear",
}

func (w *Writer) timeAssociation(a *mdb.TimeAssociation) *node {
	if a == nil {
		return nil
	}
	n := w.instanceRef("TimeAssociation", a.Ref).unless(true, "interpolateTime", a.InterpolateTime)
	switch unit, known := associationUnits[a.Unit]; {
	case w.version == V13:
		n.unless(0, "offset", a.Offset).unless(mdb.Seconds, "unit", a.Unit)
	case w.version == V12 && known:
		n.unless(0, "offset", a.Offset).unless("si_second", "unit", unit)
	case a.Offset != 0 && (w.version == V11 || a.Unit == mdb.Months): // 1.1 takes a date for the offset
		w.lose("time-association", "a <TimeAssociation> with an offset of %v %s", a.Offset, a.Unit)
	case a.Unit != mdb.Seconds:
		w.recast("time-unit", "%s are converted to seconds", a.Unit)
		n.unless(0, "offset", inSeconds(a.Offset, a.Unit))
	}
	return n
}
