package govsat

import (
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/internal/testkit/xtcetest"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func conforming(t testing.TB) string { return string(testkit.ReadFile(t, "testdata/conforming.xml")) }

func check(text string) mdb.Problems {
	return Check([]xtce.File{{Name: "sat.xml", Data: []byte(text)}})
}

func TestConformingFile(t *testing.T) {
	text := conforming(t)
	prefixed := strings.Replace(regexp.MustCompile(`<(/?)(\w)`).ReplaceAllString(text, "<${1}x:$2"), "xmlns=", "xmlns:x=", 1)
	atLimits := strings.NewReplacer(
		`"RelaySat"`, `"`+strings.Repeat("é", 64)+`"`,
		"<SplineCalibrator>", `<SplineCalibrator order="1">`+strings.Repeat(`<SplinePoint raw="1" calibrated="1"/>`, 98),
		"<PolynomialCalibrator>", "<PolynomialCalibrator>"+strings.Repeat(`<Term coefficient="1" exponent="0"/>`, 9),
		"<Encoding>", `<Encoding units="seconds" scale="1.0" offset="0">`,
		`containerRef="CCSDSPacket"`, `containerRef="/RelaySat/CCSDSPacket"`,
	).Replace(text)
	for _, variant := range []string{text, prefixed, atLimits, "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n")} {
		for _, p := range check(variant) {
			t.Error(p)
		}
	}
	xtcetest.Validate(t, "1.1", []xtce.File{{Name: "conforming.xml", Data: []byte(text)}})
}

// violation replaces the first of a text in the conforming file. $0 is that text.
type violation struct{ rule, old, replacement string }

func parameterType(rule, kind, content string) violation {
	return violation{rule, "<ParameterTypeSet>", fmt.Sprintf(`$0<%s name="T">%s</%[1]s>`, kind, content)}
}

