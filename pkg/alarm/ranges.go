package alarm

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A band fires for a value outside its interval or, if inside is set, within it.
type band struct {
	interval number.Interval
	inside   bool
	level    Level
}

// level judges one value by the bands. NaN lies in no interval, and so in no good band.
func (r *rule) level(word uint64) Level {
	for i := range r.bands {
		if b := &r.bands[i]; b.interval.Contains(word) == b.inside {
			return b.level
		}
	}
	return r.otherwise
}

func isNumber(kind record.Kind) bool {
	return kind == record.Unsigned || kind == record.Signed || number.IsFloat(kind)
}

func worstFirst(a, b band) int { return int(b.level) - int(a.level) }

// inSeconds returns the ranges that raise an alarm, with a time's bounds in seconds.
func inSeconds(ranges *mdb.AlarmRanges, kind record.Kind) ([]mdb.AlarmRange, error) {
	unit, ok := number.Seconds(ranges.TimeUnits)
	switch {
	case !ok:
		return nil, fmt.Errorf("%s have no fixed length", ranges.TimeUnits)
	case !isNumber(kind):
		return nil, fmt.Errorf("%s values have no ranges", kind)
	}
	scale := func(bound *mdb.Bound) *mdb.Bound {
		if bound == nil || unit == 1 {
			return bound
		}
		return &mdb.Bound{Value: bound.Value * unit, Exclusive: bound.Exclusive}
	}
	var scaled []mdb.AlarmRange
	for _, r := range ranges.Ranges {
		if r.Level != mdb.NormalLevel {
			r.Min, r.Max = scale(r.Min), scale(r.Max)
			scaled = append(scaled, r)
		}
	}
	return scaled, nil
}

func (r *rule) addRanges(ranges *mdb.AlarmRanges, kind record.Kind) error {
	scaled, err := inSeconds(ranges, kind)
	for _, from := range scaled {
		r.bands = append(r.bands, band{number.NewInterval(kind, from.Range), from.Inside, Level(from.Level)})
	}
	slices.SortStableFunc(r.bands, worstFirst)
	return err
}

// setStates gives each label a band, in their order, since the first that fits names a value.
func (r *rule) setStates(states map[string]Level, labels []record.Label) {
	r.states, r.bands = states, nil
	if len(states) == 0 {
		return
	}
	for _, label := range labels {
		level, listed := states[label.Text]
		if !listed {
			level = r.otherwise
		}
		values := mdb.Range{Min: number.IntegerBound(label.Min), Max: number.IntegerBound(label.Max)}
		r.bands = append(r.bands, band{number.NewInterval(record.Enumerated, values), true, level})
	}
}
