// Package wise holds the mission file and database of the simulated spacecraft.
package wise

import (
	_ "embed" // for the example's files
	"os"
	"path/filepath"
	"strings"
)

// Station is the address at which mission.yaml expects the ground station.
const Station = "127.0.0.1:10015"

var (
	//go:embed mission.yaml
	mission string
	//go:embed wise.xml
	database []byte
)

// Write puts the example's files in dir, with the ground station at another
// address, and returns the mission file's path.
func Write(dir, station string) (string, error) {
	if err := os.WriteFile(filepath.Join(dir, "wise.xml"), database, 0o600); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "mission.yaml")
	return path, os.WriteFile(path, []byte(strings.Replace(mission, Station, station, 1)), 0o600)
}
