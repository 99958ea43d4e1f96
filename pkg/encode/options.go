// Package encode turns a command's name and arguments into bytes, and bytes
// back into a command. A value that does not fit is refused, never masked or cut.
//
// Values are text, as an operator types them: 12, 0x0C, 1.5, a label, hex for
// binary, 2030-01-02T03:04:05Z, [1, 2] for an array and {x: 1, y: 2} for an aggregate.
package encode

import "fmt"

// Options are the choices that a database leaves open. They change the bytes
// sent, so they are part of a database version's content.
type Options struct {
	// InvertCalibrators reads an argument's calibrator as raw to engineering,
	// and solves it for the raw value. By default it runs forwards.
	InvertCalibrators bool `json:"invert_calibrators,omitempty" yaml:"invert_calibrators"`
	// Header says which commands are space packets, whose length and sequence count are filled in.
	Header Header `json:"header,omitempty" yaml:"header"`
	// Checksum adds to each space packet a check that the database does not describe.
	Checksum Checksum `json:"checksum,omitempty" yaml:"checksum"`
}

// Validate refuses a choice that does not exist.
func (o Options) Validate() error {
	if h := o.Header; h != DetectHeader && h != CCSDSHeader && h != NoHeader {
		return fmt.Errorf("the header of commands is %q; it must be ccsds or none, or be left out", h)
	}
	if c := o.Checksum; c != DetectChecksum && c != NoChecksum && c != CFSChecksum && c != CRC16Checksum {
		return fmt.Errorf("the checksum of commands is %q; it must be cfs, crc16 or none, or be left out", c)
	}
	return nil
}

// Header says how to tell that a command is a CCSDS space packet.
type Header string

// The choices of Header.
const (
	DetectHeader Header = ""      // by its bits and the layout of its fields
	CCSDSHeader  Header = "ccsds" // every command is one
	NoHeader     Header = "none"  // none is
)

// Checksum names a check that flight software expects.
type Checksum string

// The choices of Checksum.
const (
	DetectChecksum Checksum = ""      // CFSChecksum where the layout is cFS's, and otherwise none
	NoChecksum     Checksum = "none"  // only those of ErrorDetectCorrect
	CFSChecksum    Checksum = "cfs"   // a byte of the secondary header makes the XOR of all bytes FF
	CRC16Checksum  Checksum = "crc16" // CRC-16-CCITT is appended, as in ECSS PUS
)

// Context is what a command takes from the moment at which it is sent.
type Context struct {
	// SequenceCount gives the count, 0 to 16383, of a space packet. It is asked
	// once for each, in order. If it is nil, every count is 0.
	SequenceCount func(command *Command, apid uint16) uint16
	// Parameter gives the current engineering or raw value of a parameter, as
	// text. The name is qualified, and may end in members and indexes. If it is
	// nil or gives nothing, the parameter's initial value serves.
	Parameter func(name string, calibrated bool) (text string, ok bool)
}
