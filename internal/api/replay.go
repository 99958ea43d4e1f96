package api

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

// The states of a replay and of a reprocessing job.
const (
	JobRunning     = "running"
	JobPaused      = "paused"
	JobFinished    = "finished"
	JobStopped     = "stopped"
	JobFailed      = "failed"
	JobInterrupted = "interrupted"
)

// Span is a range of packet time, in UTC. Both ends are included, and one that is empty is open.
type Span struct {
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
}

// Times reads the two ends.
func (s Span) Times() (from, to tai.Time, err error) {
	from, to = tai.Min, tai.Max
	if s.From != "" {
		if from, err = tai.Parse(s.From); err != nil {
			return 0, 0, Errorf(http.StatusBadRequest, "from: %v", err)
		}
	}
	if s.To != "" {
		if to, err = tai.Parse(s.To); err != nil {
			return 0, 0, Errorf(http.StatusBadRequest, "to: %v", err)
		}
	}
	if from > to {
		return 0, 0, Errorf(http.StatusBadRequest, "from (%s) is after to (%s)", from, to)
	}
	return from, to, nil
}

// Speed is how many seconds of packet time a replay plays in one second. As
// text and in JSON it is a number or "max". The zero value says nothing.
type Speed float64

// MaxSpeed plays without waiting.
const MaxSpeed Speed = -1

const slowest, fastest = 0.001, 1e9

func (s Speed) String() string {
	if s == MaxSpeed {
		return "max"
	}
	return strconv.FormatFloat(float64(s), 'f', -1, 64)
}

// Set reads a speed such as 0.5, 10x or max.
func (s *Speed) Set(text string) error {
	if strings.EqualFold(text, "max") {
		*s = MaxSpeed
		return nil
	}
	if n, err := strconv.ParseFloat(strings.TrimSuffix(strings.ToLower(text), "x"), 64); err == nil && n >= slowest && n <= fastest {
		*s = Speed(n)
		return nil
	}
	return fmt.Errorf("a speed is max, or a number from %v to %.0f, not %.40q", slowest, fastest, text)
}

// Type names a speed in a command's help.
func (*Speed) Type() string { return "speed" }

// MarshalJSON implements json.Marshaler.
func (s Speed) MarshalJSON() ([]byte, error) {
	if s == MaxSpeed {
		return []byte(`"max"`), nil
	}
	return []byte(s.String()), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *Speed) UnmarshalJSON(data []byte) error { return s.Set(strings.Trim(string(data), `"`)) }

// ReplayRequest is the body of POST /api/v1/spacecraft/{spacecraft}/replays.
type ReplayRequest struct {
	Authorship
	Span
	// Parameters are names or patterns, as in a query. None means all.
	Parameters []string `json:"parameters,omitempty"`
	Speed      Speed    `json:"speed,omitempty"`
	// Paused lets a client begin to follow before the first record.
	Paused bool `json:"paused,omitempty"`
}

// ReplayChange is the body of POST /api/v1/spacecraft/{spacecraft}/replays/{id}.
type ReplayChange struct {
	Authorship
	// State is running, paused or stopped; or empty, to leave it.
	State string `json:"state,omitempty"`
	Speed Speed  `json:"speed,omitempty"`
}

// Replay is a replay as it stands.
type Replay struct {
	// ID is the stream in the ids of its records.
	ID         string `json:"id"`
	Spacecraft string `json:"spacecraft"`
	Authorship
	Span
	State string `json:"state"`
	Error string `json:"error,omitempty"`
	Speed Speed  `json:"speed"`
	// Position is the time of the last record played.
	Position tai.Time `json:"position,omitzero"`
	Records  uint64   `json:"records"`
}

// ReplayList answers GET /api/v1/spacecraft/{spacecraft}/replays, oldest first.
type ReplayList struct {
	Replays []Replay `json:"replays"`
	Page
}

// ReprocessStart is the body of POST /api/v1/spacecraft/{spacecraft}/reprocessing.
type ReprocessStart struct {
	ReprocessRequest
	// Clock takes the place of the version's own correlation, in a new version that is pushed.
	Clock *sclk.Source `json:"clock,omitempty"`
}

// DecodeReprocessStart is DecodeChange with room for a clock file, and for its escapes in JSON.
func DecodeReprocessStart(r *http.Request) (Change[ReprocessStart], error) {
	return decodeChange[ReprocessStart](r, 2*sclk.MaxFile)
}

// ReprocessRequest is what a job was asked to do.
type ReprocessRequest struct {
	Authorship
	Span
	// Database is a version's whole name. The default is the active one.
	Database string `json:"database,omitempty"`
	// WarmUp, such as "1h", bounds how far around the range packets are decoded. The default is no bound.
	WarmUp string `json:"warm_up,omitempty"`
}

// ReprocessProgress counts a job's work so far.
type ReprocessProgress struct {
	// Read counts the packets decoded, of about Total, with those that only warm the decoder up.
	Read  int64 `json:"read"`
	Total int64 `json:"total"`
	// Packets counts those whose values are replaced, and Values their new samples.
	Packets int64 `json:"packets"`
	Values  int64 `json:"values"`
	// Faults counts the replaced packets that were not decoded whole, by result, and incidents, by kind.
	Faults map[string]int64 `json:"faults,omitempty"`
}

// Reprocessing is a job as it stands.
type Reprocessing struct {
	ID         string `json:"id"`
	Spacecraft string `json:"spacecraft"`
	ReprocessRequest
	State   string   `json:"state"`
	Error   string   `json:"error,omitempty"`
	Started tai.Time `json:"started"`
	Ended   tai.Time `json:"ended,omitzero"`
	ReprocessProgress
}

// ReprocessingList answers GET /api/v1/spacecraft/{spacecraft}/reprocessing, oldest first.
type ReprocessingList struct {
	Jobs []Reprocessing `json:"jobs"`
	Page
}
