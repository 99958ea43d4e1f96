package xtce

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/lint"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

func loadPaths(t *testing.T, paths ...string) (*mdb.Database, mdb.Problems) {
	t.Helper()
	files, err := ReadFiles(paths...)
	if err != nil {
		t.Fatal(err)
	}
	db, problems := Load(files, Options{})
	checkPromise(t, db)
	return db, problems
}

func TestCorpusLoadsWithItsCounts(t *testing.T) {
	dir := testkit.Shared(t, "corpus", "xtce")
	rows, err := csv.NewReader(bytes.NewReader(testkit.ReadFile(t, filepath.Join(dir, "INDEX.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		paths := []string{filepath.Join(dir, row[0])}
		for name := range strings.SplitSeq(row[5], ";") {
			if name != "" && !strings.HasPrefix(name, "external:") {
				paths = append(paths, filepath.Join(dir, name))
			}
		}
		alone, _ := loadPaths(t, paths[0])
		n := alone.Count()
		equal(t, row[0], []string{strconv.Itoa(n.Parameters), strconv.Itoa(n.Containers), strconv.Itoa(n.Commands)}, row[2:5])
		_, problems := loadPaths(t, paths...)
		for _, p := range problems {
			if p.Severity == mdb.Error || p.Kind == "unresolved" {
				t.Errorf("%s: %v", row[0], p)
			}
		}
	}
}

func TestNothingIsDisabledInTheDecodeCorpus(t *testing.T) {
	paths, _ := filepath.Glob(testkit.Shared(t, "corpus", "decode", "*", "xtce.xml"))
	if len(paths) == 0 {
		t.Fatal("the corpus has no cases")
	}
	for _, path := range paths {
		_, problems := loadPaths(t, path)
		for _, p := range problems {
			if p.Severity == mdb.Error || strings.Contains(p.Message, "disable") {
				t.Error(p)
			}
		}
	}
}

func TestInvalidCorpus(t *testing.T) {
	for name, messages := range map[string][]string{
		"UnitTest-BadForm.xml": {":88: error: not well-formed XML: mismatched tags"},
		"UnitTest-BadAttr.xml": {`:79: warning: exponent "0.0" of <Term> is not written as an integer`},
		"BogusSAT-1-Bad.xml":   {":31: warning: <UnitSetBlah> is unknown", `:141: warning: parameter "CCSDSPUSspare1" is not defined`},
		"BogusSAT-2.xml":       {"is not defined; this disables parameter /BogusSAT/BrokenParameter1", "has no parameterTypeRef; this disables parameter /BogusSAT/BrokenParameter2"},
		"Delfi-C3.xml":         {":774: warning: duplicate parameter /Delfi-C3/RD_IV_V_ZpXp"},
	} {
		_, problems := loadPaths(t, testkit.Shared(t, "corpus", "xtce-invalid", name))
		for _, message := range messages {
			wantProblem(t, problems, message)
		}
		if duplicates := strings.Count(fmt.Sprint(problems), "duplicate parameter /"); name == "Delfi-C3.xml" && duplicates != 8 {
			t.Errorf("%s has %d duplicate parameters, want 8", name, duplicates)
		}
		if problems.MakeStrict(); problems.Err() == nil {
			t.Errorf("%s is accepted when strict", name)
		}
	}
}

// Bytes changed at random seldom leave XML, so this removes whole attributes
// and empty elements.
func TestDamagedDatabasesKeepThePromise(t *testing.T) {
	data := testkit.ReadFile(t, testkit.Shared(t, "corpus", "xtce", "yamcs-core", "BogusSAT-2.xml"))
	parts := regexp.MustCompile(` \w+="[^"]*"|<[^<>]*/>`).FindAllIndex(data, -1)
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		damaged := slices.Clone(data)
		for range 40 {
			part := parts[random.IntN(len(parts))]
			copy(damaged[part[0]:part[1]], bytes.Repeat([]byte(" "), part[1]-part[0]))
		}
		db, problems := Load([]File{{Name: "damaged.xml", Data: damaged}}, Options{})
		if problems.Err() == nil {
			wantProblem(t, problems, "this disables")
		}
		lint.Check(db) // it leans on the promise
		checkPromise(t, db)
	}
}

func TestTheModelsOfTheCorpusKeepNoPartOfTheirFiles(t *testing.T) {
	paths, _ := filepath.Glob(testkit.Shared(t, "corpus", "xtce", "*", "*.xml"))
	for _, path := range paths {
		data := testkit.ReadFile(t, path)
		want, wantProblems := Load([]File{{Name: path, Data: slices.Clone(data)}}, Options{})
		got, problems := Load([]File{{Name: path, Data: data}}, Options{})
		if clear(data); !reflect.DeepEqual(got, want) || !reflect.DeepEqual(problems, wantProblems) {
			t.Errorf("%s: the result changes with the file's bytes", path)
		}
	}
}
