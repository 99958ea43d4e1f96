package dbdiff_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/dbdiff"
	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/internal/offline"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

const (
	mode  = `<ParameterRefEntry parameterRef="MODE"/>`
	volts = `<ParameterRefEntry parameterRef="VOLTS"/>`
	off   = `<Enumeration value="0" label="OFF"/>`
	on    = `<Enumeration value="1" label="ON"/>`
	term  = `<Term coefficient="-10" exponent="0"/>`
)

func build(t *testing.T, edits ...string) *database.Compiled {
	t.Helper()
	db, err := database.Build([]xtce.File{{Name: "s.xml", Data: []byte(testkit.Edit(t, testkit.TwoPackets, edits...))}}, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return db
}

func at(parameter string, bit int) string {
	return fmt.Sprintf(`<ParameterRefEntry parameterRef=%q><LocationInContainerInBits referenceLocation="containerStart"><FixedValue>%d</FixedValue></LocationInContainerInBits></ParameterRefEntry>`, parameter, bit)
}

func double(operator string) []string {
	return []string{"<!--parameters-->", `<Parameter name="A" parameterTypeRef="U32"/>`, "<!--algorithms-->",
		`<AlgorithmSet><MathAlgorithm name="twice"><MathOperation outputParameterRef="A"><ParameterInstanceRefOperand parameterRef="TEMP"/><ValueOperand>2</ValueOperand><Operator>` +
			operator + `</Operator><TriggerSet><OnParameterUpdateTrigger parameterRef="TEMP"/></TriggerSet></MathOperation></MathAlgorithm></AlgorithmSet>`}
}

func TestCompare(t *testing.T) {
	for name, c := range map[string]struct{ before, after, want []string }{
		"renamed type":          {after: []string{`name="Volts"`, `name="V"`, `Ref="Volts"`, `Ref="V"`}},
		"order of labels":       {after: []string{off + on, on + off}},
		"order of terms":        {after: []string{term, "", "</PolynomialCalibrator>", `<Term coefficient="0" exponent="2"/><Term coefficient="-1.0e1" exponent="0"/></PolynomialCalibrator>`}},
		"spelling":              {after: []string{`<Comparison parameterRef="APID" value="2"/>`, `<ComparisonList><Comparison parameterRef="/S/APID" value="0x02" useCalibratedValue="false"/></ComparisonList>`}},
		"the same places":       {after: []string{mode + volts, at("VOLTS", 56) + at("MODE", 48)}},
		"a default, spelt":      {after: []string{`sizeInBits="16"`, `sizeInBits="16" encoding="unsigned" byteOrder="mostSignificantByteFirst"`}},
		"description":           {after: []string{"Bus voltage", "Main bus"}},
		"swapped":               {after: []string{mode + volts, volts + mode}, want: []string{"/S/Power layout /S/VOLTS: bit 56, 16 bits -> bit 48, 16 bits", "/S/Power layout /S/MODE: bit 48, 8 bits -> bit 64, 8 bits"}},
		"byte order":            {after: []string{`sizeInBits="16"`, `sizeInBits="16" byteOrder="leastSignificantByteFirst"`}, want: []string{"/S/VOLTS encoding encoding: 16-bit unsigned -> 16-bit unsigned, little-endian"}},
		"calibrator":            {after: []string{`"0.5"`, `"0.25"`}, want: []string{"/S/VOLTS calibrator calibrator: -10 + 0.5*x -> -10 + 0.25*x"}},
		"context calibrator":    {after: []string{"<!--calibrators-->", testkit.TempByMode}, want: []string{`/S/TEMP calibrator context calibrator 1:  -> 2*x if /S/MODE == "ON"`}},
		"label":                 {after: []string{`"OFF"`, `"SAFE"`}, want: []string{"/S/MODE label label 0: OFF -> SAFE"}},
		"unit":                  {after: []string{">V<", ">mV<"}, want: []string{"/S/VOLTS type unit: V -> mV"}},
		"alarm bound":           {after: []string{"maxInclusive", "maxExclusive"}, want: []string{"/S/VOLTS alarm alarm warning: outside (-inf, 40] -> outside (-inf, 40)"}},
		"criteria":              {after: []string{`value="2"`, `value="3"`}, want: []string{"/S/Thermal criteria criteria: /S/APID == 2 -> /S/APID == 3"}},
		"alias":                 {after: []string{"EPS_V", "EPS_U"}, want: []string{"/S/VOLTS alias alias ops: EPS_V -> EPS_U"}},
		"algorithm":             {before: double("*"), after: double("/"), want: []string{"/S/twice algorithm math operation: /S/TEMP 2 * -> /S/TEMP 2 /"}},
		"added":                 {after: double("*"), want: []string{"added algorithm /S/twice", "added parameter /S/A"}},
		"removed":               {before: double("*"), want: []string{"removed algorithm /S/twice", "removed parameter /S/A"}},
		"a field of no wording": {after: []string{`parameterTypeRef="Temp"/>`, `parameterTypeRef="Temp"><ParameterProperties readOnly="true"/></Parameter>`}, want: []string{"/S/TEMP definition read only:  -> true"}},
		"disabled": {after: []string{`Ref="Temp"`, `Ref="Tmp"`}, want: []string{
			"/S/Thermal layout (disabled entry):  -> bit 48, variable size, nothing after it is decoded", "/S/Thermal layout /S/TEMP: bit 48, 8 bits -> ", "/S/TEMP definition disabled:  -> true"}},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			for _, change := range dbdiff.Compare(dbdiff.Version{Model: build(t, c.before...).Model}, dbdiff.Version{Model: build(t, c.after...).Model}, false).Changes {
				if change.Change != dbdiff.Changed {
					got = append(got, change.Change+" "+change.Kind+" "+change.Name)
				}
				for _, d := range change.Differences {
					got = append(got, fmt.Sprintf("%s %s %s: %s -> %s", change.Name, d.Aspect, d.Key, d.Old, d.New))
				}
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestCompareValues(t *testing.T) {
	packets := []byte{
		0, 1, 0xC0, 0, 0, 2, 1, 0, 0, // 0 counts: -10 V by either curve
		0, 2, 0xC0, 0, 0, 0, 0xFF,
		0, 1, 0xC0, 1, 0, 2, 1, 0, 80, // 30 V, and then 70 V
		0, 1, 0xC0, 2, 0, 2, 1, 0, 2,
	}
	before, after := build(t), build(t, `"0.5"`, `"1"`, `value="2"`, `value="3"`)
	values, err := dbdiff.CompareValues(dbdiff.Side{Database: before, Packets: bytes.NewReader(packets)}, dbdiff.Side{Database: after, Packets: bytes.NewReader(packets)}, offline.Framing{})
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(values.Packets, values.Samples)
	for _, p := range values.Parameters {
		got += fmt.Sprintf("; %v", *p)
	}
	if want := "4 19; {/S/TEMP 0 0 1 1 -1 (none)}; {/S/VOLTS 2 0 0 2 30 V (raw 80) 70 V (raw 80) warning}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Two loads share no pointer, so a fact that shows an address would differ.
func TestEachRealDatabaseEqualsItself(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "corpus", "xtce"), "*", "*.x*"))
	more, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "corpus", "xtce"), "*.x*"))
	compared := 0
	for _, path := range append(paths, more...) {
		files, err := database.ReadFiles(path)
		if err != nil {
			t.Fatal(err)
		}
		one, problems := database.Load(files)
		if problems.Err() != nil {
			continue
		}
		other, _ := database.Load(files)
		if report := dbdiff.Compare(dbdiff.Version{Model: one}, dbdiff.Version{Model: other}, true); report.Differs() {
			t.Errorf("%s: %v", path, report.Changes[0])
		}
		reader := meaning.NewReader(one)
		for _, c := range one.Containers {
			fields, _ := reader.Layout(c)
			if drawing := meaning.Draw(fields); strings.Contains(drawing, "%!") {
				t.Errorf("%s: %s", path, drawing)
			}
		}
		compared++
	}
	if compared == 0 {
		t.Error("the corpus has no database")
	}
}