var violations = []violation{
	{"xtce-1.1", "space/xtce", "spec/XTCE/20180204"},
	{"one-space-system", "</CommandMetaData>", `$0<SpaceSystem name="Inner"/>`},
	{"name-length", "RelaySat", strings.Repeat("n", 65)},
	{"name-length", "RelaySat", ""},
	{"short-description", "A small", strings.Repeat("s", 129)},
	{"long-description", "The primary header.", strings.Repeat("l", 1025)},
	{"long-description", "The primary header.", ""},
	{"file-type", ">GovSat<", ">Other<"},
	{"spacecraft-id", `alias="123"`, `alias="one"`},
	{"header", ` date="2026-01-05"`, ""},
	{"template", `dataSource="local"`, `dataSource="derived"`},
	{"restriction-pattern", `name="VoltageType"`, `$0 restrictionPattern="a*"`},
	{"base-type", `name="VoltageType"`, `$0 baseType="CellType"`},
	{"unit", "</Unit>", "$0<Unit>A</Unit>"},
	{"unit", `power="1"`, `power="-1"`},
	{"type-name", `"Voltage" parameterTypeRef="VoltageType"`, `"Voltage" parameterTypeRef="CellType"`},
	parameterType("string-encoding", "StringParameterType", "<IntegerDataEncoding/>"),
	parameterType("enumerated-encoding", "EnumeratedParameterType", "<FloatDataEncoding/>"),
	{"enumerated-encoding", "<UnitSet/><IntegerDataEncoding/>", "<UnitSet/><StringDataEncoding/>"},
	parameterType("integer-encoding", "IntegerParameterType", "<FloatDataEncoding/>"),
	parameterType("binary-encoding", "BinaryParameterType", "<IntegerDataEncoding/>"),
	parameterType("float-encoding", "FloatParameterType", "<StringDataEncoding/>"),
	parameterType("time-encoding", "RelativeTimeParameterType", "<Encoding><FloatDataEncoding/></Encoding>"),
	parameterType("boolean-type", "BooleanParameterType", ""),
	parameterType("mil-1750a", "FloatParameterType", `<FloatDataEncoding encoding="MILSTD_1750A"/>`),
	parameterType("string-size", "StringParameterType", "<StringDataEncoding><SizeInBits><Fixed><DynamicValue/></Fixed></SizeInBits></StringDataEncoding>"),
	parameterType("negative-size", "BinaryParameterType", "<BinaryDataEncoding><SizeInBits><FixedValue>-1</FixedValue></SizeInBits></BinaryDataEncoding>"),
	parameterType("lookup-list", "BinaryParameterType", "<BinaryDataEncoding><SizeInBits><DiscreteLookupList/></SizeInBits></BinaryDataEncoding>"),
	parameterType("to-string", "IntegerParameterType", "<ToString/>"),
	parameterType("string-alarm", "StringParameterType", "<DefaultAlarm/>"),
	parameterType("enumerated-calibrator", "EnumeratedParameterType", "<IntegerDataEncoding><DefaultCalibrator/></IntegerDataEncoding>"),
	parameterType("alarm-level", "EnumeratedParameterType", `<DefaultAlarm defaultAlarmLevel="watch"/>`),
	{"error-detection", "<IntegerDataEncoding>", "$0<ErrorDetectCorrect/>"},
	{"math-calibrator", "<DefaultCalibrator>", "$0<MathOperationCalibrator/>"},
	{"polynomial-terms", "<PolynomialCalibrator>", "$0" + strings.Repeat("<Term/>", 10)},
	{"spline-points", "<SplineCalibrator>", "$0" + strings.Repeat("<SplinePoint/>", 99)},
	{"spline-order", "<SplineCalibrator>", `<SplineCalibrator order="2">`},
	{"spline-order", `<SplinePoint raw="0"`, `$0 order="1"`},
	{"time-scale", "<Encoding>", `<Encoding scale="0.001">`},
	{"offset-from", "<Epoch>TAI</Epoch>", `<OffsetFrom parameterRef="Time"/>`},
	{"alarm-level", "<SevereRange", "<CriticalRange"},
	{"algorithm", "<DefaultAlarm>", "$0<CustomAlarm/>"},
	{"parameter-ref", "<ParameterSet>", "$0<ParameterRef/>"},
	{"message-set", "</ContainerSet>", "$0<MessageSet/>"},
	{"stream-set", "</ContainerSet>", "$0<StreamSet/>"},
	{"rate", `<SequenceContainer name="Power">`, "$0<DefaultRateInStream/>"},
	{"next-container", `value="100"/>`, "$0<NextContainer/>"},
	{"entry-kind", `<ContainerRefEntry`, "<IndirectParameterRefEntry/>$0"},
	{"last-entry", `<ArrayParameterRefEntry`, `$0 lastEntryForThisArrayInstance="false"`},
	{"starting-index", "<FixedValue>0</FixedValue>", "<FixedValue>-1</FixedValue>"},
	{"starting-index", "<FixedValue>0</FixedValue>", "<DynamicValue/>"},
	{"array-dimensions", `numberOfDimensions="1"`, `numberOfDimensions="3"`},
	{"include-condition", "<IncludeCondition>", "$0<BooleanExpression/>"},
	{"repeat", "</Count>", "$0<Offset><FixedValue>8</FixedValue></Offset>"},
	{"location", "containerStart", "containerEnd"},
	{"vcid", "8-12, 63", "8-12, 64"},
	{"vcid", "8-12", "12-8"},
	{"vcid", "<SequenceContainer name=\"Power\">\n        <AncillaryDataSet><AncillaryData name=\"VCID\"", `<SequenceContainer name="Power"><AncillaryDataSet><AncillaryData name="VC"`},
	{"root-packet", `"CCSDSPacket" abstract="true"`, `"CCSDSPacket"`},
	{"telemetry-packet", `abstract="true"><EntryList/>`, `abstract="true"><EntryList><ParameterRefEntry parameterRef="Time"/></EntryList>`},
	{"mission-packet", `name="Power"`, `$0 abstract="true"`},
	{"mission-packet", `containerRef="CCSDSTelemetryPacket"`, `containerRef="CCSDSPacket"`},
	{"mission-packet", "</ContainerSet>", `<SequenceContainer name="Loose"/>$0`},
	{"telemetry-keys", `"CCSDSAPID" value="100"`, `"CCSDSSecH" value="1"`},
	{"telemetry-keys", `<Comparison parameterRef="CCSDSAPID" value="100"/>`, "<ComparisonList>$0$0$0$0$0</ComparisonList>"},
	{"root-command", `<CommandContainer name="CCSDSCommandPacket">`, `<CommandContainer name="Other">`},
	{"mission-command", "</MetaCommandSet>", `<MetaCommand name="Loose" abstract="true"/>$0`},
	{"mission-command", "</MetaCommandSet>", `<MetaCommand name="Cycle" abstract="true"><BaseMetaCommand metaCommandRef="Cycle"/></MetaCommand>$0`},
	{"command-keys", `"CCSDSAPID" value="200"`, `"CCSDSSecH" value="0"`},
	{"derived-command", `"RelayOnPacket"><EntryList/>`, `"RelayOnPacket"><EntryList><FixedValueEntry binaryValue="00"/></EntryList>`},
	{"significance", `"critical"`, `"warning"`},
	{"command-alarm", "<UnitSet/><IntegerDataEncoding/>", "$0<DefaultAlarm/>"},
	{"command-ref", "<MetaCommandSet>", "$0<MetaCommandRef>X</MetaCommandRef>"},
	{"verifier", "<VerifierSet>", "$0<AcceptedVerifier/>"},
}

