package bus

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// Record is one Kafka record.
type Record struct {
	Key, Value []byte
	Header     Header
	// Offset is set on records that were read.
	Offset int64
	// Malformed says what could not be read of a record from an outside tool.
	Malformed string
	// Foreign holds the headers, in Kafka's encoding, of a record that was read
	// with unknown or malformed ones. Only Reject writes them again.
	Foreign []byte
}

// Check returns an error that can serve as the reason for a Reject if the
// record is malformed or has no ID.
func (r *Record) Check() error {
	switch {
	case r.Malformed != "":
		return errors.New(r.Malformed)
	case r.Header.ID.Stream == 0:
		return errors.New("the record has no id header")
	}
	return nil
}

// Clone returns a copy that stays valid after a handler returns.
func (r *Record) Clone() Record {
	c := *r
	c.Key, c.Value, c.Foreign = bytes.Clone(r.Key), bytes.Clone(r.Value), bytes.Clone(r.Foreign)
	return c
}

// Key returns the key for a spacecraft's APID or virtual channel.
func Key(spacecraft string, n int) []byte {
	key := append(make([]byte, 0, len(spacecraft)+len("/2047")), spacecraft...)
	return strconv.AppendInt(append(key, '/'), int64(n), 10)
}

// SplitKey returns the parts of a key before and after its first slash.
func SplitKey(key []byte) (spacecraft, rest string) {
	before, after, _ := bytes.Cut(key, []byte("/"))
	return string(before), string(after)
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
	// Control marks an operator's change, which package control reads and writes.
	Control string
	// Reason and Origin say why a record is on Rejects, and where it came from.
	Reason, Origin string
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

// String returns the stream as 16 hex digits, the lane and the ordinal, joined by hyphens.
func (id ID) String() string { return string(id.appendText(nil)) }

func (id ID) appendText(dst []byte) []byte {
	var stream [8]byte
	binary.BigEndian.PutUint64(stream[:], id.Stream)
	dst = hex.AppendEncode(dst, stream[:])
	dst = strconv.AppendUint(append(dst, '-'), uint64(id.Lane), 10)
	return strconv.AppendUint(append(dst, '-'), id.Ordinal, 10)
}

// ParseID reads what ID.String wrote.
func ParseID(text string) (ID, error) {
	id, ok := parseID([]byte(text))
	if !ok {
		return ID{}, fmt.Errorf("%q is not a record id; write it like 00000000c0ffee00-0-42", text)
	}
	return id, nil
}

func parseID(text []byte) (ID, bool) {
	var stream [8]byte
	if len(text) < 17 || text[16] != '-' || !decodeHex(stream[:], text[:16]) {
		return ID{}, false
	}
	laneText, ordinalText, _ := bytes.Cut(text[17:], []byte("-"))
	lane, laneOK := parseDecimal(laneText)
	ordinal, ordinalOK := parseDecimal(ordinalText)
	if !laneOK || !ordinalOK || lane > math.MaxUint32 || stream == [8]byte{} {
		return ID{}, false
	}
	return ID{Stream: binary.BigEndian.Uint64(stream[:]), Lane: uint32(lane), Ordinal: ordinal}, true
}

// String returns the value of a W3C traceparent header.
func (t TraceParent) String() string { return string(t.appendText(nil)) }

const traceParentLength = 55

func (t *TraceParent) appendText(dst []byte) []byte {
	dst = hex.AppendEncode(append(dst, "00-"...), t.TraceID[:])
	dst = hex.AppendEncode(append(dst, '-'), t.SpanID[:])
	if t.Sampled {
		return append(dst, "-01"...)
	}
	return append(dst, "-00"...)
}

func (t *TraceParent) parse(text []byte) bool {
	var flags [1]byte
	if len(text) != traceParentLength || string(text[:3]) != "00-" || text[35] != '-' || text[52] != '-' ||
		!decodeHex(t.TraceID[:], text[3:35]) || !decodeHex(t.SpanID[:], text[36:52]) || !decodeHex(flags[:], text[53:]) {
		*t = TraceParent{}
		return false
	}
	t.Sampled = flags[0]&1 != 0
	return true
}

func decodeHex(dst, text []byte) bool {
	_, err := hex.Decode(dst, text)
	return err == nil
}

// parseDecimal reads 1 to 19 digits, which cannot overflow.
func parseDecimal(text []byte) (n uint64, ok bool) {
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + uint64(c-'0')
	}
	return n, len(text) > 0 && len(text) <= 19
}
