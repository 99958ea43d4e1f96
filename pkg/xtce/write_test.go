package xtce_test

import (
	"bytes"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/internal/testkit/xtcetest"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func loadEverything(t testing.TB) *mdb.Database {
	t.Helper()
	db, problems := xtce.Load([]xtce.File{{Name: "e.xml", Data: testkit.ReadFile(t, "testdata/export/everything.xml")}}, xtce.Options{})
	if err := problems.Err(); err != nil || db.Count().Disabled > 0 {
		t.Fatal(problems)
	}
	return db
}

func TestWriteUsesEachVersionsSpelling(t *testing.T) {
	db := loadEverything(t)
	for version, parts := range map[string][]string{
		"1.1": {`"onesCompliment"`, "<ContainRef ", `<Byte byteSignificance="2"/>`, `enumerationValue="ALL"`, `value="18446744073709551615"`, `<Term coefficient="1" exponent="12"/>`, `"pair.x_y"`},
		"1.2": {`"onesComplement"`, "<BinaryContextAlarmList>", `byteOrder="2,3,0,1"`, `unit="si_millsecond"`, `units="picoSeconds"`, `scale="3600" offset="7200"`, `minConformance="1"`, `"/Rare_sat/pair/x_y"`},
		"1.3": {`units="hours"`, `unit="milliseconds"`, `disabled="true"`, `<XOR `, `<Parameter name="a_b_2" parameterTypeRef="little" initialValue="0x10"/>`, `inputName="a.b"`},
	} {
		files, _ := xtce.Write(db, xtce.WriteOptions{Version: version})
		for _, part := range parts {
			if files[0].Name != "Rare_sat.xml" || !bytes.Contains(files[0].Data, []byte(part)) {
				t.Errorf("%s in XTCE %s has no %s", files[0].Name, version, part)
			}
		}
	}
}

func TestWriteRefusesOnlyWhatAVersionLacks(t *testing.T) {
	db := loadEverything(t)
	for version, want := range map[string][]string{
		"1.1": {"check", "persistence", "time-association"},
		"1.2": {"check"},
		"1.3": nil,
	} {
		_, said := xtce.Write(db, xtce.WriteOptions{Version: version})
		kinds := map[string]bool{}
		for _, p := range said {
			if p.Severity == mdb.Error {
				kinds[p.Kind] = true
			}
			if p.File != "e.xml" || p.Line == 0 || !strings.Contains(p.Message, " /Rare sat") {
				t.Errorf("%v names no place or no definition", p)
			}
		}
		if got := slices.Sorted(maps.Keys(kinds)); !slices.Equal(got, want) {
			t.Errorf("XTCE %s has errors of kinds %v, want %v", version, got, want)
		}
	}
	if files, said := xtce.Write(db, xtce.WriteOptions{Version: "1.0"}); files != nil || said.Err() == nil {
		t.Errorf("XTCE 1.0 gives %d files and %v", len(files), said)
	}
}

func TestACommandThatLosesASafeguardIsExportedDisabled(t *testing.T) {
	const comparison = `<Comparison parameterRef="mode" value="3"/>`
	text := string(testkit.ReadFile(t, "testdata/export/commands.xml"))
	restricted := strings.Replace(text, comparison, comparison+
		`<ArgumentRestrictionList><ArgumentAssignment argumentName="level" argumentValue="9"/></ArgumentRestrictionList>`, 1)
	for _, version := range xtcetest.Versions {
		for _, source := range []string{text, restricted} {
			db, _ := xtce.Load([]xtce.File{{Name: "c.xml", Data: []byte(source)}}, xtce.Options{})
			files, reloaded, said := xtcetest.Export(t, db, version)
			xtcetest.Validate(t, version, files)
			if lossy := source == restricted && version != "1.3"; (said.Err() != nil) != lossy || reloaded.Commands[2].Disabled != lossy {
				t.Errorf("XTCE %s: disabled is %t, with %v", version, reloaded.Commands[2].Disabled, said.Err())
			}
		}
	}
}

func TestWriteLeavesTheModelAlone(t *testing.T) {
	db, untouched := loadEverything(t), loadEverything(t)
	for _, version := range xtcetest.Versions {
		first, _ := xtce.Write(db, xtce.WriteOptions{Version: version})
		second, _ := xtce.Write(db, xtce.WriteOptions{Version: version})
		if !reflect.DeepEqual(first, second) || !reflect.DeepEqual(db, untouched) {
			t.Errorf("writing XTCE %s changes the model, or its own output", version)
		}
	}
}

