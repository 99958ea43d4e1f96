package writer

import (
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) alarms(t *mdb.DataType) []*node {
	contexts := t.ContextAlarms
	if t.Kind == mdb.AbsoluteTimeType || t.Kind == mdb.ArrayType || t.Kind == mdb.AggregateType {
		if t.DefaultAlarm != nil || len(contexts) > 0 {
			w.lose("alarm", "an alarm on a type of kind %s", t.Kind)
		}
		return nil
	}
	if t.Kind == mdb.EnumeratedType && w.version == V11 && len(contexts) > 1 {
		w.lose("alarm", "more than one <ContextAlarm> on an enumerated type")
		contexts = contexts[:1]
	}
	list := "ContextAlarmList"
	if t.Kind == mdb.BinaryType && w.version == V12 {
		list = "BinaryContextAlarmList"
	}
	return []*node{
		w.alarm("DefaultAlarm", t.DefaultAlarm, t),
		wrap(list, each(contexts, func(a *mdb.Alarm) *node { return w.alarm("ContextAlarm", a, t) })...),
	}
}

func (w *Writer) alarm(name string, a *mdb.Alarm, t *mdb.DataType) *node {
	if a == nil {
		return nil
	}
	if a.Off && w.version < V13 {
		w.omit("alarm-off", "the limits of a disabled alarm")
		a = &mdb.Alarm{Description: a.Description, ContextMatch: a.ContextMatch, MinViolations: 1, MinConformance: 1}
	}
	n := w.described(name, &a.Description, w.brief()).unless(1, "minViolations", a.MinViolations).unless(false, "disabled", a.Off)
	if w.version > V11 { // its default differs between versions
		n.setIf(a.MinConformance > 1 || a.MinViolations > 1, "minConformance", a.MinConformance)
	} else if a.MinConformance > 1 {
		w.lose("conformance", "an alarm that clears after %d samples (minConformance)", a.MinConformance)
	}
	if len(a.ChangeConditions) > 0 {
		w.lose("alarm", "the conditions on a rate of change that XTCE 1.0 has")
	}
	switch {
	case len(a.Conditions) > 0:
		if a.CustomAlarm != nil {
			w.lose("alarm", "both <AlarmConditions> and <CustomAlarm> in one alarm")
		}
		n.add(w.alarmConditions(a.Conditions))
	case a.CustomAlarm != nil && w.version == V11:
		w.described("CustomAlarm", &a.CustomAlarm.Description, forNothing)
		n.add(w.inputAlgorithm("CustomAlarm", a.CustomAlarm.Algorithm))
	case a.CustomAlarm != nil:
		n.add(w.described("CustomAlarm", &a.CustomAlarm.Description, w.brief()).add(w.inputAlgorithm("InputAlgorithm", a.CustomAlarm.Algorithm)))
	}
	switch t.Kind {
	case mdb.EnumeratedType:
		n.unless(mdb.NormalLevel, "defaultAlarmLevel", a.DefaultLevel).add(w.enumerationAlarms(a, t))
	case mdb.StringType:
		n.unless(mdb.NormalLevel, "defaultAlarmLevel", a.DefaultLevel).add(w.stringAlarms(a))
	default:
		w.numericAlarm(n, a, t.Time != nil)
	}
	return n.add(w.criteria("ContextMatch", a.ContextMatch))
}

// levelName is the start of the names of a level's elements.
func levelName(level mdb.AlarmLevel) string {
	return strings.ToUpper(level.String()[:1]) + level.String()[1:]
}

func (w *Writer) alarmConditions(conditions []mdb.AlarmCondition) *node {
	n := element("AlarmConditions")
	for level := mdb.WatchLevel; level <= mdb.SevereLevel; level++ {
		var either mdb.MatchCriteria
		for _, c := range conditions {
			if c.Level == level {
				either.Any = append(either.Any, c.Match)
			}
		}
		if len(either.Any) > 1 {
			w.recast("alarm", "the conditions of level %s are joined by OR", level)
		}
		if len(either.Any) > 0 {
			n.add(w.criteria(levelName(level)+"Alarm", &either))
		}
	}
	return n
}

func (w *Writer) enumerationAlarms(a *mdb.Alarm, t *mdb.DataType) *node {
	rows, attr := a.Enumerations, "enumerationLabel"
	if w.version == V11 {
		attr = "enumerationValue"
		if len(rows) == 0 {
			w.recast("alarm", "an alarm needs an <EnumerationAlarm>, and is given one of the default level")
			rows = []mdb.EnumerationAlarm{{Level: a.DefaultLevel, Label: undefined}}
			if len(t.Enumerations) > 0 {
				rows[0].Label = t.Enumerations[0].Label
			}
		}
	}
	return wrap("EnumerationAlarmList", each(rows, func(row mdb.EnumerationAlarm) *node {
		return element("EnumerationAlarm").set("alarmLevel", row.Level).set(attr, row.Label)
	})...)
}

func (w *Writer) stringAlarms(a *mdb.Alarm) *node {
	rows := a.Strings
	if w.version == V11 && len(rows) == 0 {
		w.recast("alarm", "an alarm needs a <StringAlarm>, and is given one of the default level")
		rows = []mdb.StringAlarm{{Level: a.DefaultLevel, MatchPattern: ".*"}}
	}
	return wrap("StringAlarmList", each(rows, func(row mdb.StringAlarm) *node {
		return element("StringAlarm").set("alarmLevel", row.Level).set("matchPattern", row.MatchPattern)
	})...)
}
