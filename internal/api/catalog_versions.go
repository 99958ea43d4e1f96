package api

import (
	"encoding/json"
	"net/http"
	"strings"
	"unicode"

	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// The limits of one push.
const (
	MaxPushBytes = 128 << 20 // all the files together
	MaxPushFiles = 1000
	maxFileName  = 255
	maxPushBody  = MaxPushBytes/3*4 + maxJSONBody // Base64, and room for the rest
)

// PushRequest is the body of POST /api/v1/spacecraft/{spacecraft}/databases.
type PushRequest struct {
	Authorship
	Files []PushedFile `json:"files"`
}

// PushedFile is a file of a database. Its name is a label, and never a path.
type PushedFile struct {
	Name string `json:"name"`
	Data []byte `json:"data"`
}

var errPushTooLarge = Errorf(http.StatusRequestEntityTooLarge, "a database's files may have at most %d MiB together", MaxPushBytes>>20)

// Check refuses a push that is over the limits, or has a name that is not plain.
func (p PushRequest) Check() error {
	if len(p.Files) == 0 || len(p.Files) > MaxPushFiles {
		return Errorf(http.StatusBadRequest, "a database has 1 to %d files, not %d", MaxPushFiles, len(p.Files))
	}
	size := 0
	for i, file := range p.Files {
		if strings.Trim(file.Name, ". ") == "" || len(file.Name) > maxFileName ||
			strings.ContainsAny(file.Name, `/\`) || strings.ContainsFunc(file.Name, unicode.IsControl) {
			return Errorf(http.StatusBadRequest, "file %d is named %.80q; a name has 1 to %d bytes, and no folder or control character", i+1, file.Name, maxFileName)
		}
		size += len(file.Data)
	}
	if size > MaxPushBytes {
		return errPushTooLarge
	}
	return p.Authorship.Check()
}

// DecodePush is DecodeChange with room for a database.
func DecodePush(r *http.Request) (Change[PushRequest], error) {
	if r.ContentLength > maxPushBody {
		return Change[PushRequest]{}, errPushTooLarge
	}
	return decodeChange[PushRequest](r, maxPushBody)
}

// Pushed answers a push.
type Pushed struct {
	Database
	// New is false if the spacecraft already had this version.
	New bool `json:"new"`
	// LaneConflicts keep the version from being activated with the present lanes.
	LaneConflicts mdb.Problems `json:"lane_conflicts"`
}

// Database answers GET /api/v1/databases/{version}.
type Database struct {
	Version string         `json:"version"`
	Files   []DatabaseFile `json:"files"`
	// Settings are the decoding settings that the mission file had when the version was made.
	Settings json.RawMessage    `json:"settings"`
	Counts   mdb.Counts         `json:"counts"`
	Problems mdb.Problems       `json:"problems"`
	Disabled []meaning.Disabled `json:"disabled"`
}

// DatabaseFile is a source file. GET /api/v1/databases/{version}/files/{index} gives its bytes.
type DatabaseFile struct {
	Name string `json:"name"`
	Size int    `json:"size"`
}

// ActivateRequest is the body of POST /api/v1/spacecraft/{spacecraft}/activations.
type ActivateRequest struct {
	Authorship
	Version string `json:"version"`
	// AcceptDisabled is consent to all that the version's Disabled lists.
	AcceptDisabled bool `json:"accept_disabled,omitempty"`
}

// Activated answers an activation or a rollback. If the version was active already, it is Previous too.
type Activated struct {
	Spacecraft string `json:"spacecraft"`
	Version    string `json:"version"`
	Previous   string `json:"previous"`
}

// VersionList answers GET /api/v1/spacecraft/{spacecraft}/databases. Its lists are oldest first.
type VersionList struct {
	Spacecraft string `json:"spacecraft"`
	Active     string `json:"active"`
	// Rollback is the version that a rollback would activate.
	Rollback    string       `json:"rollback,omitempty"`
	Versions    []Version    `json:"versions"`
	Activations []Activation `json:"activations"`
	Page
}

// Version is a version as it was first pushed.
type Version struct {
	Version string   `json:"version"`
	Pushed  tai.Time `json:"pushed"`
	Authorship
	Files []string `json:"files"`
}

// Activation is one entry in a spacecraft's history.
type Activation struct {
	Version string   `json:"version"`
	Time    tai.Time `json:"time"`
	// Cause is operator, rollback, mission or lanes.
	Cause string `json:"cause"`
	Authorship
}

// minVersionPrefix is the fewest digits that may stand for a version.
const minVersionPrefix = 4

// Find returns the version that name is, or is the start of. "active" is a name too.
func (l VersionList) Find(name string) (string, error) {
	if name == "active" {
		return l.Active, nil
	}
	var found []string
	for _, v := range l.Versions {
		if len(name) >= minVersionPrefix && strings.HasPrefix(v.Version, strings.ToLower(name)) {
			found = append(found, v.Version)
		}
	}
	switch len(found) {
	case 0:
		return "", Errorf(http.StatusNotFound, "%s has no database version %.80q; give at least %d digits of one that was pushed to it", l.Spacecraft, name, minVersionPrefix)
	case 1:
		return found[0], nil
	default:
		return "", Errorf(http.StatusBadRequest, "%q is the start of several versions: %s", name, strings.Join(found, ", "))
	}
}
