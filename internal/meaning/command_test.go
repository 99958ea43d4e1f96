package meaning_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/dbdiff"
	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func commands(t *testing.T, old, edit string) *mdb.Database {
	t.Helper()
	text := string(testkit.ReadFile(t, filepath.Join(testkit.Root(t), "pkg", "xtce", "testdata", "export", "commands.xml")))
	if !strings.Contains(text, old) {
		t.Fatalf("the file has no %s", old)
	}
	db, problems := xtce.Load([]xtce.File{{Name: "c.xml", Data: []byte(strings.Replace(text, old, edit, 1))}}, xtce.Options{})
	if err := problems.Err(); err != nil {
		t.Fatal(err)
	}
	return db
}

func TestACommandIsLaidOutAfterItsBase(t *testing.T) {
	var got []string
	for _, field := range show(t, meaning.NewReader(commands(t, "", "")), "Load").Layout[:7] {
		got = append(got, fmt.Sprint(field.Name, " ", field.Bit, "+", field.Bits))
	}
	if want := []string{"/Sat/apid 0+8", "opcode 8+8", "marker 16+12", "byte count 32+8", "at.x 40+8", "at.y 48+8", "list 56+16"}; !slices.Equal(got, want) {
		t.Errorf("the layout is %q, want %q", got, want)
	}
}

func TestAChangeShowsInEachCommandThatItAlters(t *testing.T) {
	before := dbdiff.Version{Model: commands(t, "", "")}
	for _, c := range [][3]string{
		{`"apid" value="7"`, `"apid" value="8"`, "Base Fire Load"},
		{`>1s<`, `>2s<`, "Base Fire Load"},
		{`argumentValue="2"`, `argumentValue="3"`, "Fire"},
		{`argumentValue="2"`, `argumentValue="0x02"`, ""},
		{`"FirePacket"`, `"Renamed"`, ""},
		{`maxInclusive="3"`, `maxInclusive="4"`, "Fire"},
		{`"0ABC"`, `"0ABD"`, "Load"},
		{`"at.x"`, `"byte count"`, "Load"},
		{`"PT1.5S"`, `"PT2S"`, "Fire"},
		{`"critical"`, `"vital"`, "Fire"},
		{`"PT1M"`, `"PT60S"`, ""},
		{`"PT1M"`, `"PT61S"`, "Fire"},
		{`<NewValue>5`, `<NewValue>6`, "Fire"},
		{`argumentValue="9"`, `argumentValue="1"`, "Twice"},
	} {
		var changed []string
		for _, change := range dbdiff.Compare(before, dbdiff.Version{Model: commands(t, c[0], c[1])}, false).Changes {
			changed = append(changed, strings.TrimPrefix(change.Name, "/Sat/"))
		}
		if got := strings.Join(changed, " "); got != c[2] {
			t.Errorf("%s changes %q, want %q", c[1], got, c[2])
		}
	}
}

func TestDisabledCommandsAreListedForConsent(t *testing.T) {
	list := meaning.NewReader(commands(t, `"critical"`, `"dire"`)).Disabled(nil, nil)
	if len(list) != 2 || list[0].What != "command /Sat/Fire" || list[1].What != "block command /Sat/Twice" {
		t.Errorf("the list is %v", list)
	}
}
