package api

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// The limits of one live stream.
const (
	MaxLiveNames = 5000
	// MaxLivePatterns bounds the names that are not qualified, each of which can cost a search of the database.
	MaxLivePatterns  = 100
	MaxLiveFields    = 10_000
	maxParameterName = 1000
)

// LiveRequest is the body of POST /api/v1/spacecraft/{spacecraft}/live.
type LiveRequest struct {
	// Parameters are names or patterns, as in a query.
	Parameters []string `json:"parameters"`
	// Replay is the id of a replay to follow in place of real time.
	Replay string `json:"replay,omitempty"`
}

// IsQualified reports whether a name starts at the root and has no wildcard.
func IsQualified(name string) bool {
	return strings.HasPrefix(name, "/") && !strings.ContainsAny(name, "*?")
}

// Check refuses a request that is over the limits.
func (r LiveRequest) Check() error {
	if len(r.Parameters) == 0 || len(r.Parameters) > MaxLiveNames {
		return Errorf(http.StatusBadRequest, "a live stream has 1 to %d parameters, not %d", MaxLiveNames, len(r.Parameters))
	}
	patterns := 0
	for _, name := range r.Parameters {
		if err := checkParameterName(name); err != nil {
			return err
		}
		if !IsQualified(name) {
			patterns++
		}
	}
	if patterns > MaxLivePatterns {
		return Errorf(http.StatusBadRequest, "a live stream may have %d short names and patterns, not %d; use qualified names", MaxLivePatterns, patterns)
	}
	if id, err := strconv.ParseUint(r.Replay, 16, 64); r.Replay != "" && (err != nil || id == 0) {
		return Errorf(http.StatusBadRequest, "a replay's id is 16 hex digits, not %.40q", r.Replay)
	}
	return nil
}

func checkParameterName(name string) error {
	if name == "" || len(name) > maxParameterName {
		return Errorf(http.StatusBadRequest, "a parameter's name has 1 to %d bytes, not %d", maxParameterName, len(name))
	}
	return nil
}

// The types of a live stream's lines.
const (
	// LiveParameters says what the names stand for, at the start and when the database changes.
	LiveParameters = "parameters"
	// LiveCurrent is a Value from before the stream began or fell behind.
	LiveCurrent = "current"
	// LiveSample is a Value that has just arrived.
	LiveSample    = "sample"
	LiveAlarm     = "alarm"
	LiveHeartbeat = "heartbeat"
	LiveMissed    = "missed"
	LiveEnd       = "end"
)

// LiveNotice is a line of a live stream that is not a Value.
type LiveNotice struct {
	Type string `json:"type"`

	// For LiveParameters.
	Database string  `json:"database,omitempty"`
	Matches  []Match `json:"matches,omitempty"`

	// For LiveAlarm: the new level, and the packet that brought it about.
	Parameter string `json:"parameter,omitempty"`
	Alarm     string `json:"alarm,omitempty"`
	PacketID  string `json:"packet_id,omitempty"`

	// For LiveHeartbeat: the server's time, why samples cannot come, and why alarm levels are not known.
	Time      tai.Time `json:"time,omitzero"`
	Problem   string   `json:"problem,omitempty"`
	Unchecked string   `json:"unchecked,omitempty"`

	// For LiveMissed: how many samples the client was too slow for, and their range of packet time.
	Samples int      `json:"samples,omitempty"`
	From    tai.Time `json:"from,omitzero"`
	To      tai.Time `json:"to,omitzero"`

	// For LiveEnd: how the replay ended.
	State string `json:"state,omitempty"`
}

// Match is what one name of a LiveRequest selects, or why it selects nothing.
type Match struct {
	Name       string      `json:"name"`
	Parameters []Parameter `json:"parameters"`
	Problem    string      `json:"problem,omitempty"`
}

// Parameter is a field in short. An array's name has empty brackets.
type Parameter struct {
	Name        string `json:"name"`
	Type        string `json:"type"`
	Unit        string `json:"unit,omitempty"`
	Description string `json:"description,omitempty"`
}

// ParameterList answers GET /api/v1/spacecraft/{spacecraft}/parameters, best match first.
type ParameterList struct {
	Parameters []Parameter `json:"parameters"`
	// Total counts the matches on all pages.
	Total int `json:"total"`
	Page
}

// ParameterDetails answers GET /api/v1/spacecraft/{spacecraft}/parameters/{name}.
type ParameterDetails struct {
	Parameter
	// Settable is true of a local parameter that an operator may set.
	Settable bool `json:"settable"`
	// Initial is the value of a constant, or of a local parameter that was never set.
	Initial *string  `json:"initial,omitempty"`
	Labels  []string `json:"labels,omitempty"`
}
