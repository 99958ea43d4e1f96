// Package wise holds the mission file and database of the simulated spacecraft.
package wise

import (
	_ "embed" // for the example's files
	"os"
	"path/filepath"
	"strings"
)

// The addresses at which mission.yaml expects the ground station.
const (
	Downlink = "127.0.0.1:10015"
	Uplink   = "127.0.0.1:10025"
)

var (
	//go:embed mission.yaml
	mission string
	//go:embed wise.xml
	database []byte
)

// Write puts the example's files in dir, with the ground station at other
// addresses, and returns the mission file's path.
func Write(dir, downlink, uplink string) (string, error) {
	if err := os.WriteFile(filepath.Join(dir, "wise.xml"), database, 0o600); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "mission.yaml")
	return path, os.WriteFile(path, []byte(strings.NewReplacer(Downlink, downlink, Uplink, uplink).Replace(mission)), 0o600)
}
