package registry_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func version(fields int) *registry.Version {
	dict := &record.Dictionary{}
	for i := range fields {
		dict.Fields = append(dict.Fields, record.Field{Name: fmt.Sprintf("/Sat/Subsystem/parameter_%d", i), Raw: record.Unsigned, Value: record.Unsigned})
	}
	noise := make([]byte, 30*fields)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	return registry.NewVersion(&pb.Source{Format: pb.Format, Files: []*pb.SourceFile{{Name: "a.xml", Data: noise}}}, dict)
}

func TestALargeVersionTravelsInPiecesAndOnlyOnce(t *testing.T) {
	env := servicetest.NewEnv(t)
	small, large := version(1), version(50_000)
	for _, v := range []*registry.Version{large, small, large} {
		servicetest.Activate(t, env, "sat", v)
	}
	dict, err := env.Registry.Dictionary(t.Context(), large.Name)
	if err != nil {
		t.Fatal(err)
	}
	if !cmp.Equal(dict.Fields[49_999], large.Dictionary.Fields[49_999]) {
		t.Errorf("the last field is %v", dict.Fields[49_999])
	}
	if got := env.Registry.Versions("sat"); !slices.Equal(got, []string{large.Name, small.Name}) {
		t.Errorf("versions: %v", got)
	}
	seen := map[string]bool{}
	for _, r := range bustest.Read(t, env.Bus, bus.Catalog) {
		if len(r.Value) > 512<<10 || seen[string(r.Value)] {
			t.Errorf("record %d is too large or a repeat", r.Offset)
		}
		seen[string(r.Value)] = true
	}
}

func TestAnUnknownVersionIsRefusedNotAwaited(t *testing.T) {
	env := servicetest.NewEnv(t)
	if _, err := env.Registry.Dictionary(t.Context(), "nonsense"); !errors.Is(err, registry.ErrUnusable) {
		t.Errorf("Dictionary: %v", err)
	}
	if err := env.Registry.Activate(t.Context(), &pb.Activation{Spacecraft: "sat", Version: "nonsense"}); !errors.Is(err, registry.ErrUnusable) {
		t.Errorf("Activate: %v", err)
	}
}
