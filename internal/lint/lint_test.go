package lint_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/lint"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// check gives the messages for containers that follow H, which holds id in
// bits 0 to 7 and mode in bits 8 to 15.
func check(t *testing.T, containers string) string {
	t.Helper()
	db, problems := xtce.Load([]xtce.File{{Name: "a.xml", Data: []byte(`<SpaceSystem name="S" xmlns="http://www.omg.org/spec/XTCE/20180204">
<TelemetryMetaData><ParameterTypeSet><IntegerParameterType name="u8"><IntegerDataEncoding/></IntegerParameterType>
<EnumeratedParameterType name="mode"><IntegerDataEncoding/><EnumerationList><Enumeration value="0" label="OFF"/><Enumeration value="1" label="ON"/></EnumerationList></EnumeratedParameterType>
<AggregateParameterType name="pair"><MemberList><Member name="x" typeRef="u8"/><Member name="y" typeRef="u8"/></MemberList></AggregateParameterType>
</ParameterTypeSet><ParameterSet><Parameter name="id" parameterTypeRef="u8"/><Parameter name="mode" parameterTypeRef="mode"/>
<Parameter name="a" parameterTypeRef="u8"/><Parameter name="b" parameterTypeRef="u8"/><Parameter name="pair" parameterTypeRef="pair"/></ParameterSet><ContainerSet>` +
		container("H", "", "", entry("id", ""), entry("mode", "")) + containers + `</ContainerSet></TelemetryMetaData></SpaceSystem>`)}}, xtce.Options{Strict: true})
	if err := problems.Err(); err != nil {
		t.Fatal(err)
	}
	var messages []string
	for _, p := range lint.Check(db) {
		messages = append(messages, strings.ReplaceAll(p.Message, " (line 6)", ""))
	}
	return strings.Join(messages, "|")
}

func container(name, base, criteria string, entries ...string) string {
	if base != "" {
		base = `<BaseContainer containerRef="` + base + `"><RestrictionCriteria>` + criteria + `</RestrictionCriteria></BaseContainer>`
	}
	return `<SequenceContainer name="` + name + `"><EntryList>` + strings.Join(entries, "") + `</EntryList>` + base + `</SequenceContainer>`
}

func entry(parameter, body string) string {
	return `<ParameterRefEntry parameterRef="` + parameter + `">` + body + `</ParameterRefEntry>`
}

func at(reference string, bits int) string {
	return fmt.Sprintf(`<LocationInContainerInBits referenceLocation=%q><FixedValue>%d</FixedValue></LocationInContainerInBits>`, reference, bits)
}

func is(parameter, operator, value string) string {
	return `<Comparison parameterRef="` + parameter + `" comparisonOperator="` + strings.ReplaceAll(operator, "<", "&lt;") + `" value="` + value + `"/>`
}

func all(terms ...string) string {
	return `<ComparisonList>` + strings.Join(terms, "") + `</ComparisonList>`
}

func idIsOneOf(values ...int) string {
	var terms strings.Builder
	for _, value := range values {
		fmt.Fprintf(&terms, `<Condition><ParameterInstanceRef parameterRef="id"/><ComparisonOperator>==</ComparisonOperator><Value>%d</Value></Condition>`, value)
	}
	return `<BooleanExpression><ORedConditions>` + terms.String() + `</ORedConditions></BooleanExpression>`
}

func TestOverlaps(t *testing.T) {
	const start, thrice = "containerStart", `<RepeatEntry><Count><FixedValue>3</FixedValue></Count></RepeatEntry>`
	for entries, want := range map[string]string{
		entry("a", at(start, 24)) + entry("b", at(start, 16)):                                                     "",
		entry("a", at(start, 15)):                                                                                 "a and mode share bits 15 to 15 of /S/C",
		entry("pair", "") + entry("a", at("previousEntry", -4)):                                                   "a and pair share bits 28 to 31 of /S/C",
		entry("a", thrice) + entry("b", at(start, 32)):                                                            "b and a share bits 32 to 39 of /S/C",
		entry("a", thrice) + entry("b", at(start, 40)):                                                            "",
		entry("a", at("containerEnd", 8)) + entry("b", ""):                                                        "",
		`<ContainerRefEntry containerRef="Part"/>` + entry("a", at(start, 30)):                                    "a and Part share bits 30 to 31 of /S/C",
		entry("a", "") + entry("b", at(start, 16)+`<IncludeCondition>`+is("id", "==", "1")+`</IncludeCondition>`): "",
	} {
		containers := container("C", "H", "", entries) + container("Heir", "C", "") + container("Part", "", "", entry("pair", ""))
		if got := check(t, containers); got != want {
			t.Errorf("%s: got %q, want %q", entries, got, want)
		}
	}
}

func TestContainersThatNeverMatch(t *testing.T) {
	for _, c := range []struct{ base, baseEntry, own, want string }{
		{own: is("id", "==", "0xFF")},
		{own: is("id", "==", "256"), want: "id would have to be == 256, and its 8 bits hold 0 to 255"},
		{own: all(is("id", ">", "3"), is("id", "<", "5"))},
		{own: all(is("id", ">", "3"), is("id", "<", "5"), is("id", "!=", "4")), want: "id would have to be > 3 and < 5 and != 4"},
		{base: is("id", "==", "1"), own: is("id", "==", "2"), want: "id would have to be == 1 and == 2"},
		{base: is("id", "==", "1"), baseEntry: entry("id", ""), own: is("id", "==", "2")},
		{base: idIsOneOf(1, 2), own: idIsOneOf(3, 2)},
		{base: idIsOneOf(1, 2), own: idIsOneOf(3, 4), want: "id would have to be == 2 and == 4"},
		{base: is("mode", "==", "ON"), own: is("mode", "==", "OFF"), want: "mode would have to be == ON and == OFF"},
		{base: is("mode", "==", "ON"), own: is("mode", "==", "1")},
		{baseEntry: entry("pair", ""), own: all(is("pair.x", "==", "1"), is("pair.y", "==", "2"))},
		{own: is("b", "==", "1"), want: "no container or algorithm gives b a value"},
		{own: is("a", "==", "1"), want: "a is only in this container, and so has no value before it has matched"},
	} {
		if c.want != "" {
			c.want = "/S/C can never match: " + c.want
		}
		containers := container("B", "H", c.base, c.baseEntry) + container("C", "B", c.own, entry("a", "")) + container("Heir", "C", is("id", ">=", "0"))
		if got := check(t, containers); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
