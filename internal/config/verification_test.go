package config

import (
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestVerificationKeys(t *testing.T) {
	head := "spacecraft:\n  - name: sat\n    database: " + testkit.WriteFile(t, "db.xml", "<SpaceSystem/>") + "\n    verification: "
	mission, err := parseMission("mission.yaml", []byte(head+"{max_age: 5s, counters: {accepted: Good, window: 1m}}"))
	want := Verification{MaxAge: 5 * time.Second, Counters: CommandCounters{Accepted: "Good", Window: time.Minute}}
	if err != nil || mission.Spacecraft[0].Verification != want {
		t.Fatalf("got %+v, %v", mission, err)
	}
	for keys, want := range map[string]string{
		"{max_age: 0s}":                          "mission.yaml:4: max_age: must be a time above 0",
		"{counters: {accepted: N, rejected: N}}": "mission.yaml:4: counters: each counter must be a different parameter",
	} {
		if _, err := parseMission("mission.yaml", []byte(head+keys)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %q", keys, err, want)
		}
	}
}
