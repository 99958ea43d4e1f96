package api

import "github.com/perigee-ground/perigee/pkg/mdb"

// DatabaseCheck answers POST /api/v1/spacecraft/{spacecraft}/databases/checks.
type DatabaseCheck struct {
	Problems mdb.Problems `json:"problems"`
}
