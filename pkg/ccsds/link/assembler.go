package link

import (
	"encoding/binary"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

const encapsulationVersion = 7 // CCSDS 133.1-B

// assembler joins the packets of one channel across frames. Where a packet's
// length and a first header pointer disagree, the pointer wins.
type assembler struct {
	report *Report
	emit   func(packet []byte)

	partial []byte
	inStep  bool // the channel's next byte continues partial, or starts a packet

	// agreements counts the pointers that fell just where a packet ended,
	// which is how Detect tells a right layout from a wrong one. Constant data
	// can agree by chance, so the same header twice running counts once.
	agreements               int
	lastHeader, agreedHeader [packet.HeaderLength]byte
}

// packetLength returns the length of the space or encapsulation packet that
// starts p: 0 if more bytes are needed to tell, and -1 if it is neither.
func packetLength(p []byte) int {
	switch p[0] >> 5 {
	case 0:
		if len(p) < packet.HeaderLength {
			return 0
		}
		return packet.Length(p)
	case encapsulationVersion:
		header := 1 << (p[0] & 3)
		if len(p) < header {
			return 0
		}
		var field [4]byte // the length is the second half of the header
		copy(field[4-header/2:], p[header/2:header])
		length := binary.BigEndian.Uint32(field[:])
		if header == 1 && isIdleEncapsulation(p) {
			return 1
		}
		if length >= uint32(header) && length <= packet.MaxLength {
			return int(length)
		}
	}
	return -1
}

func isIdleEncapsulation(p []byte) bool { return p[0]>>2&7 == 0 }

// add takes the packet zone of the channel's next frame.
func (a *assembler) add(zone []byte, first int) {
	switch {
	case first == frame.NoHeader:
		a.resume(zone, false)
	case first >= len(zone):
		a.report.PointerMismatches++
		a.drop(len(zone))
	default:
		a.resume(zone[:first], true)
		a.start(zone[first:])
	}
}

// resume takes bytes in which no packet starts. If last, one starts right after them.
func (a *assembler) resume(tail []byte, last bool) {
	if !a.inStep {
		a.drop(len(tail))
		return
	}
	a.partial = append(a.partial, tail...)
	if len(a.partial) > 0 {
		switch length := packetLength(a.partial); {
		case length == len(a.partial) && length > len(tail):
			a.finish(a.partial)
			a.partial = a.partial[:0]
		case !last && len(a.partial) > len(tail) && (length == 0 || length > len(a.partial)):
			return
		default:
			a.report.PointerMismatches++
			a.drop(0)
			return
		}
	}
	if last && a.lastHeader != a.agreedHeader {
		a.agreements, a.agreedHeader = a.agreements+1, a.lastHeader
	}
}

// start takes bytes that begin with a packet.
func (a *assembler) start(rest []byte) {
	a.inStep = true
	for len(rest) > 0 {
		length := packetLength(rest)
		if length < 0 {
			a.report.BadPacketVersions++
			a.drop(len(rest))
			return
		}
		if length == 0 || length > len(rest) {
			a.partial = append(a.partial, rest...)
			return
		}
		a.finish(rest[:length:length])
		rest = rest[length:]
	}
}

func (a *assembler) finish(p []byte) {
	copy(a.lastHeader[:], p)
	encapsulated := p[0]>>5 == encapsulationVersion
	switch {
	case encapsulated && !isIdleEncapsulation(p):
		a.report.EncapsulationPackets++
		a.report.Bytes.OtherData += uint64(len(p))
	case encapsulated || packet.APID(p) == packet.IdleAPID:
		a.report.IdlePackets++
		a.report.Bytes.Idle += uint64(len(p))
	default:
		a.report.Packets++
		a.report.PacketBytes += uint64(len(p))
		a.emit(p)
	}
}

// drop gives up the partial packet and some more bytes, and waits for a pointer.
func (a *assembler) drop(more int) {
	a.report.Bytes.BrokenPackets += uint64(len(a.partial) + more)
	a.partial, a.inStep = a.partial[:0], false
}

// interrupt tells the assembler that frames are missing.
func (a *assembler) interrupt() {
	if len(a.partial) > 0 {
		a.report.PartialPacketsAtGaps++
	}
	a.drop(0)
}
