package alarm_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// The kinds of alarm and the persistence rules are tested by the cases in package decode.
const database = `<SpaceSystem name="Sat"><TelemetryMetaData>
  <ParameterTypeSet>
    <IntegerParameterType name="Degrees"><IntegerDataEncoding/>
      <DefaultAlarm><StaticAlarmRanges><WarningRange maxInclusive="10"/></StaticAlarmRanges></DefaultAlarm>
    </IntegerParameterType>
    <ArrayParameterType name="Pair" arrayTypeRef="Degrees"><DimensionList><Dimension>
      <StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>1</FixedValue></EndingIndex>
    </Dimension></DimensionList></ArrayParameterType>
  </ParameterTypeSet>
  <ParameterSet><Parameter name="panel" parameterTypeRef="Degrees"/><Parameter name="cells" parameterTypeRef="Pair"/></ParameterSet>
  <ContainerSet><SequenceContainer name="Thermal"><EntryList>
    <ParameterRefEntry parameterRef="panel"/><ParameterRefEntry parameterRef="cells"/>
  </EntryList></SequenceContainer></ContainerSet>
</TelemetryMetaData></SpaceSystem>`

func compile() (*decode.Plan, *alarm.Rules) { return compileText(database) }

func compileText(text string) (*decode.Plan, *alarm.Rules) {
	db, _ := xtce.Load([]xtce.File{{Name: "sat.xml", Data: []byte(text)}}, xtce.Options{})
	plan, err := decode.Compile(db, decode.Options{})
	if err != nil {
		log.Fatal(err)
	}
	rules, err := alarm.Compile(db, plan.Dictionary())
	if err != nil {
		log.Fatal(err)
	}
	return plan, rules
}

func Example() {
	plan, rules := compile()
	decoder, monitor := plan.NewDecoder(), rules.NewMonitor()
	var values record.Values
	for _, packet := range [][]byte{{5, 5, 11}, {5, 5, 12}, {5, 5, 9}} {
		decoder.Decode(packet, tai.Now(), &values)
		_, changes := monitor.Check(&values)
		for _, change := range changes {
			fmt.Printf("%s is %s at %s\n", change.Sample.AppendName(nil), change.Level, change.Sample.AppendValue(nil))
		}
	}
	// Output:
	// /Sat/cells[1] is warning at 11
	// /Sat/cells[1] is normal at 9
}

func TestOpenAlarmsKeepTheirCauseAcrossARestart(t *testing.T) {
	plan, rules := compile()
	decoder, monitor := plan.NewDecoder(), rules.NewMonitor()
	var values record.Values
	for at, packet := range [][]byte{{0, 20, 0}, {11, 0, 0}, {12, 0, 13}, {14, 0, 15}} {
		decoder.Decode(packet, tai.Time(at), &values)
		monitor.Check(&values)
	}
	saved, err := monitor.MarshalBinary()
	restored := rules.NewMonitor()
	if err != nil || restored.UnmarshalBinary(saved) != nil {
		t.Fatalf("cannot restore %s: %v", saved, err)
	}
	for _, bad := range []string{"", `{"format":2}`, `{"format":1,"states":[{"name":"/Sat/panel","level":9}]}`} {
		if restored.UnmarshalBinary([]byte(bad)) == nil {
			t.Errorf("%q is accepted", bad)
		}
	}
	for _, m := range []*alarm.Monitor{monitor, restored} {
		var got []string
		for _, open := range m.Open() {
			got = append(got, fmt.Sprintf("%s %s %s at %d", open.Sample.AppendName(nil), open.Level, open.Sample.AppendValue(nil), open.Sample.Time))
		}
		if diff := cmp.Diff([]string{"/Sat/panel warning 11 at 1", "/Sat/cells[1] warning 13 at 2"}, got); diff != "" {
			t.Error(diff)
		}
		if allocations := testing.AllocsPerRun(10, func() { m.Check(&values) }); allocations != 0 {
			t.Errorf("%v allocations for a packet that changes nothing", allocations)
		}
	}
}

func TestDictionaryMustMatch(t *testing.T) {
	plan, _ := compile()
	if _, err := alarm.Compile(&mdb.Database{}, plan.Dictionary()); err == nil {
		t.Error("the dictionary of another database is accepted")
	}
}

func TestAScriptThatGivesNoLevelIsReported(t *testing.T) {
	plan, rules := compileText(withType(`<IntegerParameterType name="Degrees"><IntegerDataEncoding/><DefaultAlarm><CustomAlarm>
<InputAlgorithm name="check"><AlgorithmText language="JavaScript">value == 1 ? 7 : false</AlgorithmText></InputAlgorithm>
</CustomAlarm></DefaultAlarm></IntegerParameterType>`))
	var values record.Values
	plan.NewDecoder().Decode([]byte{0, 0, 1}, 0, &values)
	monitor := rules.NewMonitor()
	monitor.Check(&values)
	if got := fmt.Sprint(monitor.Failures()); got != "[{/Sat/cells[1] it must return true, false or the name of a level}]" {
		t.Error(got)
	}
}

func TestALongSpanKeepsItsRateWhenThinned(t *testing.T) {
	plan, rules := compileText(withType(`<IntegerParameterType name="Degrees"><IntegerDataEncoding/><DefaultAlarm>
<ChangeAlarmRanges spanOfInterestInSeconds="10"><WarningRange minInclusive="999.9" maxInclusive="1000.1"/><WatchRange maxInclusive="1"/></ChangeAlarmRanges>
</DefaultAlarm></IntegerParameterType>`))
	var values record.Values
	plan.NewDecoder().Decode([]byte{0}, 0, &values)
	monitor := rules.NewMonitor()
	for n := range 30_000 { // one count a millisecond
		values.Time, values.Raw[0] = tai.Time(n)*1e6, uint64(n)
		want := alarm.Watch
		if n < 10_000 {
			want = alarm.Normal
		}
		if levels, _ := monitor.Check(&values); levels[0] != want {
			t.Fatalf("sample %d is %s, want %s", n, levels[0], want)
		}
	}
}
