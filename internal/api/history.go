package api

import "github.com/perigee-ground/perigee/pkg/ccsds/tai"

// AlarmChange is a line of GET /api/v1/spacecraft/{spacecraft}/alarm-history, which
// takes from, to, parameter (repeated), level (the least), and format (jsonl or csv).
type AlarmChange struct {
	// Time is the sample's, or when the operator acted.
	Time      tai.Time `json:"time"`
	Parameter string   `json:"parameter"`
	Level     string   `json:"level"`
	Previous  string   `json:"previous"`
	Raw       string   `json:"raw"`
	Value     string   `json:"value"`
	Unit      string   `json:"unit,omitempty"`
	// Action is set if the change is not a sample's doing.
	Action     string   `json:"action,omitempty"`
	Author     string   `json:"author,omitempty"`
	Reason     string   `json:"reason,omitempty"`
	Shelved    bool     `json:"shelved,omitempty"`
	SampleTime tai.Time `json:"sample_time"`
	Received   tai.Time `json:"received"`
	PacketID   string   `json:"packet_id"`
}

// Event is a line of GET /api/v1/spacecraft/{spacecraft}/events, which takes
// from, to, kind (repeated), severity (the least), and format (jsonl or csv).
type Event struct {
	Time tai.Time `json:"time"`
	// Spacecraft is empty for an event of the system itself.
	Spacecraft string            `json:"spacecraft,omitempty"`
	Severity   string            `json:"severity"`
	Source     string            `json:"source"`
	Kind       string            `json:"kind"`
	Message    string            `json:"message"`
	Author     string            `json:"author,omitempty"`
	Details    map[string]string `json:"details,omitempty"`
}
