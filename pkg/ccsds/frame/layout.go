// Package frame reads and writes the transfer frames of the downlink: TM
// (CCSDS 132.0-B), AOS (732.0-B) and fixed-length USLP (732.1-B).
package frame

// Type names a kind of transfer frame.
type Type string

// The kinds of frame.
const (
	TM   Type = "tm"
	AOS  Type = "aos"
	USLP Type = "uslp"
)

// MaxSCID returns the highest spacecraft identifier that the header can hold.
func (t Type) MaxSCID() int {
	switch t {
	case TM:
		return 1<<10 - 1
	case AOS:
		return 1<<8 - 1
	default:
		return 1<<16 - 1
	}
}

// MaxVC returns the highest virtual channel that the header can hold.
func (t Type) MaxVC() int {
	if t == TM {
		return 7
	}
	return 63
}

// Layout holds the managed parameters: what a frame does not say of itself.
type Layout struct {
	Type       Type
	Length     int
	FECF       bool // the frame ends with a CRC
	CRC32      bool // USLP: that CRC has four bytes, not two
	OCF        bool // TM and USLP headers say this themselves, and are believed
	InsertZone int  // AOS and USLP
	FHEC       bool // AOS: two bytes of header error control
}

// Overhead returns how many bytes of a frame written by Build are not data.
func (l Layout) Overhead() int {
	n := l.dataStart() + l.fecfLength()
	if l.OCF {
		n += ocfLength
	}
	return n
}

const (
	ocfLength       = 4
	uslpCountLength = 4 // in the frames that Build writes
)

// dataStart is where Build puts the data.
func (l Layout) dataStart() int {
	switch {
	case l.Type == TM:
		return 6
	case l.Type == USLP:
		return 7 + uslpCountLength + l.InsertZone + 3
	case l.FHEC:
		return 8 + l.InsertZone + 2
	default:
		return 6 + l.InsertZone + 2
	}
}

func (l Layout) fecfLength() int {
	switch {
	case !l.FECF:
		return 0
	case l.CRC32:
		return 4
	default:
		return 2
	}
}
