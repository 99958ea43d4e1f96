// Package alarm checks decoded values against the limits in their database,
// and reports each change of alarm state.
package alarm

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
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

// ParseLevel returns the level with a name, in any case.
func ParseLevel(name string) (Level, error) {
	for level := range Severe + 1 {
		if strings.EqualFold(name, level.String()) {
			return level, nil
		}
	}
	return Normal, fmt.Errorf("%q is not a level: they are normal, watch, warning, distress, critical and severe", name)
}

// Rules are the compiled alarms of a database. They never change, so
// goroutines can share them.
type Rules struct {
	dict     *record.Dictionary
	byField  []fieldRule
	watched  []watched
	inputs   inputPlan
	problems mdb.Problems
	// spans has the outermost dimensions of the array fields whose type settles them.
	spans map[uint32][]mdb.Dimension
	// defaults has the static ranges of the default alarms.
	defaults map[uint32]*mdb.AlarmRanges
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
	// plain is set if the field has one rule, which needs only the sample's word.
	plain *rule
	set   *ruleSet
	// byElement has the sets of the elements that are overridden on their own.
	byElement map[string]*ruleSet
}

// compiler is what the alarms of a database share while they are compiled.
type compiler struct {
	conditions *condition.Compiler
	problems   *mdb.Problems
}

// Compile prepares the alarms of a database for the dictionary of its plan.
func Compile(db *mdb.Database, dict *record.Dictionary) (*Rules, error) {
	table := fields.New(db)
	if !slices.EqualFunc(table.Leaves, dict.Fields, func(leaf fields.Leaf, field record.Field) bool { return leaf.Name == field.Name }) {
		return nil, errors.New("the dictionary is not that of this database")
	}
	rules := &Rules{dict: dict, byField: make([]fieldRule, len(dict.Fields)), spans: arraySpans(db, table), defaults: map[uint32]*mdb.AlarmRanges{}}
	c := &compiler{conditions: condition.NewCompiler(table, dict), problems: &rules.problems}
	byType := map[*mdb.DataType]*ruleSet{}
	for id := range table.Leaves {
		of, field := table.Leaves[id].Type, &dict.Fields[id]
		rules.byField[id].dimensions = int32(field.Dimensions)
		if of.DefaultAlarm == nil && len(of.ContextAlarms) == 0 {
			continue
		}
		if of.DefaultAlarm != nil && !of.DefaultAlarm.Off {
			rules.defaults[uint32(id)] = of.DefaultAlarm.StaticRanges
		}
		set, done := byType[of]
		if !done {
			set = c.ruleSet(of, field)
			byType[of] = set
		}
		if set != nil {
			rules.watch(uint32(id), set)
		}
	}
	rules.inputs = newInputPlan(c.conditions, len(dict.Fields))
	return rules, nil
}

func (r *Rules) watch(id uint32, set *ruleSet) {
	r.watched = append(r.watched, watched{id: id, converted: r.dict.Fields[id].Converted, plain: set.plain(), set: set})
	r.byField[id].watched = int32(len(r.watched))
}

// Problems lists the alarms that are not checked.
func (r *Rules) Problems() mdb.Problems { return r.problems }
