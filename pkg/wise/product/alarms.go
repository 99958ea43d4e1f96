package product

import (
	"cmp"
	"strconv"

	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// AlarmHeading is the first line of an Alarm_Report.
const AlarmHeading = "TimeStamp\tColor\tMnemo\tValue\tRL\tYL\tYH\tRH\n"

// Limits are a parameter's limits, as numbers in text. One that it lacks is empty.
type Limits struct{ RedLow, YellowLow, YellowHigh, RedHigh string }

// LimitsOf takes each colour's limits from the mildest of its levels that has them.
func LimitsOf(bands map[alarm.Level]alarm.Range) Limits {
	watch, warning, distress, critical, severe := bands[alarm.Watch], bands[alarm.Warning], bands[alarm.Distress], bands[alarm.Critical], bands[alarm.Severe]
	return Limits{
		RedLow: cmp.Or(distress.Min, critical.Min, severe.Min), YellowLow: cmp.Or(watch.Min, warning.Min),
		YellowHigh: cmp.Or(watch.Max, warning.Max), RedHigh: cmp.Or(distress.Max, critical.Max, severe.Max),
	}
}

// Alarm is a change of alarm state.
type Alarm struct {
	// Time is that of the packet.
	Time            tai.Time
	Level           alarm.Level
	Mnemonic, Value string
	Limits
}

// Append adds the alarm's line of an Alarm_Report to dst.
func (a *Alarm) Append(dst []byte) []byte {
	dst = appendDayTime(dst, a.Time, 0)
	for _, cell := range []string{a.color(), a.Mnemonic, a.Value, a.RedLow, a.YellowLow, a.YellowHigh, a.RedHigh} {
		dst = append(dst, '\t')
		dst = asCell(append(dst, cell...), len(dst), '\t')
	}
	return append(dst, '\n')
}

func (a *Alarm) color() string {
	switch {
	case a.Level == alarm.Normal:
		return "GR"
	case a.Level < alarm.Distress:
		return "Y" + a.side()
	}
	return "R" + a.side()
}

// side is that of the nearest limit, since the one in force may have been
// another context's or an operator's. An alarm with no side is high.
func (a *Alarm) side() string {
	value, err := strconv.ParseFloat(a.Value, 64)
	low, hasLow := firstNumber(a.YellowLow, a.RedLow)
	high, hasHigh := firstNumber(a.YellowHigh, a.RedHigh)
	if err == nil && hasLow && (!hasHigh || value-low < high-value) {
		return "L"
	}
	return "H"
}

func firstNumber(texts ...string) (float64, bool) {
	for _, text := range texts {
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			return value, true
		}
	}
	return 0, false
}
