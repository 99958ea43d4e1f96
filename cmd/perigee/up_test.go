package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestUpGivesTheLineOfAKeyThatTheDatabaseRefuses(t *testing.T) {
	db, err := filepath.Abs("../../examples/wise/wise.xml")
	if err != nil {
		t.Fatal(err)
	}
	for keys, line := range map[string]int{
		"time: NOPE\n    root: Packet":       5,
		"time: VEHICLE_TIME\n    root: NOPE": 6,
	} {
		mission := testkit.WriteFile(t, "mission.yaml", fmt.Sprintf(
			"spacecraft:\n  - {name: a, database: %q, time: VEHICLE_TIME}\n  - name: b\n    database: %[1]q\n    %s\n", db, keys))
		got := perigee(t, "", "up", mission, "--data", t.TempDir(), "--listen", "127.0.0.1:0")
		if got.status != exitFailed || !strings.Contains(got.stderr, fmt.Sprintf("mission.yaml:%d: ", line)) || !strings.Contains(got.stderr, "NOPE") {
			t.Errorf("%q: %+v", keys, got)
		}
	}
}
