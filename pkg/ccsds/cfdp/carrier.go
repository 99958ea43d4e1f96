package cfdp

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// Carrier puts each PDU into a telecommand packet of its own.
type Carrier struct {
	APID uint16
	// SecondaryHeader comes before the PDU. For WISE it is the one-byte packet id.
	SecondaryHeader []byte
	// Grouped flags a file's packets as first, continuing and last, as WISE does. Otherwise each stands alone.
	Grouped bool
}

// Packet returns the packet for one of a file's PDUs. The Metadata PDU is the first, and any EOF PDU the last.
func (c Carrier) Packet(pdu []byte, count uint16, first, last bool) ([]byte, error) {
	header := packet.Header{
		Command: true, SecondaryHeader: len(c.SecondaryHeader) > 0, APID: c.APID, Count: count,
		// CCSDS 133.0-B, 4.1.3.4.2: one bit says first and the other last.
		Flags:  packet.SequenceFlags(flag(first || !c.Grouped, 1) | flag(last || !c.Grouped, 2)),
		Length: packet.HeaderLength + len(c.SecondaryHeader) + len(pdu),
	}
	if c.APID >= packet.IdleAPID {
		return nil, fmt.Errorf("an APID for files is from 0 to %d, not %d", packet.IdleAPID-1, c.APID)
	}
	if header.Length < packet.MinLength || header.Length > packet.MaxLength {
		return nil, fmt.Errorf("a packet has %d to %d bytes, not %d", packet.MinLength, packet.MaxLength, header.Length)
	}
	return append(append(header.Append(make([]byte, 0, header.Length)), c.SecondaryHeader...), pdu...), nil
}
