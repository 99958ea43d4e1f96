package alarm

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A ruleSet is all the alarms of one type.
type ruleSet struct {
	contexts []contextRule // the first that holds applies
	fallback *rule
	// changes has the change alarm of every rule. Each keeps its history in all contexts.
	changes []*changeRule
}

type contextRule struct {
	match condition.Condition
	rule  *rule
}

// A rule is one DefaultAlarm or ContextAlarm. The worst of its parts gives the level.
type rule struct {
	bands                         []band // the first that fires gives the level
	otherwise                     Level
	minViolations, minConformance int

	states     map[string]Level // what the bands of an enumeration were made from
	patterns   []pattern        // in place of bands, for a string
	conditions []levelCondition
	changes    []*changeRule
	onRaw      *rule // XTCE 1.0's ranges of the raw value
	custom     *customRule
}

type pattern struct {
	expression *regexp.Regexp
	level      Level
}

type levelCondition struct {
	match condition.Condition
	level Level
}

func emptyRule() *rule { return &rule{minViolations: 1, minConformance: 1} }

// plain returns the set's only rule, if bands are all that it has.
func (s *ruleSet) plain() *rule {
	if r := s.fallback; len(s.contexts)+len(s.changes)+len(r.patterns)+len(r.conditions) == 0 && r.custom == nil && r.onRaw == nil {
		return r
	}
	return nil
}

// ruleSet returns nil for a type with nothing to check.
func (c *compiler) ruleSet(of *mdb.DataType, field *record.Field) *ruleSet {
	set := &ruleSet{}
	set.fallback = c.rule(set, of.DefaultAlarm, of, field)
	for _, from := range of.ContextAlarms {
		match, err := c.conditions.Condition(from.ContextMatch)
		if err != nil {
			// Without this context, the limits of another would apply in its place.
			c.problems.Addf(mdb.Warning, from.Source, "unsupported", "%v; no alarm of %s is checked", err, of.Name)
			return nil
		}
		set.contexts = append(set.contexts, contextRule{match, c.rule(set, from, of, field)})
	}
	if r := set.plain(); r != nil && len(r.bands) == 0 && r.otherwise == Normal {
		return nil
	}
	return set
}

func (c *compiler) rule(set *ruleSet, from *mdb.Alarm, of *mdb.DataType, field *record.Field) *rule {
	if from == nil || from.Off {
		return emptyRule()
	}
	usable := func(at mdb.Source, err error) bool {
		if err != nil {
			c.problems.Addf(mdb.Warning, at, "unsupported", "%v; this alarm of %s is not checked", err, of.Name)
		}
		return err == nil
	}
	r := &rule{minViolations: max(from.MinViolations, 1), minConformance: max(from.MinConformance, 1), otherwise: Level(from.DefaultLevel)}
	for _, ranges := range []*mdb.AlarmRanges{from.StaticRanges, from.MultiRanges} {
		if ranges != nil && ranges.AppliesToRaw {
			r.onRaw = emptyRule()
			usable(ranges.Source, r.onRaw.addRanges(ranges, field.Raw))
		} else if ranges != nil {
			usable(ranges.Source, r.addRanges(ranges, field.Value))
		}
	}
	if field.Value == record.Enumerated {
		states := map[string]Level{}
		for _, state := range from.Enumerations {
			states[state.Label] = max(states[state.Label], Level(state.Level))
		}
		r.setStates(states, field.Labels)
	}
	for _, row := range from.Strings {
		if expression, err := compilePattern(row.MatchPattern); usable(from.Source, err) {
			r.patterns = append(r.patterns, pattern{expression, Level(row.Level)})
		}
	}
	for _, when := range from.Conditions {
		if match, err := c.conditions.Condition(when.Match); usable(from.Source, err) {
			r.conditions = append(r.conditions, levelCondition{match, Level(when.Level)})
		}
	}
	slices.SortStableFunc(r.conditions, func(a, b levelCondition) int { return int(b.level) - int(a.level) })
	if from.ChangeRanges != nil {
		if change, err := compileChange(from.ChangeRanges, field); usable(from.ChangeRanges.Source, err) {
			r.changes = append(r.changes, change)
		}
	}
	if len(from.ChangeConditions) > 0 {
		if change, err := c.changeConditions(from.ChangeConditions, of, field.Value); usable(from.Source, err) {
			r.changes = append(r.changes, change)
		}
	}
	set.changes = append(set.changes, r.changes...)
	if from.CustomAlarm != nil {
		if custom, err := c.custom(from.CustomAlarm.Algorithm); usable(from.Source, err) {
			r.custom = custom
		}
	}
	return r
}

// compilePattern makes a pattern match whole strings, as those of XML Schema
// do, unless it has an anchor of its own.
func compilePattern(text string) (*regexp.Regexp, error) {
	expression, err := regexp.Compile("(?s)" + text)
	anchored := strings.HasPrefix(text, "^") || strings.HasSuffix(text, "$") && !strings.HasSuffix(text, `\$`)
	if err == nil && !anchored {
		expression, err = regexp.Compile("(?s)^(?:" + text + ")$")
	}
	if err != nil {
		return nil, fmt.Errorf("the matchPattern %q cannot be used: %w", text, err)
	}
	return expression, nil
}

// setOf returns the alarms of the element that has a key.
func (w *watched) setOf(key []byte) *ruleSet {
	if own := w.byElement[string(key)]; own != nil {
		return own
	}
	return w.set
}

// ruleFor returns the rule of the first context that holds.
func (s *ruleSet) ruleFor(cells []condition.Cell) *rule {
	for at := range s.contexts {
		if s.contexts[at].match.Holds(cells) {
			return s.contexts[at].rule
		}
	}
	return s.fallback
}

// judge finds the rule that applies to a sample, and the level that it gives.
// m.key holds the sample's indexes.
func (m *Monitor) judge(w *watched, field *fieldState, values *record.Values, i int, indexes []uint32) verdict {
	m.catchUp(values, i+1)
	set := w.setOf(m.key)
	r := set.ruleFor(m.inputs.cells)
	var sample record.Sample
	values.Load(&sample, m.rules.dict, i, indexes)
	seen := r.level(sample.Value.Word)
	for _, p := range r.patterns {
		if p.expression.Match(sample.Value.Bytes) {
			seen = p.level
			break
		}
	}
	if r.onRaw != nil {
		seen = max(seen, r.onRaw.level(sample.Raw.Word))
	}
	for at := range r.conditions {
		if when := &r.conditions[at]; when.level > seen && when.match.Holds(m.inputs.cells) {
			seen = when.level
		}
	}
	if len(set.changes) > 0 {
		seen = max(seen, m.judgeChange(field, set.changes, r.changes, &sample))
	}
	if r.custom != nil {
		level, ok := m.runCustom(r.custom, values, i, indexes)
		if seen = max(seen, level); !ok && seen == Normal {
			return verdict{} // a script that failed must not end an alarm
		}
	}
	return verdict{seen, r}
}
