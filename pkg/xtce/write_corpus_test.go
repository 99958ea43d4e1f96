package xtce_test

import (
	"bytes"
	"encoding/csv"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/internal/testkit/xtcetest"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// exportEach holds the export of each database to the schema and to its model.
func exportEach(t *testing.T, databases map[string][]string) {
	t.Helper()
	if len(databases) == 0 {
		t.Fatal("there are no databases")
	}
	written := map[string][]xtce.File{}
	for _, name := range slices.Sorted(maps.Keys(databases)) {
		t.Run(name, func(t *testing.T) {
			files, err := xtce.ReadFiles(databases[name]...)
			if err != nil {
				t.Fatal(err)
			}
			db, problems := xtce.Load(files, xtce.Options{})
			if err := problems.Err(); err != nil {
				t.Fatal(err)
			}
			for _, version := range xtcetest.Versions {
				files, _, said := xtcetest.Export(t, db, version)
				if err := said.Err(); err != nil {
					t.Log(err)
				}
				for _, file := range files {
					if !slices.ContainsFunc(written[version], func(f xtce.File) bool { return bytes.Equal(f.Data, file.Data) }) {
						written[version] = append(written[version], xtce.File{Name: name + "-" + file.Name, Data: file.Data})
					}
				}
			}
		})
	}
	for version, files := range written {
		xtcetest.Validate(t, version, files)
	}
}

func TestCorpusExports(t *testing.T) {
	dir := testkit.Shared(t, "corpus", "xtce")
	rows, err := csv.NewReader(bytes.NewReader(testkit.ReadFile(t, filepath.Join(dir, "INDEX.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	databases := map[string][]string{}
	for _, row := range rows[1:] {
		for name := range strings.SplitSeq(row[0]+";"+row[5], ";") {
			if name != "" && !strings.HasPrefix(name, "external:") {
				databases[row[0]] = append(databases[row[0]], filepath.Join(dir, name))
			}
		}
	}
	missions, _ := filepath.Glob(testkit.Shared(t, "corpus", "decode", "*", "xtce.xml"))
	for _, path := range missions {
		databases[filepath.Base(filepath.Dir(path))] = []string{path}
	}
	for _, name := range []string{"BogusSAT-1-Bad.xml", "BogusSAT-2.xml", "Delfi-C3.xml"} {
		databases["invalid/"+name] = []string{testkit.Shared(t, "corpus", "xtce-invalid", name)}
	}
	exportEach(t, databases)
}

func TestExamplesExport(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Root(t), "examples", "*", "*.xml"))
	own, _ := filepath.Glob("testdata/export/*.xml")
	databases := map[string][]string{}
	for _, path := range append(paths, own...) {
		databases[filepath.Base(path)] = []string{path}
	}
	exportEach(t, databases)
}
