package api

import (
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
)

// PacketIndex answers GET /api/v1/spacecraft/{spacecraft}/packets/index, newest first.
type PacketIndex struct {
	Packets []PacketSummary `json:"packets"`
	// Next, if there are older packets, is the cursor that lists them.
	Next string `json:"next,omitempty"`
}

// PacketSummary is an archived packet, or a frame of an XTCE stream, at a glance.
type PacketSummary struct {
	ID       string   `json:"id"`
	Received tai.Time `json:"received"`
	// APID and Count, the sequence count, are left out for a frame.
	APID  *int   `json:"apid,omitempty"`
	Count *int   `json:"count,omitempty"`
	Size  int    `json:"size"`
	Link  string `json:"link"`
	VC    *int   `json:"vc,omitempty"`
	// Database is the version that was active when it came.
	Database string `json:"database"`
}

// ExplainedPacket answers GET /api/v1/spacecraft/{spacecraft}/packets/{id}/explanation.
type ExplainedPacket struct {
	PacketSummary
	Stream string `json:"stream,omitempty"`
	Hex    string `json:"hex"`
	Trace  string `json:"trace"`
	// DecodedWith is the version of the archived values. Reprocessing makes it differ from Database.
	DecodedWith string `json:"decoded_with"`
	// Problem says why that version cannot be run. No value then has a place.
	Problem string `json:"problem,omitempty"`
	// Result, Container and Decisions come from decoding the packet with none before it.
	Result    string            `json:"result"`
	Container string            `json:"container"`
	Decisions []decode.Decision `json:"decisions"`
	// ArchivedContainer is the deepest that matched for the archived values, if there are any.
	ArchivedContainer string        `json:"archived_container,omitempty"`
	Values            []PacketValue `json:"values"`
}

// PacketValue is a sample as text, and the bits that gave it.
type PacketValue struct {
	Parameter string `json:"parameter"`
	Raw       string `json:"raw"`
	Value     string `json:"value"`
	Unit      string `json:"unit,omitempty"`
	Status    string `json:"status,omitempty"`
	decode.Place
	// Archived says that the sample is the archive's, which had the context of earlier packets.
	Archived bool `json:"archived"`
	// Alone is the value that the packet gives without that context, if it is another.
	Alone *string `json:"alone,omitempty"`
}

// Tracing answers GET /api/v1/tracing.
type Tracing struct {
	// URL is the address of a trace in a viewer, with {trace} for its id. It is empty if none is set.
	URL string `json:"url"`
}
