package writer

import (
	"cmp"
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
	scale, offset := t.Time.Scale, t.Time.Offset
	units, convert := w.timeUnit(t.Time.Units)
	if convert {
		scale, offset = inSeconds(scale, t.Time.Units), inSeconds(offset, t.Time.Units)
	}
	epoch, shift := w.epoch(t.Time.Epoch, units == string(mdb.Seconds) && t.Encoding != nil)
	if t.Encoding != nil {
		derived := t.BaseType != nil
		n.add(element("Encoding", w.encoding(t.Encoding, inherited)).setIf(derived || units != string(mdb.Seconds), "units", units).
			setIf(derived || scale != 1, "scale", scale).setIf(derived || offset+shift != 0, "offset", offset+shift))
	} else if t.Time.Units != mdb.Seconds || scale != 1 || offset != 0 {
		w.omit("time-unit", "an <Encoding> with no data encoding in it")
	}
	return n.add(wrap("ReferenceTime", w.instanceRef("OffsetFrom", t.Time.OffsetFrom), epoch))
}

const localDateTime = "2006-01-02T15:04:05"

// parseTime reads a time in one of the layouts. One with no zone is UTC.
func parseTime(text string, layouts ...string) (time.Time, bool) {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

func isDateTime(text string) bool {
	_, ok := parseTime(text, time.RFC3339, localDateTime)
	return ok
}

// namedEpochs gives the instants of those that count every second, as a date
// does. UNIX counts no leap seconds, so no date stands for it.
var namedEpochs = map[string]string{"GPS": "1980-01-06", "J2000": "2000-01-01T11:58:55.816Z"}

// epoch writes an Epoch. XTCE 1.1 has only TAI and dates, so there the time of
// day is returned as seconds for the offset, if mayShift allows that.
func (w *Writer) epoch(written string, mayShift bool) (n *node, shift float64) {
	if written == "" {
		return nil, 0
	}
	epoch := strings.Replace(strings.ToUpper(written), " ", "T", 1)
	instant, known := parseTime(cmp.Or(namedEpochs[epoch], epoch), time.RFC3339, localDateTime, time.DateOnly, "2006-01-02Z07:00")
	if known && w.version == V11 {
		midnight := instant.Truncate(24 * time.Hour)
		epoch, shift = midnight.Format(time.DateOnly), instant.Sub(midnight).Seconds()
	}
	switch {
	case !known && epoch != "TAI" && (epoch != "UNIX" || w.version == V11), shift != 0 && !mayShift:
		w.lose("epoch", "the epoch %s", written)
		return nil, 0
	case shift != 0:
		w.recast("epoch", "the epoch %s is written as %s and an offset of %v s", written, epoch, shift)
	case epoch != written:
		w.recast("epoch", "the epoch %s is written as %s", written, epoch)
	}
	return textElement("Epoch", epoch), shift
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
