package encode

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
)

// Value is an argument's name and its value as text.
type Value struct {
	Name string `json:"name"`
	Text string `json:"value"`
}

// Packet is one encoded command.
type Packet struct {
	Command *Command
	Bytes   []byte
	// Arguments holds every argument in order, the parent's first.
	Arguments []Sent
	// Fields says where each run of bits came from, in the order of the bits.
	Fields []Field
	// Notes tell of each value that is not sent exactly as it was given, or that a parameter supplies.
	Notes []string

	// SpacePacket says whether Bytes is a CCSDS space packet, and so has an APID and a SequenceCount.
	SpacePacket         bool
	APID, SequenceCount uint16

	given []Value
}

// Sent is the value that an argument really has in a packet, after any rounding.
type Sent struct {
	Name   string `json:"name"`
	Value  string `json:"value"` // the engineering value, in a form that Encode takes
	Raw    string `json:"raw"`
	Origin Origin `json:"origin"`
}

// Field is a run of bits with one origin.
type Field struct {
	Name   string `json:"name"` // a.b for a member, a[2] for an element
	Bit    int    `json:"bit"`  // 0 is the first bit sent
	Size   int    `json:"size"` // in bits
	Value  string `json:"value"`
	Raw    string `json:"raw"`
	Origin Origin `json:"origin"`

	little bool
}

// Origin says who chose a value.
type Origin string

// The origins.
const (
	Given       Origin = "given"       // the user
	Default     Origin = "default"     // an initial value
	Assigned    Origin = "assigned"    // an ArgumentAssignment
	Fixed       Origin = "fixed"       // a FixedValueEntry
	Restriction Origin = "restriction" // a container's RestrictionCriteria
	Parameter   Origin = "parameter"   // a parameter's current or initial value
	Computed    Origin = "computed"    // a length, a count or a checksum
)

// Values returns values with which the packet's own Command encodes to it again.
func (p *Packet) Values() []Value {
	if p.given != nil {
		return p.given
	}
	var values []Value
	for _, sent := range p.Arguments {
		if sent.Origin == Given {
			values = append(values, Value{sent.Name, sent.Value})
		}
	}
	return values
}

// Bits returns one of the packet's fields as it is sent: in hex if it is whole bytes, and otherwise in binary.
func (p *Packet) Bits(f Field) string {
	if f.Size%8 == 0 || f.Size > 64 {
		return fmt.Sprintf("%#x", bitfield.Append(nil, p.Bytes, f.Bit, f.Size))
	} else if f.little {
		return fmt.Sprintf("0b%0*b", f.Size, bitfield.ReadLittle(p.Bytes, f.Bit, f.Size))
	}
	return fmt.Sprintf("0b%0*b", f.Size, bitfield.Read(p.Bytes, f.Bit, f.Size))
}
