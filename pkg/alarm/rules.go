// Package alarm checks decoded values against the limits in their database,
// and reports each change of alarm state.
package alarm

import (
	"errors"

	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Level is one of XTCE's levels of concern. A greater one is worse.
type Level uint8

// The levels. Their numbers are those of pb.Level.
const (
	Normal Level = iota
	Watch
	Warning
	Distress
	Critical
	Severe
)

// String returns the level as XTCE spells it.
func (l Level) String() string { return mdb.AlarmLevel(l).String() }

// Rules are the compiled alarms of a database. They never change, so
// goroutines can share them.
type Rules struct {
	dict     *record.Dictionary
	byField  []fieldRule
	watched  []watched
	problems mdb.Problems
}

// fieldRule is all that checking needs to know of a field with no alarm.
type fieldRule struct {
	watched    int32 // 1 + the place in Rules.watched, or 0
	dimensions int32
}

// watched is a field that has an alarm.
type watched struct {
	id        uint32
	converted bool
	rule      *rule
}

// Compile prepares the alarms of a database for the dictionary of its plan.
func Compile(db *mdb.Database, dict *record.Dictionary) (*Rules, error) {
	errMismatch := errors.New("the dictionary is not that of this database")
	leaves := fields.New(db).Leaves
	if len(leaves) != len(dict.Fields) {
		return nil, errMismatch
	}
	rules := &Rules{dict: dict, byField: make([]fieldRule, len(leaves))}
	byType := map[*mdb.DataType]*rule{}
	for id := range leaves {
		of, field := leaves[id].Type, &dict.Fields[id]
		if leaves[id].Name != field.Name {
			return nil, errMismatch
		}
		rules.byField[id].dimensions = int32(field.Dimensions)
		if of.DefaultAlarm == nil && len(of.ContextAlarms) == 0 {
			continue
		}
		r, done := byType[of]
		if !done {
			r = compileRule(of, field, &rules.problems)
			byType[of] = r
		}
		if r != nil {
			rules.watched = append(rules.watched, watched{uint32(id), field.Converted, r})
			rules.byField[id].watched = int32(len(rules.watched))
		}
	}
	return rules, nil
}

// Problems lists the alarms that are not checked.
func (r *Rules) Problems() mdb.Problems { return r.problems }
