package alarm_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/record"
)

func TestOverrides(t *testing.T) {
	type ranges = map[alarm.Level]alarm.Range
	wider := ranges{alarm.Warning: {Max: "20"}}
	for _, c := range []struct {
		name      string
		overrides []alarm.Override
		want      string // for 15, 15, 15 where the database warns above 10
	}{
		{"a level is replaced", []alarm.Override{{Parameter: "/Sat/panel", Ranges: wider}}, "[normal warning warning]"},
		{"other levels stay", []alarm.Override{{Parameter: "/Sat/panel", Ranges: ranges{alarm.Severe: {Min: "15"}}}}, "[warning warning warning]"},
		{"a level is added", []alarm.Override{{Parameter: "/Sat/panel", Ranges: ranges{alarm.Severe: {Min: "15.5"}}}}, "[severe warning warning]"},
		{"a level is removed", []alarm.Override{{Parameter: "/Sat/cells[]", Ranges: ranges{alarm.Warning: {}}}}, "[warning normal normal]"},
		{"persistence", []alarm.Override{{Parameter: "/Sat/panel", MinViolations: 2}}, "[normal warning warning]"},
		{"off", []alarm.Override{{Parameter: "/Sat/panel", Off: true}, {Parameter: "/Sat/cells[1]", Off: true}}, "[normal warning normal]"},
		{"an element builds on its array", []alarm.Override{
			{Parameter: "/Sat/cells[0]", Ranges: ranges{alarm.Watch: {Max: "1"}}}, {Parameter: "/Sat/cells[]", Ranges: wider},
		}, "[warning watch normal]"},
	} {
		plan, rules := compile()
		var values record.Values
		plan.NewDecoder().Decode([]byte{15, 15, 15}, 0, &values)
		changed, refused := rules.With(c.overrides)
		if levels, _ := changed.NewMonitor().Check(&values); fmt.Sprintf("%v", levels) != c.want || len(refused) > 0 {
			t.Errorf("%s: got %v and %v, want %s", c.name, levels, refused, c.want)
		}
		if levels, _ := rules.NewMonitor().Check(&values); fmt.Sprintf("%v", levels) != "[warning warning warning]" {
			t.Errorf("%s: the database's own rules changed to %v", c.name, levels)
		}
	}
}

func TestOverridesThatDoNotFitAreRefused(t *testing.T) {
	_, rules := compile()
	warning := func(low, high string) map[alarm.Level]alarm.Range {
		return map[alarm.Level]alarm.Range{alarm.Warning: {Min: low, Max: high}}
	}
	for want, o := range map[string]alarm.Override{
		"unknown parameter": {Parameter: "/Sat/gone", Off: true},
		"only 0 to 1":       {Parameter: "/Sat/cells[2]", Ranges: warning("", "1")},
		"either change":     {Parameter: "/Sat/panel"},
		"not a number":      {Parameter: "/Sat/panel", Ranges: warning("NaN", "")},
		"above its maximum": {Parameter: "/Sat/panel", Ranges: warning("2", "1")},
		"has no label":      {Parameter: "/Sat/panel", States: map[string]alarm.Level{"ON": alarm.Watch}},
	} {
		if _, refused := rules.With([]alarm.Override{o}); !strings.Contains(fmt.Sprint(refused[o.Parameter]), want) {
			t.Errorf("got %v, want %q", refused, want)
		}
	}
}

func TestSamplesThatSayNothingLeaveTheState(t *testing.T) {
	plan, rules := compile()
	for _, status := range []record.Status{record.NoValue, record.Invalid, record.CheckFailed} {
		var values record.Values
		decoder, monitor := plan.NewDecoder(), rules.NewMonitor()
		decoder.Decode([]byte{11, 0, 0}, 0, &values)
		monitor.Check(&values)
		decoder.Decode([]byte{0, 11, 11}, 0, &values)
		values.Status[0], values.Status[1] = status, status
		if levels, _ := monitor.Check(&values); fmt.Sprintf("%v", levels) != "[warning normal warning]" {
			t.Errorf("%s: %v", status, levels)
		}
	}
}

// withType replaces the type of all three values.
func withType(xml string) string {
	before, _, _ := strings.Cut(database, "<IntegerParameterType")
	_, after, _ := strings.Cut(database, "<ArrayParameterType")
	return before + xml + "<ArrayParameterType" + after
}

func TestOverrideOfAStateInEveryContext(t *testing.T) {
	plan, rules := compileText(withType(`<EnumeratedParameterType name="Degrees"><IntegerDataEncoding/>
<EnumerationList><Enumeration value="0" label="OK"/><Enumeration value="1" label="HOT"/><Enumeration value="2" label="COLD"/></EnumerationList>
<ContextAlarmList><ContextAlarm><EnumerationAlarmList><EnumerationAlarm alarmLevel="critical" enumerationLabel="HOT"/>
<EnumerationAlarm alarmLevel="warning" enumerationLabel="COLD"/></EnumerationAlarmList>
<ContextMatch><Comparison parameterRef="panel" value="OK"/></ContextMatch></ContextAlarm></ContextAlarmList></EnumeratedParameterType>`))
	rules, _ = rules.With([]alarm.Override{{Parameter: "/Sat/cells[]", States: map[string]alarm.Level{"HOT": alarm.Watch}}})
	for panel, want := range []string{"[normal watch warning]", "[normal watch normal]"} {
		var values record.Values
		plan.NewDecoder().Decode([]byte{byte(panel), 1, 2}, 0, &values)
		if levels, _ := rules.NewMonitor().Check(&values); fmt.Sprintf("%v", levels) != want {
			t.Errorf("got %v, want %s", levels, want)
		}
	}
}
