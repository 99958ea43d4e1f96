package api

import (
	"net/http"

	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

// ClockRequest asks for a version that is Base, or else the active one, with another correlation.
type ClockRequest struct {
	Authorship
	Clock sclk.Source `json:"clock"`
	Base  string      `json:"base,omitempty"`
}

// Check holds the clock file to the rules of a database's files.
func (c ClockRequest) Check() error {
	return PushRequest{c.Authorship, []PushedFile{{Name: c.Clock.Name}}}.Check()
}

// DecodeClock is DecodeChange with room for a clock file.
func DecodeClock(r *http.Request) (Change[ClockRequest], error) {
	return decodeChange[ClockRequest](r, 2*sclk.MaxFile)
}
