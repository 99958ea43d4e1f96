package openapi

import "github.com/perigee-ground/perigee/pkg/ccsds/tai"

// The lines in this file are written without encoding/json, for speed, so they have no type elsewhere.

// sampleLine is an archived value.
type sampleLine struct {
	Time      tai.Time `json:"time"`
	Parameter string   `json:"parameter"`
	// Raw and Value are each a number, a text or a boolean. Value is null if the raw value gives none.
	Raw   any `json:"raw"`
	Value any `json:"value"`
	// Text is the value as the database would have it shown, if it says.
	Text string  `json:"text,omitempty"`
	Unit *string `json:"unit"`
	// Status says what is wrong with the sample.
	Status   *string `json:"status"`
	PacketID string  `json:"packet_id"`
	Database string  `json:"database"`
}

// liveValue is a line of the live stream that holds a value.
type liveValue struct {
	// Type is "current" for a value from before the stream began or fell behind, and else "sample".
	Type string `json:"type"`
	sampleLine
	Alarm    *string  `json:"alarm"`
	Received tai.Time `json:"received"`
	// Expires is when the value goes stale.
	Expires tai.Time `json:"expires,omitzero"`
}
