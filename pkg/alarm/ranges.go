package alarm

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A rule is the alarm of one type.
type rule struct {
	bands                         []band // the first that fires gives the level
	otherwise                     Level
	minViolations, minConformance int
}

// A band fires for a value outside its interval or, if inside is set, within it.
type band struct {
	interval number.Interval
	inside   bool
	level    Level
}

// level judges one value. NaN lies in no interval, and so in no good band.
func (r *rule) level(word uint64) Level {
	for i := range r.bands {
		if b := &r.bands[i]; b.interval.Contains(word) == b.inside {
			return b.level
		}
	}
	return r.otherwise
}

// compileRule returns nil for a type with nothing to check.
func compileRule(of *mdb.DataType, field *record.Field, problems *mdb.Problems) *rule {
	skip := func(at mdb.Source, what string) {
		problems.Addf(mdb.Warning, at, "unsupported", "%s is not supported; this alarm of %s is not checked", what, of.Name)
	}
	for _, context := range of.ContextAlarms {
		skip(context.Source, "a ContextAlarm")
	}
	from := of.DefaultAlarm
	if from == nil || from.Off {
		return nil
	}
	if len(from.Conditions) > 0 {
		skip(from.Source, "AlarmConditions")
	}
	if from.CustomAlarm != nil {
		skip(from.Source, "a CustomAlarm")
	}
	if from.ChangeRanges != nil {
		skip(from.ChangeRanges.Source, "ChangeAlarmRanges")
	}
	if len(from.Strings) > 0 || from.DefaultLevel != mdb.NormalLevel && field.Value != record.Enumerated {
		skip(from.Source, "a StringAlarm")
	}

	r := &rule{minViolations: max(from.MinViolations, 1), minConformance: max(from.MinConformance, 1)}
	for _, ranges := range []*mdb.AlarmRanges{from.StaticRanges, from.MultiRanges} {
		if ranges != nil && !r.addRanges(ranges, field.Value) {
			skip(ranges.Source, "a range of "+field.Value.String()+" values, or of months or years,")
		}
	}
	slices.SortStableFunc(r.bands, func(a, b band) int { return int(b.level) - int(a.level) })
	if field.Value == record.Enumerated {
		r.addStates(from, field.Labels)
	}
	if len(r.bands) == 0 && r.otherwise == Normal {
		return nil
	}
	return r
}

func (r *rule) addRanges(ranges *mdb.AlarmRanges, kind record.Kind) bool {
	unit, ok := number.Seconds(ranges.TimeUnits)
	if !ok || kind != record.Unsigned && kind != record.Signed && !number.IsFloat(kind) {
		return false
	}
	inSeconds := func(bound *mdb.Bound) *mdb.Bound {
		if bound == nil || unit == 1 {
			return bound
		}
		return &mdb.Bound{Value: bound.Value * unit, Exclusive: bound.Exclusive}
	}
	for _, from := range ranges.Ranges {
		if from.Level != mdb.NormalLevel {
			interval := number.NewInterval(kind, mdb.Range{Min: inSeconds(from.Min), Max: inSeconds(from.Max)})
			r.bands = append(r.bands, band{interval, from.Inside, Level(from.Level)})
		}
	}
	return true
}

// addStates gives each label a band, in their order, since the first that fits names a value.
func (r *rule) addStates(from *mdb.Alarm, labels []record.Label) {
	r.otherwise = Level(from.DefaultLevel)
	if len(from.Enumerations) == 0 {
		return
	}
	levels := map[string]Level{}
	for _, state := range from.Enumerations {
		levels[state.Label] = max(levels[state.Label], Level(state.Level))
	}
	for _, label := range labels {
		level, listed := levels[label.Text]
		if !listed {
			level = r.otherwise
		}
		values := mdb.Range{Min: number.IntegerBound(label.Min), Max: number.IntegerBound(label.Max)}
		r.bands = append(r.bands, band{number.NewInterval(record.Enumerated, values), true, level})
	}
}
