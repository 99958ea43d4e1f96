package xtce_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/internal/testkit/xtcetest"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// plainBytes encodes each command that needs no value from a user.
func plainBytes(t *testing.T, db *mdb.Database) map[string]string {
	t.Helper()
	set, err := encode.Compile(db, encode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	sent := map[string]string{}
	for _, c := range db.Commands {
		command, err := set.Find(c.QualifiedName)
		if err != nil {
			continue
		}
		if packets, err := command.Encode(nil, encode.Context{}); err == nil {
			sent[c.QualifiedName] = fmt.Sprintf("%X", packets[0].Bytes)
		}
	}
	return sent
}

func TestExportedCommandsGiveTheSameBytes(t *testing.T) {
	corpus := testkit.Shared(t, "corpus", "xtce")
	for _, path := range []string{
		"testdata/export/commands.xml", filepath.Join(testkit.Root(t), "examples", "wise", "wise.xml"),
		filepath.Join(corpus, "xtcetools", "GovSat_2_0_1.xml"), filepath.Join(corpus, "fprime", "ReferenceDeploymentTopologyDictionary.ref.xml"),
	} {
		db, _ := xtce.Load([]xtce.File{{Name: path, Data: testkit.ReadFile(t, path)}}, xtce.Options{})
		want := plainBytes(t, db)
		if len(want) == 0 {
			t.Errorf("%s has no command that needs no value", path)
		}
		for _, version := range xtcetest.Versions {
			files, said := xtce.Write(db, xtce.WriteOptions{Version: version})
			exported, _ := xtce.Load(files, xtce.Options{})
			got := plainBytes(t, exported)
			for name, data := range want {
				if again, ok := got[name]; again != data && (ok || said.Err() == nil) {
					t.Errorf("XTCE %s: %s is %s, and was %s", version, name, again, data)
				}
			}
		}
	}
}