func TestEachViolationNamesItsRuleAndLine(t *testing.T) {
	text := conforming(t)
	for _, v := range violations {
		before, after, found := strings.Cut(text, v.old)
		if !found {
			t.Fatalf("the file has no %q", v.old)
		}
		got, line := check(before+strings.ReplaceAll(v.replacement, "$0", v.old)+after), 1+strings.Count(before, "\n")
		if len(got) != 1 || got[0].Kind != "govsat/"+v.rule || !strings.Contains(got[0].String(), "rule "+v.rule+":") ||
			got[0].Source.String() != fmt.Sprintf("sat.xml:%d", line) {
			t.Errorf("want %s on line %d, got %v", v.rule, line, got)
		}
	}
}

func TestACommandNeedsAChannelOfItsOwnOrItsBases(t *testing.T) {
	got := check(strings.Replace(conforming(t), `"VCID">1<`, `"Other">1<`, 1))
	if len(got) != 1 || !strings.Contains(got[0].Message, "RelayOn has none, and inherits none") {
		t.Errorf("got %v", got)
	}
}

func TestOtherFiles(t *testing.T) {
	good := xtce.File{Name: "a.xml", Data: []byte(conforming(t))}
	for kind, files := range map[string][]xtce.File{"govsat/one-space-system": {good, good}, "govsat/xtce-1.1": {{Name: "a.csv", Data: []byte("a,b")}}} {
		if got := Check(files); len(got) != 1 || got[0].Kind != kind {
			t.Errorf("want %s, got %v", kind, got)
		}
	}
}

func TestTheDocsListTheRulesThatAreTested(t *testing.T) {
	docs := string(testkit.ReadFile(t, filepath.Join(testkit.Root(t), "docs", "govsat.md")))
	listed, tested := map[string]bool{}, map[string]bool{}
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z0-9.-]+)` \\|").FindAllStringSubmatch(docs, -1) {
		listed[row[1]] = true
	}
	for _, v := range violations {
		tested[v.rule] = true
	}
	if !maps.Equal(listed, tested) {
		t.Errorf("the docs list %v, and the tests %v", slices.Sorted(maps.Keys(listed)), slices.Sorted(maps.Keys(tested)))
	}
	for _, b := range bans {
		if !tested[b.name] {
			t.Errorf("rule %s has no test", b.name)
		}
	}
}

func FuzzCheck(f *testing.F) {
	f.Add(conforming(f))
	f.Fuzz(func(t *testing.T, text string) {
		for _, p := range check(text) {
			if p.File == "" || p.Severity != mdb.Error {
				t.Errorf("the finding %v is no error in a file", p)
			}
		}
	})
}
