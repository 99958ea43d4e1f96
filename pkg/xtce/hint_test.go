package xtce

import (
	"fmt"
	"strings"
	"testing"
)

func TestMisspeltNamesGetASuggestion(t *testing.T) {
	power := spaceSystem("Power", telemetry(byteType, `<Parameter name="Voltage" parameterTypeRef="u8"/>`, ""))
	withEntries := func(entries string) string {
		return spaceSystem("S", telemetry(byteType+`<AggregateParameterType name="pair"><MemberList><Member name="first" typeRef="u8"/></MemberList></AggregateParameterType>`,
			`<Parameter name="Current" parameterTypeRef="u8"/><Parameter name="both" parameterTypeRef="pair"/>`, container("C", entries, ""))+power)
	}
	for text, message := range map[string]string{
		withEntries(entry("Currnt")):                                                  `"Currnt" is not defined (did you mean "Current"?)`,
		withEntries(entry("Voltage")):                                                 `(did you mean "/S/Power/Voltage"?)`,
		withEntries(entry("Power/Voltgae")):                                           `(did you mean "Power/Voltage"?)`,
		withEntries(entry("/S/Power/voltag")):                                         `(did you mean "/S/Power/Voltage"?)`,
		withEntries(entry("Heater")):                                                  `"Heater" is not defined; this`,
		withEntries(`<ParamterRefEntry/>`):                                            `(did you mean "ParameterRefEntry"?)`,
		withEntries(`<ParameterRefEntry parameterRef="Current" shortDescripton=""/>`): `(did you mean "shortDescription"?)`,
		withEntries(`<ParameterRefEntry parameterRef="Current"><IncludeCondition>
			<Comparison parameterRef="both.frist" value="1"/></IncludeCondition></ParameterRefEntry>`): `(did you mean "first"?)`,
		withType(integerType(`<IntegerDataEncodng/>`)): `(did you mean "IntegerDataEncoding"?)`,
		withType(integerType(`<SplinePoint/>`)):        `out of place in <IntegerParameterType>; this`,
	} {
		_, problems := load(text)
		wantProblem(t, problems, message)
	}
}

func TestSuggestionsStopBeforeTheyTakeLong(t *testing.T) {
	var parameters, entries strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&parameters, `<Parameter name="p%04d" parameterTypeRef="u8"/>`, i)
		entries.WriteString(entry(fmt.Sprintf("q%04d", i)))
	}
	_, problems := load(spaceSystem("S", telemetry(byteType, parameters.String(), container("C", entries.String(), ""))))
	wantProblem(t, problems, `"q0000" is not defined (did you mean "p0000"?)`)
	wantProblem(t, problems, `"q2999" is not defined; this`)
}

func TestLocateTellsElementsOfOneLineApart(t *testing.T) {
	files := []File{{Name: "a.xml", Data: []byte(spaceSystem("S", telemetry(byteType, paramA, container("C", entry("a")+entry("x")+entry("y"), `<Odd/>`))))}}
	_, problems := Load(files, Options{})
	Locate(files, problems)
	var paths []string
	for _, p := range problems {
		paths = append(paths, strings.TrimPrefix(p.Path, "/SpaceSystem[S]/TelemetryMetaData/ContainerSet/SequenceContainer[C]"))
	}
	equal(t, "paths", paths, []string{"/EntryList/ParameterRefEntry[2]", "/EntryList/ParameterRefEntry[3]", "/Odd"})
}
