package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// checkedDatabase has two unrelated containers, and so no single root. The
// extra parameters start on line 4.
func checkedDatabase(extraParameters string) string {
	return `<SpaceSystem name="Sat" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData>
<ParameterTypeSet><IntegerParameterType name="u8"><IntegerDataEncoding/></IntegerParameterType></ParameterTypeSet>
<ParameterSet><Parameter name="a" parameterTypeRef="u8"/>
` + extraParameters + `</ParameterSet><ContainerSet>
<SequenceContainer name="One"><EntryList><ParameterRefEntry parameterRef="a"/></EntryList></SequenceContainer>
<SequenceContainer name="Two"><EntryList><ParameterRefEntry parameterRef="a"/></EntryList></SequenceContainer>
</ContainerSet></TelemetryMetaData></SpaceSystem>`
}

func TestDBCheckJSON(t *testing.T) {
	path := testkit.WriteFile(t, "sat.xml", checkedDatabase(`<Parameter name="b" parameterTypeRef="u9"/>`))
	for flag, want := range map[string]struct {
		status   int
		severity string
	}{"--strict=false": {0, "warning"}, "--strict": {exitFailed, "error"}} {
		got := perigee(t, "", "db", "check", "--json", flag, path)
		var report struct {
			Parameters, Containers, Commands int
			Problems                         []map[string]any
		}
		if err := json.Unmarshal([]byte(got.stdout), &report); err != nil {
			t.Fatal(err, got)
		}
		if got.status != want.status || report.Parameters != 2 || report.Containers != 2 || report.Commands != 0 || len(report.Problems) == 0 {
			t.Fatalf("%s: %+v", flag, got)
		}
		if p := report.Problems[0]; p["severity"] != want.severity || p["file"] != path || p["line"] != 4.0 || !strings.Contains(fmt.Sprint(p["message"]), `"u9"`) {
			t.Errorf("%s: %v", flag, p)
		}
	}
}

func TestDBCheckPassesACleanDatabaseWithoutARoot(t *testing.T) {
	got := perigee(t, checkedDatabase(""), "db", "check", "--strict", "-")
	if got.status != 0 || !strings.Contains(got.stdout, "1 parameter, 2 containers, 0 commands; 0 errors, 0 warnings") {
		t.Errorf("%+v", got)
	}
}

func TestDBCheckShowsWhatCompilingFinds(t *testing.T) {
	got := perigee(t, checkedDatabase(""), "db", "check", "--root", "One", "-")
	if got.status != 0 || !strings.Contains(got.stdout, "standard input:6: warning: no packet is decoded as Two") {
		t.Errorf("%+v", got)
	}
	if got := perigee(t, checkedDatabase(""), "db", "check", "--root", "Three", "-"); got.status != exitFailed {
		t.Errorf("%+v", got)
	}
}

func TestDBCheckFoldsRepeatedProblems(t *testing.T) {
	var extra strings.Builder
	for i := range 25 {
		fmt.Fprintf(&extra, `<Parameter name="p%d" parameterTypeRef="u8" owner="power"/>`, i)
	}
	text := checkedDatabase(extra.String() + `<Parameter name="b" parameterTypeRef="u9"/>`)
	got := perigee(t, text, "db", "check", "-").stdout
	if strings.Count(got, "attribute owner") != 10 || !strings.Contains(got, "and 15 more warnings") || !strings.Contains(got, `"u9"`) {
		t.Error(got)
	}
	if got := perigee(t, text, "db", "check", "--all", "-").stdout; strings.Count(got, "attribute owner") != 25 {
		t.Error(got)
	}
}

func TestDBCheckFailsOnUnreadableFiles(t *testing.T) {
	for path, message := range map[string]string{
		filepath.Join(t.TempDir(), "absent.xml"): "absent.xml",
		t.TempDir():                              "is a folder",
		testkit.WriteFile(t, "cut.xml", checkedDatabase("")[:150]): "cut.xml:2",
	} {
		got := perigee(t, "", "db", "check", "--json", path)
		if got.status != exitFailed || !json.Valid([]byte(got.stdout)) || !strings.Contains(got.stderr, message) {
			t.Errorf("%s: %+v", path, got)
		}
	}
}

func TestDBCheckGivesEveryProblemItsElement(t *testing.T) {
	text := strings.Replace(checkedDatabase(`<Parameter name="b" parameterTypeRef="U8"/>`), `</ContainerSet>`, `<SequenceContainer name="Child">`+
		`<EntryList><ParameterRefEntry parameterRef="a"/><ParameterRefEntry parameterRef="a">`+
		`<LocationInContainerInBits><FixedValue>-4</FixedValue></LocationInContainerInBits></ParameterRefEntry></EntryList>`+
		`<BaseContainer containerRef="One"><RestrictionCriteria><Comparison parameterRef="a" value="256"/></RestrictionCriteria></BaseContainer>`+
		`</SequenceContainer></ContainerSet>`, 1)
	got := perigee(t, text, "db", "check", "-").stdout
	const at = "\n    at /SpaceSystem[Sat]/TelemetryMetaData/"
	for _, want := range []string{
		`:4: warning: parameter type "U8" is not defined (did you mean "u8"?); this disables parameter /Sat/b` + at + "ParameterSet/Parameter[b]\n",
		"does not lead to it" + at + "ContainerSet/SequenceContainer[Two]\n",
		"share bits 12 to 15 of /Sat/Child" + at + "ContainerSet/SequenceContainer[Child]/EntryList/ParameterRefEntry[2]\n",
		"/Sat/Child can never match",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}
