package main

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/internal/testkit/xtcetest"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

const exportable = `<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Sat"><TelemetryMetaData><ParameterTypeSet>
<FloatParameterType name="half"><FloatDataEncoding sizeInBits="16"/></FloatParameterType></ParameterTypeSet></TelemetryMetaData>
<CommandMetaData><MetaCommandSet><MetaCommand name="Reset"/></MetaCommandSet></CommandMetaData></SpaceSystem>`

func TestExportWritesCommands(t *testing.T) {
	got := perigee(t, exportable, "db", "export", "--xtce", "1.3", "-")
	if got.status != 0 || !strings.Contains(got.stdout, "XTCE/20250214") || !strings.Contains(got.stdout, `<MetaCommand name="Reset"/>`) {
		t.Errorf("got %+v", got)
	}
}

func TestExportKeepsTheOldFileWhenItRefuses(t *testing.T) {
	input, output := testkit.WriteFile(t, "sat.xml", exportable), testkit.WriteFile(t, "out.xml", "old")
	got := perigee(t, "", "db", "export", "--xtce", "1.1", "-o", output, input)
	if got.status != 1 || string(testkit.ReadFile(t, output)) != "old" ||
		!strings.Contains(got.stderr, "sat.xml:2: error: parameter type /Sat/half: XTCE 1.1 cannot express a float of 16 bits") {
		t.Errorf("got %+v", got)
	}
	got = perigee(t, "", "db", "export", "--xtce", "1.1", "--allow-loss", "-o", output, input)
	if got.status != 0 || !bytes.Contains(testkit.ReadFile(t, output), []byte(`name="half"`)) || !strings.Contains(got.stderr, "cannot express") {
		t.Errorf("with --allow-loss: %+v", got)
	}
}

func TestExportWritesAFilePerSpaceSystem(t *testing.T) {
	sat, other := testkit.WriteFile(t, "Sat.xml", exportable), testkit.WriteFile(t, "other.xml", `<SpaceSystem name="../Other"/>`)
	folder := filepath.Join(t.TempDir(), "new") + "/"
	if got := perigee(t, "", "db", "export", "-o", folder, sat, other); got.status != 0 {
		t.Fatalf("got %+v", got)
	}
	for _, name := range []string{"Sat.xml", "___Other.xml"} {
		if !bytes.Contains(testkit.ReadFile(t, folder+name), []byte("<SpaceSystem ")) {
			t.Errorf("%s is not XTCE", name)
		}
	}
	for _, args := range [][]string{{sat, other}, {"-o", sat, sat}, {"-o", filepath.Dir(sat), sat}, {"--xtce", "1.0", sat}} {
		if got := perigee(t, "", append([]string{"db", "export"}, args...)...); got.status != exitUsage || string(testkit.ReadFile(t, sat)) != exportable {
			t.Errorf("%v: %+v", args, got)
		}
	}
}

func TestCheckAgainstGovSat(t *testing.T) {
	text := string(testkit.ReadFile(t, filepath.Join(testkit.Root(t), "pkg", "xtce", "govsat", "testdata", "conforming.xml")))
	if got := perigee(t, text, "db", "check", "--profile", "govsat", "--strict", "-"); got.status != 0 {
		t.Errorf("a conforming file: %+v", got)
	}
	got := perigee(t, strings.Replace(text, "8-12", "8-64", 1), "db", "check", "--profile", "govsat", "-")
	if got.status != 1 || !strings.Contains(got.stdout, "rule vcid") {
		t.Errorf("a channel of 64: %+v", got)
	}
	if got := perigee(t, text, "db", "check", "--profile", "other", "-"); got.status != exitUsage {
		t.Errorf("an unknown profile: %+v", got)
	}
}

func TestExportConvertsTheWorkbook(t *testing.T) {
	folder := filepath.Join(testkit.Root(t), "examples", "workbook")
	sheets, err := database.ReadFiles(folder)
	if err != nil {
		t.Fatal(err)
	}
	model, _ := database.Load(sheets)
	for _, version := range xtcetest.Versions {
		files, _, said := xtcetest.Export(t, model, version)
		got := perigee(t, "", "db", "export", "--xtce", version, "--allow-loss", folder)
		// XTCE 1.1 cannot end the text in a fixed buffer at a NUL, which also costs a command.
		refused := slices.DeleteFunc(said, func(p mdb.Problem) bool { return version == "1.1" && (p.Kind == "string-size" || p.Kind == "command") }).Err()
		if refused != nil || got.status != 0 || got.stdout != string(files[0].Data) || len(model.Parameters) == 0 {
			t.Errorf("XTCE %s: status %d, %s", version, got.status, got.stderr)
		}
		xtcetest.Validate(t, version, files)
	}
}
