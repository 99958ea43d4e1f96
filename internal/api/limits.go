package api

import (
	"encoding/json"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// ValueList answers GET /api/v1/spacecraft/{spacecraft}/values.
type ValueList struct {
	Values []Value `json:"values"`
	// Missing lists the parameters asked for that have no value yet.
	Missing []string `json:"missing,omitempty"`
}

// Value is a parameter's newest real-time sample, as Redis holds it.
type Value struct {
	Parameter string          `json:"parameter"`
	Raw       json.RawMessage `json:"raw"`
	Value     json.RawMessage `json:"value"`
	Unit      string          `json:"unit"`
	Alarm     string          `json:"alarm"`
	Status    string          `json:"status"`
	Time      tai.Time        `json:"time"`
	Received  tai.Time        `json:"received"`
	PacketID  string          `json:"packet_id"`
	Database  string          `json:"database"`
}

// AlarmList answers GET /api/v1/spacecraft/{spacecraft}/alarms, worst first.
type AlarmList struct {
	Alarms []Alarm `json:"alarms"`
}

// Alarm is a parameter that is out of limits, with the sample that brought it to this level.
type Alarm struct {
	Parameter string   `json:"parameter"`
	Level     string   `json:"level"`
	Time      tai.Time `json:"time"`
	Raw       string   `json:"raw"`
	Value     string   `json:"value"`
	Unit      string   `json:"unit"`
	PacketID  string   `json:"packet_id"`
}
