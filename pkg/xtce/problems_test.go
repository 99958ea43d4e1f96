package xtce

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/perigee-ground/perigee/internal/lint"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

func integerType(body string) string {
	return `<IntegerParameterType name="T">` + body + `</IntegerParameterType>`
}

func calibrated(body string) string {
	return integerType(`<IntegerDataEncoding><DefaultCalibrator>` + body + `</DefaultCalibrator></IntegerDataEncoding>`)
}

var irregularFiles = map[string]string{
	`is read as "twosComplement"`:        withType(integerType(`<IntegerDataEncoding encoding="signed"/>`)),
	`is read as "IEEE754_1985"`:          withType(integerType(`<FloatDataEncoding encoding="IEEE-754"/>`)),
	`is read as sizeInBits`:              withType(integerType(`<IntegerDataEncoding sizeInbits="16"/>`)),
	`exponent "1.0"`:                     withType(calibrated(`<PolynomialCalibrator><Term coefficient="1" exponent="1.0"/></PolynomialCalibrator>`)),
	`attribute owner of`:                 withType(integerType(`<IntegerDataEncoding owner="power"/>`)),
	`attribute sizeInBits of`:            withType(`<BooleanParameterType name="T" sizeInBits="8"><IntegerDataEncoding/></BooleanParameterType>`),
	`<Colour> is unknown`:                withType(integerType(`<UnitSet><Colour/></UnitSet><IntegerDataEncoding/>`)),
	`the text in <IntegerParameterType>`: withType(integerType(`oops<IntegerDataEncoding/>`)),
	`<UnitSet> should come before`:       withType(integerType(`<IntegerDataEncoding/><UnitSet/>`)),
	`has no XTCE namespace`:              strings.Replace(withType(calibrated(polynomial)), `xmlns="`+namespace12+`"`, "", 1),
	`is no XTCE namespace`:               strings.Replace(withType(calibrated(polynomial)), namespace12, "urn:other", 1),
	`byteOrder belongs to XTCE 1.2`:      strings.Replace(withType(integerType(`<IntegerDataEncoding byteOrder="leastSignificantByteFirst"/>`)), namespace12, namespace11, 1),
	`is read as Windows-1252`:            withType(integerType("<UnitSet><Unit>\xB0C</Unit></UnitSet><IntegerDataEncoding/>")),
	`duplicate parameter type /S/u8`:     withType(calibrated(polynomial) + byteType),
	`duplicate label "X"`: withType(`<EnumeratedParameterType name="T"><IntegerDataEncoding/><EnumerationList>
		<Enumeration value="0" label="X"/><Enumeration value="1" label="X"/></EnumerationList></EnumeratedParameterType>`),
	`_yamcs_ignore is a placeholder`: withType(`<StringParameterType name="T"><StringDataEncoding><Variable maxSizeInBits="64"><DynamicValue>
		<ParameterInstanceRef parameterRef="_yamcs_ignore"/></DynamicValue><TerminationChar>00</TerminationChar></Variable></StringDataEncoding></StringParameterType>`),
}

const polynomial = `<PolynomialCalibrator><Term coefficient="1" exponent="1"/></PolynomialCalibrator>`

func TestIrregularFilesLoadUnlessStrict(t *testing.T) {
	for message, text := range irregularFiles {
		db, problems := load(text)
		wantProblem(t, problems, message)
		if problems.Err() != nil || db.Containers[0].Entries[1].Disabled {
			t.Errorf("%s: not usable: %v", message, problems)
		}
		if _, problems := Load([]File{{Name: "a.xml", Data: []byte(text)}}, Options{Strict: true}); problems.Err() == nil {
			t.Errorf("%s: accepted when strict", message)
		}
	}
}

