package database

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func TestFailureStillGivesAReport(t *testing.T) {
	const twoRoots = `<SpaceSystem name="S"><TelemetryMetaData><ContainerSet>
		<SequenceContainer name="A"><EntryList/></SequenceContainer><SequenceContainer name="B"><EntryList/></SequenceContainer>
	</ContainerSet></TelemetryMetaData></SpaceSystem>`
	files := []xtce.File{{Name: "s.xml", Data: []byte(twoRoots)}}

	compiled, err := Build(files, decode.Options{})
	if _, ok := errors.AsType[*decode.RootError](err); !ok || compiled.Plan != nil || len(compiled.Model.Containers) != 2 {
		t.Fatalf("got %+v, %v", compiled, err)
	}
	if last := compiled.Problems[len(compiled.Problems)-1]; compiled.Problems.Err() != nil || !strings.Contains(last.Message, "/S/A, /S/B") {
		t.Errorf("an ambiguous root gives %v", compiled.Problems)
	}
	if compiled, err = Build(files, decode.Options{Root: "C"}); err == nil || compiled.Problems.Err() == nil {
		t.Errorf("a wrong root gives %v and %v", err, compiled.Problems)
	}
	files[0].Data = files[0].Data[:40]
	if compiled, err = Build(files, decode.Options{}); err == nil || compiled.Problems.Err() == nil {
		t.Errorf("a cut file gives %v and %v", err, compiled.Problems)
	}
}

// Every public database must compile, and turn noise into well-formed values
// from whichever container it starts.
func TestPublicDatabasesSurviveNoise(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	err := filepath.WalkDir(testkit.Shared(t, "corpus", "xtce"), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".xml" {
			return err
		}
		compiled, _ := Build([]xtce.File{{Name: path, Data: testkit.ReadFile(t, path)}}, decode.Options{})
		if err := compiled.Problems.Err(); err != nil {
			t.Error(err)
			return nil
		}
		containers := compiled.Model.Containers
		for _, root := range containers[:min(len(containers), 8)] {
			if !root.Disabled {
				decodeNoise(t, compiled, root.QualifiedName, random)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func decodeNoise(t *testing.T, compiled *Compiled, root string, random *rand.ChaCha8) {
	plan, rules, err := compiled.compile(decode.Options{Root: root})
	if err != nil {
		t.Fatal(err)
	}
	decoder, monitor := plan.NewDecoder(), rules.NewMonitor()
	var values record.Values
	for size := range 64 {
		packet := make([]byte, 4*size)
		_, _ = random.Read(packet)
		for i := range packet {
			packet[i] >>= size % 9 // small values meet more criteria
		}
		decoder.Decode(packet, 0, &values)
		indexes := 0
		for _, sample := range values.Samples(plan.Dictionary()) {
			indexes += len(sample.Indexes)
		}
		if levels, _ := monitor.Check(&values); len(levels) != len(values.IDs) || indexes != len(values.Indexes) {
			t.Fatalf("%s, %x: %d samples, %d levels, %d of %d indexes used", root, packet, len(values.IDs), len(levels), indexes, len(values.Indexes))
		}
	}
}
