// Package cfdp reads and writes the PDUs of the CCSDS File Delivery Protocol,
// in today's version (CCSDS 727.0-B-5) and the one before it, and sends and
// receives files in class 1 (unacknowledged) and class 2 (acknowledged). It has
// no clock and does no I/O.
package cfdp

import (
	"errors"
	"fmt"
)

// Version is the header's version field.
type Version uint8

// The versions.
const (
	// Version0 is that of CCSDS 727.0-B-4 and earlier, which WISE uses.
	Version0 Version = 0
	// Version1 is that of CCSDS 727.0-B-5.
	Version1 Version = 1
)

// Transaction names one file's transfer.
type Transaction struct {
	// Source is the id of the entity that sends the file.
	Source   uint64
	Sequence uint64
}

// Header is the fixed header (5.1), less what follows from the PDU's body.
type Header struct {
	Version Version
	Transaction
	// Destination is the id of the entity that receives the file, whichever way the PDU goes.
	Destination uint64
	// EntityBytes and SequenceBytes are the widths of the ids and of the sequence number, from 1 to 8.
	EntityBytes, SequenceBytes int
	// Acknowledged is true in class 2.
	Acknowledged bool
	TowardSender bool
	// CRC ends the PDU with a CRC-16.
	CRC bool
	// LargeFile makes sizes and offsets 64 bits wide. Only Version1 has it.
	LargeFile bool
	// RecordBoundaries says that segments keep them. Version0 carries it in the Metadata PDU alone.
	RecordBoundaries bool
}

const (
	fixedLength = 4
	crcLength   = 2
	// maxDataField is the most that the header's length field can say.
	maxDataField = 1<<16 - 1
)

// Bits of the header's first and fourth bytes.
const (
	bitFileData       = 0x10
	bitTowardSender   = 0x08
	bitUnacknowledged = 0x04
	bitCRC            = 0x02
	bitLargeFile      = 0x01

	bitRecordBoundaries = 0x80
	bitSegmentMetadata  = 0x08
)

func (h *Header) length() int { return fixedLength + 2*h.EntityBytes + h.SequenceBytes }

func (h *Header) sizeBytes() int {
	if h.LargeFile {
		return 8
	}
	return 4
}

func (h *Header) check() error {
	switch {
	case h.Version > Version1:
		return fmt.Errorf("the CFDP version field is 0 or 1, not %d", h.Version)
	case h.EntityBytes < 1 || h.EntityBytes > 8 || h.SequenceBytes < 1 || h.SequenceBytes > 8:
		return fmt.Errorf("entity ids and sequence numbers take 1 to 8 bytes, not %d and %d", h.EntityBytes, h.SequenceBytes)
	case h.Version == Version0 && h.LargeFile:
		return errors.New("CFDP version 0 has no large files")
	}
	return nil
}

// Length returns the length of the PDU that starts data, as its header gives
// it, or 0 if data has fewer than the 4 bytes that say so.
func Length(data []byte) int {
	if len(data) < fixedLength {
		return 0
	}
	h := Header{EntityBytes: int(data[3]>>4&7) + 1, SequenceBytes: int(data[3]&7) + 1}
	return h.length() + int(data[1])<<8 + int(data[2])
}

func flag(set bool, bit uint8) uint8 {
	if set {
		return bit
	}
	return 0
}
