// Package science reads the science packets of the WISE ground interface
// document (Science_TLM_Packet_ID), and joins them into images. It does no I/O
// of its own, and does not decompress pixels.
package science

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

const (
	// APID is that of WISE's science packets. This package does not ask for it.
	APID = 0xFE
	// PacketLength is the length of every science packet.
	PacketLength = headerLength + DataLength
	// DataLength is the room for pixels in a packet.
	DataLength = 1078

	headerLength = 14
)

// ErrNotScience is in the error for a packet that does not have the science format.
var ErrNotScience = errors.New("not a science packet")

// ID is a packet ID, which names a band and says if its pixels are compressed.
type ID uint8

// Band returns 1 to 4, or 0 for an ID that is not in the document's table.
func (id ID) Band() int {
	if kind, band := id>>4, int(id&0xF)-9; (kind == 1 || kind == 2) && band >= 1 && band <= 4 {
		return band
	}
	return 0
}

// Compressed tells IDs 1A to 1D from 2A to 2D.
func (id ID) Compressed() bool { return id>>4 == 1 }

// Packet is one science packet.
type Packet struct {
	packet.Header
	// Clock is the 40-bit time stamp, which all packets of an image share.
	Clock uint64
	ID    ID
	// Data is the pixels, without fill. It is part of the bytes given to Parse.
	Data []byte
}

// Parse reads a whole packet.
func Parse(p []byte) (Packet, error) {
	header, err := packet.ParseHeader(p)
	if err != nil || len(p) != PacketLength || header.Length != PacketLength {
		return Packet{}, fmt.Errorf("%w: it has %d bytes and its header says %d, where both must be %d", ErrNotScience, len(p), header.Length, PacketLength)
	}
	id, valid := ID(p[11]), int(binary.BigEndian.Uint16(p[12:]))
	switch {
	case !header.SecondaryHeader:
		return Packet{}, fmt.Errorf("%w: it has no secondary header", ErrNotScience)
	case id.Band() == 0:
		return Packet{}, fmt.Errorf("%w: packet ID %02X names no band", ErrNotScience, p[11])
	case valid > DataLength:
		return Packet{}, fmt.Errorf("%w: it claims %d valid bytes, and has room for %d", ErrNotScience, valid, DataLength)
	}
	clock := uint64(p[6])<<32 | uint64(binary.BigEndian.Uint32(p[7:]))
	return Packet{Header: header, Clock: clock, ID: id, Data: p[headerLength : headerLength+valid]}, nil
}

// Stream returns the ID in the name of the packet's band file, such as FE1A.
func (p Packet) Stream() string { return streamName(p.APID, p.ID) }

func streamName(apid uint16, id ID) string { return fmt.Sprintf("%02X%02X", apid, uint8(id)) }
