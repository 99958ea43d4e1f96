package meaning_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

const temp = `<ParameterRefEntry parameterRef="TEMP"/>`

func read(t *testing.T, edits ...string) (*meaning.Reader, mdb.Problems) {
	t.Helper()
	db, problems := xtce.Load([]xtce.File{{Name: "s.xml", Data: []byte(testkit.Edit(t, testkit.TwoPackets, edits...))}}, xtce.Options{})
	if err := problems.Err(); err != nil {
		t.Fatal(err)
	}
	return meaning.NewReader(db), problems
}

func show(t *testing.T, r *meaning.Reader, name string) meaning.Detail {
	t.Helper()
	details, err := r.Show(name)
	if err != nil {
		t.Fatal(err)
	}
	return details.Definitions[0]
}

func entry(parameter, inside string) string {
	return fmt.Sprintf("<ParameterRefEntry parameterRef=%q>%s</ParameterRefEntry>", parameter, inside)
}

func location(reference string, bits int) string {
	return fmt.Sprintf("<LocationInContainerInBits referenceLocation=%q><FixedValue>%d</FixedValue></LocationInContainerInBits>", reference, bits)
}

func TestLayout(t *testing.T) {
	parts := []string{
		"<!--types-->", `<AggregateParameterType name="Pair"><MemberList><Member name="a" typeRef="U5"/><Member name="b" typeRef="U11"/></MemberList></AggregateParameterType>` +
			`<ArrayParameterType name="Three" arrayTypeRef="Pair"><DimensionList><Dimension><StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>2</FixedValue></EndingIndex></Dimension></DimensionList></ArrayParameterType>`,
		"<!--parameters-->", `<Parameter name="PAIR" parameterTypeRef="Pair"/><Parameter name="THREE" parameterTypeRef="Three"/>`,
		"<!--containers-->", `<SequenceContainer name="Part"><EntryList>` + entry("MODE", location("containerStart", 4)) + `</EntryList></SequenceContainer>`,
	}
	for entries, want := range map[string]string{
		entry("PAIR", "") + entry("THREE", "") + temp:                                                                                           "PAIR.a: bit 48, 5 bits; PAIR.b: bit 53, 11 bits; THREE: bit 64, 48 bits; TEMP: bit 112, 8 bits",
		entry("MODE", location("previousEntry", 3)) + temp:                                                                                      "MODE: bit 51, 8 bits; TEMP: bit 59, 8 bits",
		`<ContainerRefEntry containerRef="Part"/>` + temp:                                                                                       "MODE: bit 52, 8 bits; TEMP: bit 60, 8 bits",
		entry("MODE", location("nextEntry", 2)) + entry("VOLTS", location("containerEnd", 8)):                                                   "MODE: end -34, 8 bits; VOLTS: end -24, 16 bits",
		entry("MODE", `<IncludeCondition><Comparison parameterRef="KIND" value="1"/></IncludeCondition>`) + temp:                                "MODE: bit 48, 8 bits, if KIND == 1; TEMP: after MODE, 8 bits",
		entry("MODE", `<RepeatEntry><Count><FixedValue>3</FixedValue></Count><Offset><FixedValue>4</FixedValue></Offset></RepeatEntry>`) + temp: "MODE: bit 48, 32 bits, 3 times, 4 bits apart; TEMP: bit 80, 8 bits",
	} {
		r, _ := read(t, append([]string{temp, entries}, parts...)...)
		var got []string
		for _, f := range show(t, r, "Thermal").Layout[3:] {
			got = append(got, strings.ReplaceAll(f.Name+": "+f.String(), "/S/", ""))
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestDraw(t *testing.T) {
	got := meaning.Draw([]meaning.Field{
		{Name: "/S/FLAG", Bits: 1},
		{Name: "/S/COUNT", Position: meaning.Position{Bit: 4}, Bits: 36},
		{Name: "/S/OVERLAP", Position: meaning.Position{Bit: 8}, Bits: 8},
		{Name: "/S/IMAGE", Position: meaning.Position{Bit: 40}, Bits: 24 + 100*32 + 8},
		{Name: "/S/CRC", Position: meaning.Position{From: "end", Bit: -16}, Bits: 16},
	})
	rule := "      " + strings.Repeat("+--", 32) + "+\n"
	want := " byte  0                       8                       16                      24\n" + rule +
		"    0 |#1|........|                                       COUNT                                       |\n" + rule +
		"    4 |         COUNT         |                                 IMAGE                                 |\n" + rule +
		"    8 :                                       IMAGE (100 rows)                                        :\n" + rule +
		"  408 |         IMAGE         |\n" +
		"      +--+--+--+--+--+--+--+--+\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestShowFindsByAliasAndOffersNames(t *testing.T) {
	r, _ := read(t)
	for _, name := range []string{"/S/VOLTS", "VOLTS", "volts", "EPS_V"} {
		if d := show(t, r, name); d.Name != "/S/VOLTS" || len(d.Layout) != 1 || d.Layout[0].Container != "/S/Power" {
			t.Errorf("%s: %+v", name, d)
		}
	}
	if _, err := r.Show("olt"); err == nil || !strings.Contains(err.Error(), "/S/VOLTS") {
		t.Error(err)
	}
}

func TestShowGivesAMemberWithItsParameter(t *testing.T) {
	r, _ := read(t,
		"<!--types-->", `<AggregateParameterType name="Pair"><MemberList><Member name="a" typeRef="U5"/></MemberList></AggregateParameterType>`,
		"<ParameterSet>", `<ParameterSet><Parameter name="PAIR" parameterTypeRef="Pair"/>`)
	for _, name := range []string{"PAIR.a", "/S/PAIR.a"} {
		if d := show(t, r, name); d.Name != "/S/PAIR" {
			t.Errorf("%s: %+v", name, d)
		}
	}
	if _, err := r.Show("VOLTS[0]"); err == nil {
		t.Error("a scalar has an element")
	}
}

func TestDisabled(t *testing.T) {
	r, problems := read(t)
	if got := r.Disabled(problems, nil); len(got) > 0 {
		t.Error(got)
	}
	r, problems = read(t, `Ref="Temp"`, `Ref="Tmp"`, `maxInclusive="40"`, `maxInclusive="forty"`)
	got := r.Disabled(problems, nil)
	for _, want := range []string{"parameter /S/TEMP", "container /S/Thermal, from this entry on", "the alarms of parameter type /S/Volts"} {
		if !slices.ContainsFunc(got, func(d meaning.Disabled) bool { return strings.Contains(d.What, want) && d.Line > 0 }) {
			t.Errorf("no %q in %v", want, got)
		}
	}
}

func TestAggregatesOfAggregatesStayBounded(t *testing.T) {
	types := `<AggregateParameterType name="T0"><MemberList><Member name="a" typeRef="U5"/></MemberList></AggregateParameterType>`
	for i := range 20 {
		types += fmt.Sprintf(`<AggregateParameterType name="T%d"><MemberList><Member name="a" typeRef="T%[2]d"/><Member name="b" typeRef="T%[2]d"/></MemberList></AggregateParameterType>`, i+1, i)
	}
	r, _ := read(t, "<!--types-->", types, `Ref="Temp"`, `Ref="T20"`)
	if d := show(t, r, "TEMP"); len(d.Facts) > 100_000 || len(d.Layout) > 100_000 || len(d.Layout) == 0 {
		t.Errorf("%d facts and %d fields", len(d.Facts), len(d.Layout))
	}
}
