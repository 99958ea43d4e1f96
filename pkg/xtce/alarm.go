package xtce

import (
	"maps"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// readAlarms reads a type's alarms in a scope of their own, which it returns,
// so that a fault in a limit does not cost the value. They stand or fall
// together: without one context, another's limits would apply in its place.
func readAlarms(e element, t *mdb.DataType, inherited *scope) *scope {
	defaultAlarm, contexts := e.child("DefaultAlarm"), e.child("ContextAlarmList", "BinaryContextAlarmList")
	if !defaultAlarm.Exists() && !contexts.Exists() && inherited == nil {
		return nil
	}
	s := e.within(e.source(), alarmsClass, new(bool))
	if inherited != nil && (t.DefaultAlarm != nil && !defaultAlarm.Exists() || t.ContextAlarms != nil && !contexts.Exists()) {
		s.leanOn(inherited)
	}
	if defaultAlarm.scope = s; defaultAlarm.Exists() {
		t.DefaultAlarm = readAlarm(defaultAlarm, t)
		defaultAlarm.finish()
	}
	if contexts.scope = s; contexts.Exists() {
		t.ContextAlarms = nil
		for context := range contexts.each("ContextAlarm") {
			alarm := readAlarm(context, t)
			alarm.ContextMatch = readCriteria(context.needChild("ContextMatch"))
			t.ContextAlarms = append(t.ContextAlarms, alarm)
		}
		contexts.finish()
	}
	return s
}

func readAlarm(e element, t *mdb.DataType) *mdb.Alarm {
	a := &mdb.Alarm{
		Source:         e.source(),
		MinViolations:  max(1, e.integer("minViolations", 1, 0)),
		MinConformance: 1,
		Off:            e.boolean("disabled", false),
	}
	readDescription(e, &a.Description)
	if e.doc.namespace == namespace12 { // its note makes the two symmetric; 1.3 has a default of 1
		a.MinConformance = a.MinViolations
	}
	a.MinConformance = max(1, e.integer("minConformance", a.MinConformance, 0))

	a.Conditions = readAlarmConditions(e.child("AlarmConditions"))
	if conditional := e.child("ConditionalAlarm"); conditional.Exists() { // XTCE 1.0
		a.Conditions = append(a.Conditions, readAlarmConditions(conditional.child("StaticAlarmConditions"))...)
		a.ChangeConditions = readAlarmConditions(conditional.child("ChangePerSecondAlarmConditions"))
	}
	if custom := e.child("CustomAlarm"); custom.Exists() {
		a.CustomAlarm = &mdb.CustomAlarm{}
		if inner := custom.child("InputAlgorithm"); inner.Exists() {
			readDescription(custom, &a.CustomAlarm.Description)
			custom = inner
		}
		a.CustomAlarm.Algorithm = readInlineAlgorithm(custom)
	}
	switch t.Kind {
	case mdb.IntegerType, mdb.FloatType, mdb.RelativeTimeType:
		readNumericAlarm(e, a, t.Time != nil)
	case mdb.EnumeratedType:
		a.DefaultLevel = e.level("defaultAlarmLevel")
		readEnumerationAlarms(e.child("EnumerationAlarmList"), a, t)
	case mdb.StringType:
		a.DefaultLevel = e.level("defaultAlarmLevel")
		for row := range e.child("StringAlarmList").each("StringAlarm") {
			row.need("alarmLevel", "matchPattern")
			a.Strings = append(a.Strings, mdb.StringAlarm{Level: row.level("alarmLevel"), MatchPattern: row.str("matchPattern", "")})
		}
	}
	return a
}

func readAlarmConditions(e element) (conditions []mdb.AlarmCondition) {
	for condition := range e.each("WatchAlarm", "WarningAlarm", "DistressAlarm", "CriticalAlarm", "CritialAlarm", "SevereAlarm") {
		conditions = append(conditions, mdb.AlarmCondition{Level: levelOf(condition), Match: readCriteria(condition)})
	}
	return conditions
}

func (e element) level(attr string) mdb.AlarmLevel {
	return levelNamed(oneOf(e, attr, "normal", "normal", "watch", "warning", "distress", "critical", "severe"))
}

// levelOf returns the level with which an element's name starts.
func levelOf(e element) mdb.AlarmLevel {
	if e.Name() == "CritialAlarm" { // as XTCE 1.0 spells it
		return mdb.CriticalLevel
	}
	return levelNamed(strings.TrimSuffix(strings.TrimSuffix(e.Name(), "Range"), "Alarm"))
}

func levelNamed(name string) mdb.AlarmLevel {
	level := mdb.SevereLevel
	for level > mdb.NormalLevel && !strings.EqualFold(name, level.String()) {
		level--
	}
	return level
}

func (e element) inside() bool {
	return oneOf(e, "rangeForm", "outside", "outside", "inside") == "inside"
}

func readNumericAlarm(e element, a *mdb.Alarm, isTime bool) {
	if static := e.child("StaticAlarmRanges"); static.Exists() {
		a.StaticRanges = new(readAlarmRanges(static, isTime))
	}
	if change := e.child("ChangeAlarmRanges", "ChangePerSecondAlarmRanges"); change.Exists() {
		a.ChangeRanges = &mdb.ChangeAlarmRanges{
			AlarmRanges:             readAlarmRanges(change, isTime),
			PerSample:               oneOf(change, "changeType", "", "changePerSecond", "changePerSample") == "changePerSample",
			Percentage:              oneOf(change, "changeBasis", "", "absoluteChange", "percentageChange") == "percentageChange",
			SpanOfInterestInSamples: change.integer("spanOfInterestInSamples", 1, 0),
			SpanOfInterestInSeconds: change.float("spanOfInterestInSeconds", 0),
		}
	}
	if multi := e.child("AlarmMultiRanges"); multi.Exists() {
		a.MultiRanges = &mdb.AlarmRanges{Source: multi.source()}
		readDescription(multi, &a.MultiRanges.Description)
		for r := range multi.each("Range") {
			r.need("level")
			a.MultiRanges.Ranges = append(a.MultiRanges.Ranges, mdb.AlarmRange{Range: readRange(r), Level: r.level("level"), Inside: r.inside()})
		}
	}
}

func readAlarmRanges(e element, isTime bool) mdb.AlarmRanges {
	ranges := mdb.AlarmRanges{Source: e.source()}
	readDescription(e, &ranges.Description)
	if isTime {
		ranges.TimeUnits = e.timeUnit("timeUnits", mdb.Seconds)
	}
	ranges.AppliesToRaw = !e.boolean("appliesToCalibratedValues", true)
	inside := e.inside()
	for r := range e.each("WatchRange", "WarningRange", "DistressRange", "CriticalRange", "SevereRange") {
		ranges.Ranges = append(ranges.Ranges, mdb.AlarmRange{Range: readRange(r), Level: levelOf(r), Inside: inside})
	}
	return ranges
}

func readEnumerationAlarms(list element, a *mdb.Alarm, t *mdb.DataType) {
	if !list.Exists() {
		return
	}
	labels := make(map[string]bool, len(t.Enumerations))
	for _, state := range t.Enumerations {
		labels[state.Label] = true
	}
	for row := range list.each("EnumerationAlarm") {
		row.need("alarmLevel")
		level := row.level("alarmLevel")
		label, ok := row.attr("enumerationLabel")
		if !ok {
			if label, ok = row.attr("enumerationValue"); !ok { // XTCE 1.1
				row.need("enumerationLabel")
				continue
			}
		}
		if !labels[label] {
			label = labelOfNumber(t, label)
		}
		if !labels[label] {
			row.warnf("unresolved", "type %s has no label %q%s, so this alarm is left out", t.QualifiedName, label, row.doc.hint(label, maps.Keys(labels)))
			continue
		}
		a.Enumerations = append(a.Enumerations, mdb.EnumerationAlarm{Level: level, Label: strings.Clone(label)})
	}
}

// labelOfNumber returns the label of the state that text numbers, or else text.
func labelOfNumber(t *mdb.DataType, text string) string {
	if value, _, ok := parseInteger(text); ok {
		for _, state := range t.Enumerations {
			if state.Value <= value && value <= state.MaxValue {
				return state.Label
			}
		}
	}
	return text
}
