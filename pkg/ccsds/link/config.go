// Package link turns a ground station's bits into transfer frames and space
// packets, does the reverse, and finds a link's settings from a capture.
package link

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
)

// Config holds a link's settings, as a link file gives them.
type Config struct {
	ASM         Marker     `json:"asm" yaml:"asm"` // empty for bare frames
	FrameType   frame.Type `json:"frame_type" yaml:"frame_type"`
	FrameLength int        `json:"frame_length" yaml:"frame_length"` // without marker and parity
	Randomized  bool       `json:"randomized" yaml:"randomized"`
	RS          *RS        `json:"rs" yaml:"rs"` // nil if there is no parity
	FECF        bool       `json:"fecf" yaml:"fecf"`
	OCF         bool       `json:"ocf" yaml:"ocf"`
	InsertZone  int        `json:"insert_zone" yaml:"insert_zone"`
	FHEC        bool       `json:"fhec" yaml:"fhec"`
	SCID        *int       `json:"scid" yaml:"scid"` // nil accepts any spacecraft
	PacketVCs   Channels   `json:"packet_vcs,omitzero" yaml:"packet_vcs,omitempty"`

	// CRC32 makes a USLP frame's FECF four bytes long.
	CRC32 bool `json:"crc32,omitempty" yaml:"crc32,omitempty"`
	// CADULength, if given, is checked against the other settings.
	CADULength int `json:"cadu_length,omitempty" yaml:"cadu_length,omitempty"`
	// MarkerErrors is how many bits of a marker may be wrong while searching
	// for it. If nil, that depends on whether a false marker can be found out.
	MarkerErrors *int `json:"asm_bit_errors_allowed,omitempty" yaml:"asm_bit_errors_allowed,omitempty"`
}

// RS describes the Reed-Solomon (255,223) code of CCSDS 131.0-B, section 4.
type RS struct {
	Interleave  int  `json:"interleave" yaml:"interleave"`
	VirtualFill int  `json:"virtual_fill" yaml:"virtual_fill"` // per codeword
	DualBasis   bool `json:"dual_basis" yaml:"dual_basis"`
}

const (
	rsData        = 223
	rsParity      = 32
	maxInterleave = 8

	maxMarkerLength = 8
	maxFrameLength  = 1 << 16
)

// Channels lists virtual channels. Nil means all of them, and empty means none.
type Channels []int

// Has reports whether vc is among the channels.
func (c Channels) Has(vc int) bool { return c == nil || slices.Contains(c, vc) }

// IsZero keeps encoders from leaving out an empty list.
func (c Channels) IsZero() bool { return c == nil }

// Marker is an attached sync marker. As text it is hex.
type Marker []byte

// StandardMarker returns 1ACFFC1D, the marker of CCSDS 131.0-B, section 9.
func StandardMarker() Marker { return Marker{0x1A, 0xCF, 0xFC, 0x1D} }

// UnmarshalText reads hex, with or without 0x and spaces.
func (m *Marker) UnmarshalText(text []byte) error {
	digits := strings.TrimPrefix(strings.ToLower(strings.Join(strings.Fields(string(text)), "")), "0x")
	marker, err := hex.DecodeString(digits)
	if err != nil {
		return &ConfigError{"asm", fmt.Sprintf("%q is not bytes in hex, such as 1acffc1d", text)}
	}
	*m = marker
	return nil
}

// MarshalYAML gives hex, or null for no marker.
func (m Marker) MarshalYAML() (any, error) { return m.value(), nil }

// MarshalJSON gives hex, or null for no marker.
func (m Marker) MarshalJSON() ([]byte, error) { return json.Marshal(m.value()) }

func (m Marker) value() any {
	if len(m) == 0 {
		return nil
	}
	return hex.EncodeToString(m)
}

// ConfigError says which setting is wrong.
type ConfigError struct {
	Key    string // as in a link file; "rs.interleave" for a nested one
	Reason string
}

func (e *ConfigError) Error() string { return e.Key + ": " + e.Reason }

func wrong(key, format string, args ...any) error {
	return &ConfigError{key, fmt.Sprintf(format, args...)}
}

