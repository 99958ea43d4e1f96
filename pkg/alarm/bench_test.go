package alarm_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

const (
	static = `<StaticAlarmRanges><WarningRange maxInclusive="10"/><CriticalRange maxInclusive="20"/></StaticAlarmRanges>`
	isZero = `<Comparison parameterRef="p0" value="0"/>`
)

var kindsOfAlarm = []struct{ name, xml string }{
	{"static", `<DefaultAlarm>` + static + `</DefaultAlarm>`},
	{"context", `<ContextAlarmList><ContextAlarm>` + static + `<ContextMatch>` + isZero + `</ContextMatch></ContextAlarm></ContextAlarmList>`},
	{"change", `<DefaultAlarm><ChangeAlarmRanges spanOfInterestInSeconds="5"><WarningRange maxInclusive="1"/></ChangeAlarmRanges></DefaultAlarm>`},
}

// hundredValues returns a function that checks the next packet of 100 good values.
func hundredValues(t testing.TB, alarms string) func() {
	var parameters, entries strings.Builder
	for i := range 100 {
		fmt.Fprintf(&parameters, `<Parameter name="p%d" parameterTypeRef="T"/>`, i)
		fmt.Fprintf(&entries, `<ParameterRefEntry parameterRef="p%d"/>`, i)
	}
	db, _ := xtce.Load([]xtce.File{{Name: "sat.xml", Data: fmt.Appendf(nil, `<SpaceSystem name="S"><TelemetryMetaData>
<ParameterTypeSet><IntegerParameterType name="T"><IntegerDataEncoding/>%s</IntegerParameterType></ParameterTypeSet>
<ParameterSet>%s</ParameterSet><ContainerSet><SequenceContainer name="P"><EntryList>%s</EntryList></SequenceContainer></ContainerSet>
</TelemetryMetaData></SpaceSystem>`, alarms, &parameters, &entries)}}, xtce.Options{})
	plan, err := decode.Compile(db, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	rules, err := alarm.Compile(db, plan.Dictionary())
	if err != nil {
		t.Fatal(err)
	}
	var values record.Values
	plan.NewDecoder().Decode(make([]byte, 100), 0, &values)
	monitor := rules.NewMonitor()
	return func() {
		values.Time += 1e9
		monitor.Check(&values)
	}
}

func TestCheckingAllocatesNothing(t *testing.T) {
	for _, kind := range kindsOfAlarm {
		check := hundredValues(t, kind.xml)
		for range 100 {
			check()
		}
		if allocations := testing.AllocsPerRun(100, check); allocations != 0 {
			t.Errorf("%s: %v allocations for a packet", kind.name, allocations)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, kind := range kindsOfAlarm {
		b.Run(kind.name, func(b *testing.B) {
			check := hundredValues(b, kind.xml)
			b.ReportAllocs()
			for b.Loop() {
				check()
			}
		})
	}
}
