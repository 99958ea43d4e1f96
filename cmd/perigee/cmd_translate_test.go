package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

const (
	commandFileHeader = "*FILENAME=a.cmf\n*DTG=2030-001T00:00:00\n*TEAM=FCT\n*PROJ=WISE\n"
	commandExamples   = "../../examples/wise/commands/"
)

func translateWISE(t *testing.T, args ...string) result {
	t.Helper()
	return perigee(t, "", append([]string{"cmd", "translate", "--db", "../../examples/wise/wise.xml"}, args...)...)
}

func TestTranslateWritesEachExample(t *testing.T) {
	out := t.TempDir()
	for name, packets := range map[string]int{"heater-test": 5, "open-vent": 2, "night-sequence": 3, "thermostat-parameters": 2, "star-table": 0} {
		got := translateWISE(t, commandExamples+name+".cmf", "--out", out)
		if got.status != 0 {
			t.Fatalf("%s: %+v", name, got)
		}
		file, err := cmf.ReadPacketFile(testkit.ReadFile(t, filepath.Join(out, name+".pkt")))
		if err != nil || len(file.Packets) != packets {
			t.Errorf("%s: %+v, %v", name, file, err)
		}
		if report := testkit.ReadFile(t, filepath.Join(out, name+".rpt")); string(report) != got.stdout {
			t.Errorf("%s: the report is %q", name, report)
		}
	}
	if _, stored, err := cmf.ReadLoad(testkit.ReadFile(t, filepath.Join(out, "night-sequence.load"))); err != nil || len(stored) != 3 {
		t.Errorf("%+v, %v", stored, err)
	}
	if !bytes.Equal(testkit.ReadFile(t, filepath.Join(out, "star-table.load")), testkit.ReadFile(t, commandExamples+"star-table.txt")) {
		t.Error("the binary file was changed")
	}
}

func TestTranslateListsEveryErrorAndWritesNothing(t *testing.T) {
	path := testkit.WriteFile(t, "a.cmf", []byte(commandFileHeader+", NOOP\n, NOPE\n, SET_THERMOSTAT, 99\n"))
	got := translateWISE(t, path)
	for _, want := range []string{"a.cmf:6: error", "a.cmf:7: error", "*ENDCMD", "3 errors, so nothing was written"} {
		if got.status != exitFailed || !strings.Contains(got.stderr, want) {
			t.Errorf("no %q in %+v", want, got)
		}
	}
	if files, err := os.ReadDir(filepath.Dir(path)); err != nil || len(files) != 1 {
		t.Errorf("%v, %v", files, err)
	}
}

func TestTranslateKeepsItsInputs(t *testing.T) {
	content := []byte(commandFileHeader + ", NOOP\n*ENDCMD\n")
	path := testkit.WriteFile(t, "a.pkt", content)
	got := translateWISE(t, path)
	if files, _ := os.ReadDir(filepath.Dir(path)); got.status != exitUsage || len(files) != 1 || !bytes.Equal(testkit.ReadFile(t, path), content) {
		t.Errorf("%+v, %v", got, files)
	}
}
