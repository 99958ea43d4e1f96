package api

import "github.com/perigee-ground/perigee/pkg/ccsds/tai"

// SpacecraftList answers GET /api/v1/spacecraft.
type SpacecraftList struct {
	Spacecraft []Spacecraft `json:"spacecraft"`
	Page
}

// Spacecraft is a spacecraft and its active database version.
type Spacecraft struct {
	Name      string   `json:"name"`
	Database  string   `json:"database"`
	Activated tai.Time `json:"activated"`
}

// FieldList answers GET /api/v1/databases/{version}/fields.
type FieldList struct {
	Fields []Field `json:"fields"`
	Page
}

// Field is one entry of a version's dictionary.
type Field struct {
	ID          int    `json:"id"`
	Name        string `json:"name"`
	RawType     string `json:"raw_type"`
	Type        string `json:"type"`
	Unit        string `json:"unit,omitempty"`
	Description string `json:"description,omitempty"`
}