// Validate returns a *ConfigError for the first setting that is wrong.
func (c Config) Validate() error {
	if err := c.validateFrame(); err != nil {
		return err
	}
	return c.validateCoding()
}

func (c Config) validateFrame() error {
	switch kind := c.FrameType; {
	case kind != frame.TM && kind != frame.AOS && kind != frame.USLP:
		return wrong("frame_type", "must be tm, aos or uslp, not %q", kind)
	case c.InsertZone < 0 || c.InsertZone > maxFrameLength:
		return wrong("insert_zone", "must be a length within the frame, not %d", c.InsertZone)
	case c.InsertZone > 0 && kind == frame.TM:
		return wrong("insert_zone", "TM frames have none; a secondary header is found from the frame itself")
	case c.FHEC && kind != frame.AOS:
		return wrong("fhec", "only AOS frames have header error control")
	case c.CRC32 && (kind != frame.USLP || !c.FECF):
		return wrong("crc32", "needs frame_type uslp and fecf true")
	case c.FrameLength <= c.Layout().Overhead() || c.FrameLength > maxFrameLength:
		return wrong("frame_length", "must be from %d to %d, not %d", c.Layout().Overhead()+1, maxFrameLength, c.FrameLength)
	case kind != frame.USLP && c.FrameLength-c.Layout().Overhead() > 2048:
		return wrong("frame_length", "%d is too long: TM and AOS frames hold at most 2048 bytes of data", c.FrameLength)
	case c.SCID != nil && (*c.SCID < 0 || *c.SCID > kind.MaxSCID()):
		return wrong("scid", "must be from 0 to %d in %s frames, not %d", kind.MaxSCID(), kind, *c.SCID)
	}
	for _, vc := range c.PacketVCs {
		if vc < 0 || vc > c.FrameType.MaxVC() {
			return wrong("packet_vcs", "%s frames have channels 0 to %d, not %d", c.FrameType, c.FrameType.MaxVC(), vc)
		}
	}
	return nil
}

func (c Config) validateCoding() error {
	if rs := c.RS; rs != nil {
		switch holds := rs.Interleave * (rsData - rs.VirtualFill); {
		case rs.Interleave < 1 || rs.Interleave > maxInterleave:
			return wrong("rs.interleave", "must be from 1 to %d, not %d", maxInterleave, rs.Interleave)
		case rs.VirtualFill < 0 || rs.VirtualFill >= rsData:
			return wrong("rs.virtual_fill", "must be from 0 to %d bytes per codeword, not %d", rsData-1, rs.VirtualFill)
		case c.FrameLength != holds:
			return wrong("frame_length", "is %d, but interleave %d with virtual fill %d holds %d bytes (marker and parity do not count)",
				c.FrameLength, rs.Interleave, rs.VirtualFill, holds)
		}
	}
	switch {
	case len(c.ASM) == 1 || len(c.ASM) > maxMarkerLength:
		return wrong("asm", "must have 2 to %d bytes, not %d", maxMarkerLength, len(c.ASM))
	case c.MarkerErrors != nil && (*c.MarkerErrors < 0 || *c.MarkerErrors > 2*len(c.ASM)):
		return wrong("asm_bit_errors_allowed", "must be from 0 to %d, a quarter of the marker, not %d", 2*len(c.ASM), *c.MarkerErrors)
	case c.CADULength != 0 && c.CADULength != c.UnitLength():
		return wrong("cadu_length", "is %d, but marker, frame and parity add up to %d", c.CADULength, c.UnitLength())
	}
	return nil
}

// Layout returns the settings that concern the frame itself.
func (c Config) Layout() frame.Layout {
	return frame.Layout{
		Type: c.FrameType, Length: c.FrameLength, FECF: c.FECF, CRC32: c.CRC32,
		OCF: c.OCF, InsertZone: c.InsertZone, FHEC: c.FHEC,
	}
}

// UnitLength returns the bytes that one frame takes on the link, with its marker and parity.
func (c Config) UnitLength() int { return len(c.ASM) + c.blockLength() }

func (c Config) blockLength() int {
	if c.RS == nil {
		return c.FrameLength
	}
	return c.FrameLength + rsParity*c.RS.Interleave
}
