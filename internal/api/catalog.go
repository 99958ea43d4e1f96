package api

import "github.com/perigee-ground/perigee/pkg/ccsds/tai"

// SpacecraftList answers GET /api/v1/spacecraft.
type SpacecraftList struct {
	Spacecraft []Spacecraft `json:"spacecraft"`
}

// Spacecraft is a spacecraft and its active database version.
type Spacecraft struct {
	Name      string   `json:"name"`
	Database  string   `json:"database"`
	Activated tai.Time `json:"activated"`
}
