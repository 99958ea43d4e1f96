// Package packet reads and writes space packet headers (CCSDS 133.0-B), and
// splits a byte stream into packets.
package packet

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Sizes are in bytes and include the primary header.
const (
	HeaderLength = 6
	MinLength    = HeaderLength + 1
	MaxLength    = HeaderLength + 1<<16
)

const (
	// IdleAPID marks a packet that only fills space.
	IdleAPID = 0x7FF
	// CountModulus is where the sequence count wraps to 0.
	CountModulus = 1 << 14
)

// SequenceFlags tell where a packet lies in a group of segments.
type SequenceFlags uint8

// The values of CCSDS 133.0-B, 4.1.3.4.2.
const (
	Continuation SequenceFlags = iota
	First
	Last
	Unsegmented
)

// Header is a packet's primary header.
type Header struct {
	Command         bool // the packet type bit
	SecondaryHeader bool
	APID            uint16
	Flags           SequenceFlags
	Count           uint16
	Length          int // of the whole packet, in bytes
}

// ErrRunt means that there are too few bytes for a primary header.
var ErrRunt = errors.New("shorter than a packet header")

// ParseHeader reads the header at the start of p. It does not ask that the
// rest of the packet is there.
func ParseHeader(p []byte) (Header, error) {
	if len(p) < HeaderLength {
		return Header{}, ErrRunt
	}
	if version := p[0] >> 5; version != 0 {
		return Header{}, fmt.Errorf("packet version is %d, not 0", version)
	}
	return Header{
		Command:         p[0]&0x10 != 0,
		SecondaryHeader: p[0]&0x08 != 0,
		APID:            APID(p),
		Flags:           SequenceFlags(p[2] >> 6),
		Count:           Count(p),
		Length:          Length(p),
	}, nil
}

// Append adds the header's six bytes to dst. APID and Count wrap to their widths.
func (h Header) Append(dst []byte) []byte {
	id := h.APID & IdleAPID
	if h.Command {
		id |= 0x1000
	}
	if h.SecondaryHeader {
		id |= 0x0800
	}
	dst = binary.BigEndian.AppendUint16(dst, id)
	dst = binary.BigEndian.AppendUint16(dst, uint16(h.Flags)<<14|h.Count%CountModulus)
	return binary.BigEndian.AppendUint16(dst, uint16(h.Length-MinLength))
}

// APID returns the application process identifier. p must hold a header.
func APID(p []byte) uint16 { return binary.BigEndian.Uint16(p) & IdleAPID }

// Count returns the sequence count. p must hold a header.
func Count(p []byte) uint16 { return binary.BigEndian.Uint16(p[2:]) % CountModulus }

// Length returns the whole packet's length as its header gives it. p must hold a header.
func Length(p []byte) int { return int(binary.BigEndian.Uint16(p[4:])) + MinLength }