var faultyTypes = map[string]string{
	`<Scramble> is unknown`:                    integerType(`<IntegerDataEncoding><Scramble/></IntegerDataEncoding>`),
	`<FloatDataEncoding> is unknown, repeated`: integerType(`<IntegerDataEncoding/><FloatDataEncoding/>`),
	`attribute sizeInBit of <IntegerDataEncoding> is unknown (did you mean "sizeInBits"?)`: integerType(`<IntegerDataEncoding sizeInBit="16"/>`),
	`attribute byteOrder is out of place`:                                                  `<IntegerParameterType name="T" byteOrder="leastSignificantByteFirst"><IntegerDataEncoding/></IntegerParameterType>`,
	`encoding "gray"`:                                                                      integerType(`<IntegerDataEncoding encoding="gray"/>`),
	`sizeInBits 0 of`:                                                                      integerType(`<IntegerDataEncoding sizeInBits="0"/>`),
	`sizeInBits "1_6" of`:                                                                  integerType(`<IntegerDataEncoding sizeInBits="1_6"/>`),
	`the byte order [0 0] does not`:                                                        integerType(`<IntegerDataEncoding sizeInBits="16" byteOrder="0,0"/>`),
	`exponent 65 of`:                                                                       calibrated(`<PolynomialCalibrator><Term coefficient="1" exponent="65"/></PolynomialCalibrator>`),
	`the array has 1050625 elements, and the limit is 1048576`:                             `<ArrayParameterType name="T" arrayTypeRef="u8"><DimensionList>` + dimension(1024) + dimension(1024) + `</DimensionList></ArrayParameterType>`,
	`coefficient "1,5"`:                                                                    calibrated(`<PolynomialCalibrator><Term coefficient="1,5" exponent="1"/></PolynomialCalibrator>`),
	`<SplineCalibrator> needs`:                                                             calibrated(`<SplineCalibrator><SplinePoint raw="1" calibrated="1"/></SplineCalibrator>`),
	`parameter "/yamcs/time" is built into Yamcs`:                                          calibrated(`<MathOperationCalibrator><ParameterInstanceRefOperand parameterRef="/yamcs/time"/></MathOperationCalibrator>`),
	`parameter type "nothing" is not defined`:                                              `<ArrayParameterType name="T" arrayTypeRef="nothing"/>`,
	`there is a cycle: parameter type /S/T`:                                                `<AggregateParameterType name="T"><MemberList><Member name="m" typeRef="A"/></MemberList></AggregateParameterType><ArrayParameterType name="A" arrayTypeRef="T"/>`,
	`there is a cycle: parameter type /S/B`:                                                `<IntegerParameterType name="B" baseType="B"/><IntegerParameterType name="T" baseType="B"/>`,
}

func TestAFaultDisablesWhatLeansOnIt(t *testing.T) {
	for message, definition := range faultyTypes {
		db, problems := load(withType(definition))
		wantProblem(t, problems, "a.xml:2: warning: "+message)
		wantProblem(t, problems, "a.xml:3: warning: parameter type /S/T cannot be used; this disables parameter /S/p")
		c := db.Containers[0]
		equal(t, message+": disabled", []bool{db.Parameters[0].Disabled, db.Parameters[1].Disabled, c.Disabled, c.Entries[0].Disabled, c.Entries[1].Disabled},
			[]bool{true, false, false, false, true})
		equal(t, message+": error", problems.Err(), nil)
		checkPromise(t, db)
	}
}

func TestABadAlarmLeavesTheValue(t *testing.T) {
	db, problems := load(withType(`<IntegerParameterType name="T" baseType="B"/><IntegerParameterType name="B"><IntegerDataEncoding/><DefaultAlarm/>
		<ContextAlarmList><ContextAlarm><ContextMatch><Comparison parameterRef="mode" value="1"/></ContextMatch></ContextAlarm></ContextAlarmList></IntegerParameterType>`))
	wantProblem(t, problems, `parameter "mode" is not defined; this disables the alarms of parameter type /S/B`)
	wantProblem(t, problems, "this disables the alarms of parameter type /S/T")
	if p := db.Parameters[0]; p.Disabled || p.Type.DefaultAlarm != nil || p.Type.ContextAlarms != nil {
		t.Errorf("want a usable parameter without alarms, got %+v", p.Type)
	}
}