func TestTheComparisonSeesAChange(t *testing.T) {
	db, changed := loadEverything(t), loadEverything(t)
	changed.Systems[0].ParameterTypes[0].Encoding.SizeInBits++
	changed.Parameters[1].Type = changed.Parameters[0].Type
	if got := xtcetest.Compare(db, changed); len(got) != 2 || got[0].Path != ".Encoding.SizeInBits" || got[1].Path != ".Type" {
		t.Errorf("the differences are %v", got)
	}
}

// Whatever loads can be written, and what is written loads.
func FuzzWrite(f *testing.F) {
	f.Add(testkit.ReadFile(f, "testdata/export/everything.xml"))
	f.Add(testkit.ReadFile(f, "testdata/export/commands.xml"))
	f.Fuzz(writesWhatLoads)
}

func writesWhatLoads(t *testing.T, data []byte) {
	db, problems := xtce.Load([]xtce.File{{Name: "f.xml", Data: data}}, xtce.Options{})
	if problems.Err() != nil {
		return
	}
	for _, version := range xtcetest.Versions {
		files, _ := xtce.Write(db, xtce.WriteOptions{Version: version})
		if _, problems := xtce.Load(files, xtce.Options{}); problems.Err() != nil {
			t.Errorf("XTCE %s: %v", version, problems.Err())
		}
	}
}

// Removing attributes and empty elements gives the irregular models of real files.
func TestDamagedDatabasesExport(t *testing.T) {
	for _, name := range []string{"everything.xml", "commands.xml"} {
		t.Run(name, func(t *testing.T) { exportDamaged(t, testkit.ReadFile(t, "testdata/export/"+name)) })
	}
}

func exportDamaged(t *testing.T, data []byte) {
	t.Helper()
	parts := regexp.MustCompile(` \w+="[^"]*"|<[^<>]*/>`).FindAllIndex(data, -1)
	written := map[string][]xtce.File{}
	for i, part := range parts {
		db, problems := xtce.Load([]xtce.File{{Name: "d.xml", Data: slices.Concat(data[:part[0]], data[part[1]:])}}, xtce.Options{})
		if problems.Err() != nil {
			continue
		}
		version := xtcetest.Versions[i%len(xtcetest.Versions)]
		files, _, _ := xtcetest.Export(t, db, version)
		if t.Failed() {
			t.Fatalf("without %s", data[part[0]:part[1]])
		}
		written[version] = append(written[version], files...)
	}
	for version, files := range written {
		xtcetest.Validate(t, version, files)
	}
}

func BenchmarkWrite(b *testing.B) {
	var text strings.Builder
	text.WriteString(`<SpaceSystem name="S"><TelemetryMetaData>`)
	for i := range 100_000 {
		fmt.Fprintf(&text, `<ParameterTypeSet><IntegerParameterType name="t%d"><IntegerDataEncoding/></IntegerParameterType></ParameterTypeSet>`+
			`<ParameterSet><Parameter name="p%[1]d" parameterTypeRef="t%[1]d"/></ParameterSet>`, i)
	}
	db, _ := xtce.Load([]xtce.File{{Name: "b.xml", Data: []byte(text.String() + "</TelemetryMetaData></SpaceSystem>")}}, xtce.Options{})
	b.ReportAllocs()
	for b.Loop() {
		if files, said := xtce.Write(db, xtce.WriteOptions{}); len(files) != 1 || len(said) > 0 {
			b.Fatal(said)
		}
	}
}

func ExampleWrite() {
	db, _ := xtce.Load([]xtce.File{{Name: "sat.xml", Data: []byte(`<SpaceSystem name="Sat"><TelemetryMetaData><ParameterTypeSet>
		<IntegerParameterType name="count"><IntegerDataEncoding encoding="twosComplement"/></IntegerParameterType>
	</ParameterTypeSet></TelemetryMetaData></SpaceSystem>`)}}, xtce.Options{})
	files, problems := xtce.Write(db, xtce.WriteOptions{Version: "1.1"})
	fmt.Printf("%s, %d problems\n%s", files[0].Name, len(problems), files[0].Data)
	// Output:
	// Sat.xml, 0 problems
	// <?xml version="1.0" encoding="UTF-8"?>
	// <SpaceSystem xmlns="http://www.omg.org/space/xtce" name="Sat">
	//   <TelemetryMetaData>
	//     <ParameterTypeSet>
	//       <IntegerParameterType name="count" sizeInBits="32" signed="true">
	//         <UnitSet/>
	//         <IntegerDataEncoding sizeInBits="8" encoding="twosCompliment"/>
	//       </IntegerParameterType>
	//     </ParameterTypeSet>
	//   </TelemetryMetaData>
	// </SpaceSystem>
}
