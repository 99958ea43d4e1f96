package lanes_test

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/lanes"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

const (
	tempEntry  = `<ParameterRefEntry parameterRef="TEMP"/>`
	voltsEntry = `<ParameterRefEntry parameterRef="VOLTS"/>`
	isThermal  = `<Comparison parameterRef="APID" value="2"/>`
	modeOn     = `<Comparison parameterRef="MODE" value="ON"/>`
	derived    = `<Parameter name="A" parameterTypeRef="U32"/><Parameter name="B" parameterTypeRef="U32"/>`
	byTimer    = `<OnPeriodicRateTrigger fireRateInSeconds="1"/>`
)

func on(parameter string) string {
	return `<OnParameterUpdateTrigger parameterRef="` + parameter + `"/>`
}

func sum(output, a, b, trigger string) string {
	return `<MathAlgorithm name="make` + output + `"><MathOperation outputParameterRef="` + output + `"><ParameterInstanceRefOperand parameterRef="` + a +
		`"/><ParameterInstanceRefOperand parameterRef="` + b + `"/><Operator>+</Operator><TriggerSet>` + trigger + `</TriggerSet></MathOperation></MathAlgorithm>`
}

func algorithms(all ...string) []string {
	return []string{"<!--parameters-->", derived, "<!--algorithms-->", "<AlgorithmSet>" + strings.Join(all, "") + "</AlgorithmSet>"}
}

func TestCheck(t *testing.T) {
	byMode := []string{"<!--calibrators-->", testkit.TempByMode}
	byMessage := []string{"<RestrictionCriteria>" + isThermal + "</RestrictionCriteria>", "", "<!--algorithms-->",
		`<MessageSet><Message name="Heat"><MatchCriteria>` + isThermal + `</MatchCriteria><ContainerRef containerRef="Thermal"/></Message></MessageSet>`}
	for name, c := range map[string]struct {
		edits []string
		want  string // with APID 2 in a lane of its own
	}{
		"a shared header": {},
		"context calibrator": {byMode,
			"the calibrator of /S/TEMP in /S/Thermal (APID 2, lane 1) needs /S/MODE, which comes in /S/Power (APID 1, lane 0)"},
		"context in the same packet": {append([]string{tempEntry, `<ParameterRefEntry parameterRef="MODE"/>` + tempEntry}, byMode...), ""},
		"local context": {append([]string{`<ParameterRefEntry parameterRef="MODE"/>`, "",
			`parameterTypeRef="Mode"/>`, `parameterTypeRef="Mode"><ParameterProperties dataSource="local"/></Parameter>`}, byMode...), ""},
		"context alarm": {[]string{"<!--alarms-->", `<ContextAlarmList><ContextAlarm><StaticAlarmRanges><WarningRange maxInclusive="4"/></StaticAlarmRanges><ContextMatch>` +
			modeOn + `</ContextMatch></ContextAlarm></ContextAlarmList>`}, "the alarm of /S/TEMP in /S/Thermal"},
		"an alarm that counts samples of both": {[]string{tempEntry, voltsEntry, "<DefaultAlarm>", `<DefaultAlarm minViolations="3">`}, "needs what came before of /S/VOLTS"},
		"a plain alarm in both":                {[]string{tempEntry, voltsEntry}, ""},
		"include condition": {[]string{tempEntry, `<ParameterRefEntry parameterRef="TEMP"><IncludeCondition>` + modeOn + `</IncludeCondition></ParameterRefEntry>`},
			"a condition in /S/Thermal (APID 2, lane 1) needs /S/MODE"},
		"restriction": {[]string{isThermal, "<ComparisonList>" + isThermal + modeOn + "</ComparisonList>"}, "a condition in /S/Thermal"},
		"the previous packet's header": {[]string{isThermal, "<ComparisonList>" + isThermal + `<Comparison parameterRef="REST" instance="-1" value="0"/></ComparisonList>`},
			"needs what came before of /S/REST"},
		"repeat count": {[]string{tempEntry, `<ParameterRefEntry parameterRef="TEMP"><RepeatEntry><Count><DynamicValue><ParameterInstanceRef parameterRef="VOLTS" useCalibratedValue="false"/></DynamicValue></Count></RepeatEntry></ParameterRefEntry>`},
			"a size or location in /S/Thermal (APID 2, lane 1) needs /S/VOLTS"},
		"segments": {[]string{tempEntry, `<ParameterSegmentRefEntry parameterRef="VOLTS" order="1" sizeInBits="8"/>`, voltsEntry, `<ParameterSegmentRefEntry parameterRef="VOLTS" order="0" sizeInBits="8"/>`},
			"a segment in /S/Power"},
		"APID inside a wider field": {append([]string{`<ParameterRefEntry parameterRef="KIND"/>`, "", `sizeInBits="11"`, `sizeInBits="16"`,
			`"APID" value="1"`, `"APID" value="2049"`, `"APID" value="2"`, `"APID" value="0x0802"`}, byMode...), "/S/Thermal (APID 2, lane 1) needs /S/MODE, which comes in /S/Power (APID 1, lane 0)"},
		"a message":                {byMessage, ""},
		"a message with a context": {append(byMode, byMessage...), "/S/Thermal (APID 2, lane 1) needs /S/MODE"},
		"algorithm in one lane":    {algorithms(sum("A", "TEMP", "APID", on("TEMP"))), ""},
		"algorithm across lanes":   {algorithms(sum("A", "TEMP", "VOLTS", on("TEMP"))), "the algorithm /S/makeA in /S/Thermal (APID 2, lane 1) needs /S/VOLTS"},
		"through a derived value": {algorithms(sum("B", "A", "TEMP", on("TEMP")), sum("A", "VOLTS", "VOLTS", on("VOLTS"))),
			"the algorithm /S/makeB in /S/Thermal (APID 2, lane 1) needs /S/A, which comes in /S/Power"},
		"timer in one lane":  {algorithms(sum("A", "TEMP", "TEMP", byTimer)), ""},
		"timer across lanes": {algorithms(sum("A", "TEMP", "VOLTS", byTimer)), "the algorithm /S/makeA in its timer (lane 1) needs /S/VOLTS"},
	} {
		t.Run(name, func(t *testing.T) {
			db, problems := xtce.Load([]xtce.File{{Name: "s.xml", Data: []byte(testkit.Edit(t, testkit.TwoPackets, c.edits...))}}, xtce.Options{})
			if problems.Count(mdb.Note) != len(problems) {
				t.Fatal(problems)
			}
			switch got := lanes.Check(db, "", [][]int{{2}}); {
			case c.want == "" && len(got) > 0, c.want != "" && (len(got) == 0 || !strings.Contains(got[0].Message, c.want) || got[0].Line == 0):
				t.Errorf("got %v, want %q", got, c.want)
			}
			for _, together := range [][][]int{{{1, 2}}, {{3}, {4}}, nil} {
				if got := lanes.Check(db, "", together); len(got) > 0 {
					t.Errorf("lanes %v cut nothing, but: %v", together, got)
				}
			}
		})
	}
}