func TestContainerFaults(t *testing.T) {
	base := func(name string) string { return `<BaseContainer containerRef="` + name + `"/>` }
	include := func(name string) string { return `<ContainerRefEntry containerRef="` + name + `"/>` }
	db, problems := load(spaceSystem("S", telemetry(byteType+`<IntegerParameterType name="bare"/>`, paramA+`<Parameter name="local" parameterTypeRef="bare"/>`,
		container("A", "", base("B"))+container("B", "", base("A"))+container("Heir", "", base("A"))+
			container("D", entry("a")+include("D")+include("Heir")+entry("local")+`<PaddingEntry/>`+
				`<ParameterRefEntry parameterRef="a"><RepeatEntry><Count><FixedValue>1048577</FixedValue></Count></RepeatEntry></ParameterRefEntry>`, ""))))
	checkPromise(t, db)
	equal(t, "counts", db.Count(), mdb.Counts{Parameters: 2, Containers: 4, Disabled: 3})
	for i, e := range db.Containers[3].Entries {
		equal(t, fmt.Sprint("entry ", i, " disabled"), e.Disabled, i > 0)
	}
	for _, message := range []string{"cycle: container /S/A", "cycle: container /S/D", "has no encoding", "<PaddingEntry> is no entry", "repeated 1048577 times, and the limit is 1048576"} {
		wantProblem(t, problems, message)
	}
}

func TestLongChainsAreCut(t *testing.T) {
	var types strings.Builder
	for i := range 30_000 {
		fmt.Fprintf(&types, `<IntegerParameterType name="t%d" baseType="t%d"/>`, i, i+1)
	}
	db, problems := load(withType(`<IntegerParameterType name="T" baseType="t0"/>` + types.String() + `<IntegerParameterType name="t30000" baseType="u8"/>`))
	wantProblem(t, problems, "more than 100 deep")
	equal(t, "disabled", db.Parameters[0].Disabled, true)
}

func TestRefusedFiles(t *testing.T) {
	for text, message := range map[string]string{
		"":            "a.xml:1: error: the file is empty",
		"name,type\n": "not an XML file",
		"<SpaceSystem name='S'><SpaceSystem>\n<tc:TelemetryAndCommanding/></SpaceSystem></SpaceSystem>": "a.xml:2: error: <TelemetryAndCommanding> is from the 2003 draft",
		"<CommandAndTelemetry/>": "is from the 2003 draft",
		"<html/>":                "the root element is <html>",
		"<SpaceSystem/>":         "needs a name",
		"<a>\r\n<b>\r\n</a>":     "a.xml:3: error: not well-formed XML: mismatched tags: </a> comes where <b> of line 2",
		"<a>\n<b>":               "the file ends inside <b> of line 2",
		`<a x="1" x="2"/>`:       "attribute x twice",
		`<a>&secret;</a>`:        "starts no reference",
		`<!DOCTYPE a [<!ENTITY secret SYSTEM "other.xml">]><a>&secret;</a>`: "DOCTYPE that declares entities",
		`<?xml version="1.0" encoding="Martian"?><a/>`:                      `encoding "Martian" is unknown`,
		strings.Repeat("<a>", 1000):                                         "nested more than 200 deep",
	} {
		_, problems := load(text)
		wantProblem(t, problems, message)
		if problems.Err() == nil {
			t.Errorf("%.20q is accepted", text)
		}
	}
	_, problems := Load([]File{{Name: "big.xml", Data: make([]byte, MaxFileSize+1)}}, Options{})
	wantProblem(t, problems, "big.xml: error: the file is larger than the limit of 256 MiB")
}

func TestCharacterSets(t *testing.T) {
	text := strings.ReplaceAll(withType(integerType(`<UnitSet><Unit>°C<!-- no --> &amp; <![CDATA[<µ>]]>&#x21;</Unit></UnitSet><IntegerDataEncoding/>`)), "\n", "\r\n")
	for name, charset := range map[string]encoding.Encoding{
		"UTF-8":      unicode.UTF8BOM,
		"UTF-16":     unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":   unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"ISO-8859-1": charmap.ISO8859_1,
		"IBM437":     charmap.CodePage437,
	} {
		saved, err := charset.NewEncoder().String(`<?xml version="1.0" encoding="` + name + `"?>` + text)
		if err != nil {
			t.Fatal(err)
		}
		p := loadClean(t, saved).Parameters[0]
		equal(t, name+": unit", p.Type.Units[0].Name, "°C & <µ>!")
		equal(t, name+": line", p.Source.Line, 3)
	}
}

func FuzzLoad(f *testing.F) {
	for _, text := range irregularFiles {
		f.Add(text)
	}
	for _, definition := range faultyTypes {
		f.Add(withType(definition))
	}
	f.Fuzz(func(t *testing.T, text string) {
		db, problems := load(text)
		checkPromise(t, db)
		Locate([]File{{Name: "a.xml", Data: []byte(text)}}, append(problems, lint.Check(db)...))
	})
}
