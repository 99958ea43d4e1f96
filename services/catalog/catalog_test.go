package catalog_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/services/catalog"
)

const database = `<SpaceSystem name="S"><TelemetryMetaData>
<ParameterTypeSet><IntegerParameterType name="T"><IntegerDataEncoding sizeInBits="8"/></IntegerParameterType></ParameterTypeSet>
<ParameterSet><Parameter name="temp" parameterTypeRef="T"/></ParameterSet>
<ContainerSet><SequenceContainer name="HK"><EntryList><ParameterRefEntry parameterRef="temp"/></EntryList></SequenceContainer></ContainerSet>
</TelemetryMetaData></SpaceSystem>`

// Links open while the catalog is still publishing.
func TestNoPacketGetsTheOldDatabaseAfterARestartWithANewOne(t *testing.T) {
	env := servicetest.NewEnv(t)
	old := servicetest.ActivateXTCE(t, env, "sat", database)
	path := filepath.Join(t.TempDir(), "new.xml")
	if err := os.WriteFile(path, []byte(strings.Replace(database, `"8"`, `"16"`, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	mission := &config.Mission{Spacecraft: []config.Spacecraft{{Name: "sat", Database: []string{path}}}}
	s, err := catalog.New(catalog.Config{Mission: mission}, env)
	if err != nil {
		t.Fatal(err)
	}
	if version, ok := env.Registry.Active("sat"); ok {
		t.Errorf("before the new version is published, packets get %s; the old one is %s", version, old.Name)
	}
	if known, err := env.Registry.Knows(t.Context(), "sat"); !known {
		t.Errorf("the spacecraft's earlier packets would be rejected (error: %v)", err)
	}
	servicetest.Start(t, env, s)
	if version, ok := env.Registry.Active("sat"); !ok || version == old.Name {
		t.Errorf("once the catalog is ready, packets get %q; the old one is %s", version, old.Name)
	}
	servicetest.ActivateXTCE(t, env, "sat", database)
	if version, _ := env.Registry.Active("sat"); version != old.Name {
		t.Errorf("after a later activation of %s, packets get %q", old.Name, version)
	}
}
