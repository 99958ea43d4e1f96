package api

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// ValueList answers GET /api/v1/spacecraft/{spacecraft}/values.
type ValueList struct {
	Values []Value `json:"values"`
	// Missing lists the parameters asked for that have no value yet.
	Missing []string `json:"missing,omitempty"`
	// Initial gives, as text, the initial values of the constants and local parameters among the missing.
	Initial map[string]string `json:"initial,omitempty"`
	Page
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
	// Text is the value as the database would have it shown, if it says how.
	Text string `json:"text,omitempty"`
	// Expires is when the value goes stale, if its container has a RateInStream.
	Expires tai.Time `json:"expires,omitzero"`
	// Stale says that this time has passed. Redis does not hold it.
	Stale bool `json:"stale,omitempty"`
}

// AlarmList answers GET /api/v1/spacecraft/{spacecraft}/alarms, worst first.
type AlarmList struct {
	// Alarms are out of limits.
	Alarms []Alarm `json:"alarms"`
	// Returned are back within limits, but shelved or not yet acknowledged.
	Returned []Alarm `json:"returned"`
	Page
}

// Alarm is a parameter that left its limits, with the last sample that brought it to a level other than normal.
type Alarm struct {
	Parameter string   `json:"parameter"`
	Level     string   `json:"level"`
	Time      tai.Time `json:"time"`
	Raw       string   `json:"raw"`
	Value     string   `json:"value"`
	Unit      string   `json:"unit"`
	PacketID  string   `json:"packet_id"`
	Lane      uint32   `json:"lane,omitempty"`
	// Worst is the highest level, and Count how often it was raised, since it came on the list.
	Worst        string `json:"worst"`
	Count        int    `json:"count"`
	Acknowledged *Act   `json:"acknowledged,omitempty"`
	Shelved      *Act   `json:"shelved,omitempty"`
}

// Act says who did something, why and when, and until when it holds.
type Act struct {
	Authorship
	Time  tai.Time `json:"time"`
	Until tai.Time `json:"until,omitzero"`
}

// AlarmRequest is the body of POST /api/v1/spacecraft/{spacecraft}/alarms/ and
// acknowledge, shelve, unshelve or clear.
type AlarmRequest struct {
	Authorship
	// Parameters are names or patterns.
	Parameters []string `json:"parameters"`
	// For is how long to shelve, such as "30m".
	For string `json:"for,omitempty"`
}

// SuspendRequest is the body of POST /api/v1/spacecraft/{spacecraft}/limits/suspend.
type SuspendRequest struct {
	Authorship
	Parameter string `json:"parameter"`
	// For is a time such as "30s". "0s" ends a suspension.
	For string `json:"for"`
}

// Limits is what an override changes.
type Limits struct {
	Off bool `json:"off,omitempty"`
	// Ranges has good bands, by level.
	Ranges map[string]GoodBand `json:"ranges,omitempty"`
	// States has levels, by an enumeration's label.
	States         map[string]string `json:"states,omitempty"`
	MinViolations  uint32            `json:"min_violations,omitempty"`
	MinConformance uint32            `json:"min_conformance,omitempty"`
}

// String gives the limits in the words of "perigee limit set".
func (l Limits) String() string {
	var parts []string
	if l.Off {
		parts = append(parts, "off")
	}
	for _, level := range slices.Sorted(maps.Keys(l.Ranges)) {
		parts = append(parts, level+" "+l.Ranges[level].String())
	}
	for _, label := range slices.Sorted(maps.Keys(l.States)) {
		parts = append(parts, label+"="+l.States[label])
	}
	if l.MinViolations > 0 {
		parts = append(parts, fmt.Sprint("min-violations ", l.MinViolations))
	}
	if l.MinConformance > 0 {
		parts = append(parts, fmt.Sprint("min-conformance ", l.MinConformance))
	}
	return strings.Join(parts, ", ")
}

// GoodBand includes its ends, which are numbers as text. An empty end is open.
type GoodBand struct {
	Min string `json:"min,omitempty"`
	Max string `json:"max,omitempty"`
}

func (b GoodBand) String() string {
	if b == (GoodBand{}) {
		return "off"
	}
	return b.Min + ".." + b.Max
}

// LimitRequest is the body of POST /api/v1/spacecraft/{spacecraft}/limits/ and
// set or reset. The latter takes no Limits.
type LimitRequest struct {
	Authorship
	Parameter string `json:"parameter"`
	Limits
}

// Handled answers a request that changes alarms or limits.
type Handled struct {
	Parameters []string `json:"parameters"`
	// Applied is false if the change is in the log, but still waits behind packets.
	Applied bool `json:"applied"`
}

// LimitList answers GET /api/v1/spacecraft/{spacecraft}/limits.
type LimitList struct {
	Overrides   []Override   `json:"overrides"`
	Suspensions []Suspension `json:"suspensions"`
	Page
}

// Override is a parameter's changed limits, with the last change to them.
type Override struct {
	Parameter string `json:"parameter"`
	Lane      uint32 `json:"lane,omitempty"`
	Limits
	Act
	// Problem says why it has no effect under the database in use.
	Problem string `json:"problem,omitempty"`
}

// Suspension is a parameter whose alarms are suspended.
type Suspension struct {
	Parameter string `json:"parameter"`
	Act
}
