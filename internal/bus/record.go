package bus

import "github.com/perigee-ground/perigee/pkg/ccsds/tai"

// Record is one Kafka record.
type Record struct {
	Key, Value []byte
	Header     Header
	// Offset is set on records that were read.
	Offset int64
}

// Header holds a record's Kafka headers. Zero fields are not written.
type Header struct {
	ID       ID
	Received tai.Time
	// Link is the name of the link that the data came by.
	Link string
	// Framed says that the data came in a transfer frame, with this SCID and VC.
	Framed   bool
	SCID, VC int
	// Database is the database version that applies to the record.
	Database string
	Trace    TraceParent
}

// ID names a record for good: its source stream and lane, and its place there.
// A record that is derived from one packet keeps that packet's ID.
type ID struct {
	Stream  uint64 // never 0
	Lane    uint32
	Ordinal uint64 // from 0
}

// TraceParent is a W3C trace context.
type TraceParent struct {
	TraceID [16]byte
	SpanID  [8]byte
	Sampled bool
}
