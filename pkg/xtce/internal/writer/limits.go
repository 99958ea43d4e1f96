package writer

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) numericAlarm(n *node, a *mdb.Alarm, isTime bool) {
	static, multi := a.StaticRanges, a.MultiRanges
	if multi != nil && (w.version == V11 || isTime) {
		w.recast("limits", "<AlarmMultiRanges> is written as <StaticAlarmRanges>")
		joined := *cmp.Or(static, multi)
		if static != nil {
			joined.Ranges = slices.Concat(static.Ranges, multi.Ranges)
		}
		static, multi = &joined, nil
	}
	if static != nil {
		n.add(w.alarmRanges("StaticAlarmRanges", static))
	}
	if a.ChangeRanges != nil {
		n.add(w.changeRanges(a.ChangeRanges, isTime))
	}
	if multi != nil && len(multi.Ranges) == 0 {
		w.omit("limits", "an empty <AlarmMultiRanges>")
	} else if multi != nil {
		n.add(w.described("AlarmMultiRanges", &multi.Description, w.brief()).add(each(multi.Ranges, func(r mdb.AlarmRange) *node {
			return floatRange("Range", r.Range).set("level", r.Level).setIf(r.Inside, "rangeForm", "inside")
		})...))
	}
}

func (w *Writer) changeRanges(c *mdb.ChangeAlarmRanges, isTime bool) *node {
	if isTime {
		if c.PerSample || c.Percentage || c.SpanOfInterestInSamples > 1 || c.SpanOfInterestInSeconds != 0 {
			w.lose("limits", "a change alarm on a time, other than an absolute one per second")
		}
		return w.alarmRanges("ChangePerSecondAlarmRanges", &c.AlarmRanges)
	}
	if c.SpanOfInterestInSamples == 0 {
		w.recast("limits", "a spanOfInterestInSamples of 0 is written as 1")
	}
	n := w.alarmRanges("ChangeAlarmRanges", &c.AlarmRanges)
	if n == nil {
		return nil
	}
	return n.setIf(c.PerSample, "changeType", "changePerSample").setIf(c.Percentage, "changeBasis", "percentageChange").
		unless(1, "spanOfInterestInSamples", max(1, c.SpanOfInterestInSamples)).unless(0, "spanOfInterestInSeconds", decimal(c.SpanOfInterestInSeconds))
}

// alarmRanges writes at most one range for each level, all of one form.
func (w *Writer) alarmRanges(name string, ranges *mdb.AlarmRanges) *node {
	if ranges.AppliesToRaw {
		w.lose("limits", "limits on raw values")
		return nil
	}
	n := w.described(name, &ranges.Description, w.brief())
	inside := w.version > V11 && len(ranges.Ranges) > 0 && !slices.ContainsFunc(ranges.Ranges, func(r mdb.AlarmRange) bool { return !r.Inside })
	n.setIf(inside, "rangeForm", "inside")
	var byLevel [mdb.SevereLevel + 1]*mdb.Range
	for _, r := range ranges.Ranges {
		switch earlier := byLevel[r.Level]; {
		case r.Level == mdb.NormalLevel:
			w.lose("limits", "a range of level normal in <%s>", name)
		case inside && earlier != nil:
			w.lose("limits", "two inside ranges of level %s in <%s>", r.Level, name)
		case r.Inside && !inside && (r.Min == nil) == (r.Max == nil):
			w.lose("limits", "a %s alarm for the values inside a range", r.Level)
		default:
			if r.Inside && !inside {
				w.recast("limits", "the inside range of level %s is written as the outside range of the other values", r.Level)
				r.Range = mdb.Range{Min: opposite(r.Max), Max: opposite(r.Min)}
			}
			if earlier != nil {
				w.recast("limits", "the ranges of level %s are written as the one range that they share", r.Level)
				r.Range = mdb.Range{Min: tighter(r.Min, earlier.Min, 1), Max: tighter(r.Max, earlier.Max, -1)}
			}
			byLevel[r.Level] = &r.Range
		}
	}
	units, convert := w.timeUnit(cmp.Or(ranges.TimeUnits, mdb.Seconds))
	n.unless(mdb.Seconds, "timeUnits", units)
	for level, r := range byLevel {
		if r == nil {
			continue
		}
		if convert {
			r = &mdb.Range{Min: boundInSeconds(r.Min, ranges.TimeUnits), Max: boundInSeconds(r.Max, ranges.TimeUnits)}
		}
		n.add(floatRange(levelName(mdb.AlarmLevel(level))+"Range", *r))
	}
	return n
}

func opposite(b *mdb.Bound) *mdb.Bound {
	if b == nil {
		return nil
	}
	return &mdb.Bound{Value: b.Value, Text: b.Text, Exclusive: !b.Exclusive}
}

// tighter chooses between two minimums if inwards is 1, or two maximums if it is -1.
func tighter(a, b *mdb.Bound, inwards float64) *mdb.Bound {
	if a == nil || b != nil && (b.Value*inwards > a.Value*inwards || b.Value == a.Value && b.Exclusive) {
		return b
	}
	return a
}

func boundInSeconds(b *mdb.Bound, unit mdb.TimeUnit) *mdb.Bound {
	if b == nil {
		return nil
	}
	return &mdb.Bound{Value: inSeconds(b.Value, unit), Exclusive: b.Exclusive}
}
