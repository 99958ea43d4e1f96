package alarm_test

import (
	"fmt"
	"testing"

	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/record"
)

func TestBandsHaveTheEndsThatTheDatabaseGives(t *testing.T) {
	ranges := func(xml string) string {
		return `<DefaultAlarm><StaticAlarmRanges>` + xml + `</StaticAlarmRanges></DefaultAlarm>`
	}
	for want, xml := range map[string]string{
		"[{critical -2.5 0 false} {warning -Inf -1.5 false}]": `<FloatParameterType name="Degrees"><FloatDataEncoding/>` +
			ranges(`<WarningRange maxInclusive="-1.5"/><CriticalRange minInclusive="-2.5" maxInclusive="0"/>`) + `</FloatParameterType>`,
		"[{watch -4 +Inf false}]": `<IntegerParameterType name="Degrees"><IntegerDataEncoding encoding="twosComplement"/>` +
			ranges(`<WatchRange minExclusive="-5"/>`) + `</IntegerParameterType>`,
		"[{severe 3 3 true}]": `<EnumeratedParameterType name="Degrees"><IntegerDataEncoding/>
<EnumerationList><Enumeration value="0" label="OK"/><Enumeration value="3" label="HOT"/></EnumerationList>
<DefaultAlarm><EnumerationAlarmList><EnumerationAlarm alarmLevel="severe" enumerationLabel="HOT"/></EnumerationAlarmList></DefaultAlarm></EnumeratedParameterType>`,
		"[]": `<IntegerParameterType name="Degrees"><IntegerDataEncoding/></IntegerParameterType>`,
	} {
		_, rules := compileText(withType(xml))
		if got, contextual := rules.NewMonitor().Bands(record.Selection{}); fmt.Sprint(got) != want || contextual {
			t.Errorf("got %v and %v, want %s", got, contextual, want)
		}
	}
}

func TestBandsFollowTheContextAndAnElementsOverride(t *testing.T) {
	plan, rules := compileText(withType(`<IntegerParameterType name="Degrees"><IntegerDataEncoding/>
<DefaultAlarm><StaticAlarmRanges><WarningRange maxInclusive="10"/></StaticAlarmRanges></DefaultAlarm>
<ContextAlarmList><ContextAlarm><StaticAlarmRanges><WarningRange maxInclusive="20"/></StaticAlarmRanges>
<ContextMatch><Comparison parameterRef="panel" value="1"/></ContextMatch></ContextAlarm></ContextAlarmList></IntegerParameterType>`))
	rules, _ = rules.With([]alarm.Override{{Parameter: "/Sat/cells[1]", Ranges: map[alarm.Level]alarm.Range{alarm.Warning: {Max: "30"}}}})
	monitor := rules.NewMonitor()
	for panel, want := range [][]float64{{10, 30}, {20, 30}} {
		var values record.Values
		plan.NewDecoder().Decode([]byte{byte(panel), 0, 0}, 0, &values)
		monitor.Check(&values)
		for cell := range uint32(2) {
			got, contextual := monitor.Bands(record.Selection{ID: 1, Indexes: []uint32{cell}})
			if len(got) != 1 || got[0].Max != want[cell] || !contextual {
				t.Errorf("panel %d, cell %d: got %v and %v, want a maximum of %v", panel, cell, got, contextual, want[cell])
			}
		}
	}
}
