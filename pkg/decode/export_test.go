package decode_test

import (
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit/xtcetest"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// The values of a case were worked out from the standard, so this shows that
// each equivalent form of the writer's is one.
func TestCasesSurviveExport(t *testing.T) {
	written := map[string][]xtce.File{}
	for _, c := range readCases(t) {
		for _, version := range xtcetest.Versions {
			t.Run(version+"/"+c.name, func(t *testing.T) {
				files, db, said := xtcetest.Export(t, load(t, c.document()), version)
				written[version] = append(written[version], xtce.File{Name: c.name, Data: files[0].Data})
				if slices.ContainsFunc(said, changesOutput) {
					t.Log(said)
					return
				}
				plan, err := decode.Compile(db, c.options)
				if err != nil {
					t.Fatal(err)
				}
				rules, err := alarm.Compile(db, plan.Dictionary())
				if err != nil {
					t.Fatal(err)
				}
				c.checkPackets(t, plan, rules, false)
			})
		}
	}
	for version, files := range written {
		xtcetest.Validate(t, version, files)
	}
}

// changesOutput reports whether the writer has said that a value or its name may
// differ, or that a malformed packet may fare otherwise.
func changesOutput(p mdb.Problem) bool {
	return p.Severity == mdb.Error || p.Severity == mdb.Warning && slices.Contains([]string{"name", "character-set", "max-size", "lookup"}, p.Kind)
}
