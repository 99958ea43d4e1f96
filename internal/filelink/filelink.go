// Package filelink is how CFDP PDUs pass between the archive and the commanding
// service. docs/file-transfer.md describes its two topics.
package filelink

import (
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// The topics. A record's key is its spacecraft, and its lane is 0.
const (
	// PDUs has what came down, from every lane and from playback, in one order.
	PDUs bus.Topic = "files.pdus"
	// Replies has what the archive asks the commanding service to send up.
	Replies bus.Topic = "files.replies"
)

const format = 1

// Kind says what a record holds.
type Kind byte

// The kinds. Contact has no PDU: it says that real-time packets are arriving.
const (
	RealTime Kind = iota + 1
	Playback
	Contact
	Reply
)

// Record returns a record that takes its id and its link from the one that caused it.
func Record(spacecraft string, kind Kind, pdu []byte, cause *bus.Header) *bus.Record {
	return &bus.Record{
		Key: []byte(spacecraft), Value: append([]byte{format, byte(kind)}, pdu...),
		Header: bus.Header{ID: bus.ID{Stream: cause.ID.Stream, Ordinal: cause.ID.Ordinal}, Received: cause.Received, Link: cause.Link},
	}
}

// Read returns a kind of 0 for a record that Record did not make.
func Read(r *bus.Record) (kind Kind, pdu []byte) {
	if r.Check() != nil || len(r.Value) < 2 || r.Value[0] != format {
		return 0, nil
	}
	return Kind(r.Value[1]), r.Value[2:]
}

// Silence is the time without a real-time packet that ends a contact.
const Silence = 30 * time.Second

// Clock measures time in contact, from the receive times of real-time packets.
type Clock struct{ last tai.Time }

// Advance returns the time in contact since the last call, and whether a new contact has begun.
func (c *Clock) Advance(received tai.Time) (passed time.Duration, began bool) {
	passed = received.Sub(c.last)
	if began = c.last == 0 || passed.Abs() > Silence; began || passed > 0 {
		c.last = received
	}
	if began {
		return 0, true
	}
	return max(passed, 0), false
}
