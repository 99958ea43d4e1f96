package tc

import (
	"encoding/binary"
	"fmt"
)

// CLCWLength is the length of a CLCW in bytes.
const CLCWLength = 4

// CLCW is a virtual channel's report on the frames that it has received. It
// travels in the operational control field of telemetry frames (CCSDS 232.0-B, 4.2).
type CLCW struct {
	// Version is 0. Status is the mission's own. COP is 1 for COP-1.
	Version, Status, COP uint8
	VC                   int

	NoRF, NoBitLock           bool
	Lockout, Wait, Retransmit bool
	// FARMB counts the accepted frames of type B, modulo 4.
	FARMB uint8
	// Report is N(R), the number of the next frame that is expected.
	Report uint8
}

// IsCLCW tells a CLCW from the other reports that an operational control field can hold.
func IsCLCW(field []byte) bool { return len(field) == CLCWLength && field[0]&0x80 == 0 }

// ParseCLCW reads an operational control field. It ignores the spare bits.
func ParseCLCW(field []byte) (CLCW, error) {
	if !IsCLCW(field) {
		return CLCW{}, fmt.Errorf("%.8x is not a CLCW, which has %d bytes and starts with a 0 bit", field, CLCWLength)
	}
	flags := field[2]
	return CLCW{
		Version: field[0] >> 5 & 3, Status: field[0] >> 2 & 7, COP: field[0] & 3, VC: int(field[1] >> 2),
		NoRF: flags&0x80 != 0, NoBitLock: flags&0x40 != 0,
		Lockout: flags&0x20 != 0, Wait: flags&0x10 != 0, Retransmit: flags&0x08 != 0,
		FARMB: flags >> 1 & 3, Report: field[3],
	}, nil
}

// Append adds the CLCW to dst, with the low bits of each field.
func (c CLCW) Append(dst []byte) []byte {
	return binary.BigEndian.AppendUint32(dst,
		uint32(c.Version&3)<<29|uint32(c.Status&7)<<26|uint32(c.COP&3)<<24|uint32(c.VC&MaxVC)<<18|
			bit(c.NoRF)<<15|bit(c.NoBitLock)<<14|bit(c.Lockout)<<13|bit(c.Wait)<<12|bit(c.Retransmit)<<11|
			uint32(c.FARMB&3)<<9|uint32(c.Report))
}
