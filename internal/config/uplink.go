package config

import (
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// UplinkFormat says what an uplink writes.
type UplinkFormat string

// The formats.
const (
	AsPacket UplinkFormat = "packet"
	AsFrame  UplinkFormat = "frame"
	AsCLTU   UplinkFormat = "cltu"
)

// CountScope says which packets share a sequence count.
type CountScope string

// The scopes.
const (
	CountPerAPID CountScope = "apid"
	CountPerVC   CountScope = "vc"
)

// Uplink is a spacecraft's way out. Exactly one of TCPClient, TCPServer and UDP
// is set. Start from DefaultUplink or WISEUplink.
type Uplink struct {
	TCPClient string `yaml:"tcp_client"`
	TCPServer string `yaml:"tcp_server"`
	UDP       string `yaml:"udp"`

	Format UplinkFormat `yaml:"format"`
	// BitRate is in bits a second. Zero means no pacing.
	BitRate       int        `yaml:"bit_rate"`
	MaxPacket     int        `yaml:"max_packet"`
	SequenceCount CountScope `yaml:"sequence_count"`

	SCID int `yaml:"scid"`
	// VC is the channel of a command that names none. VCs, unless empty, are the only ones allowed.
	VC            int   `yaml:"vc"`
	VCs           []int `yaml:"vcs"`
	SegmentHeader bool  `yaml:"segment_header"`
	MAP           int   `yaml:"map"`
	FECW          bool  `yaml:"fecw"`
	MaxFrame      int   `yaml:"max_frame"`

	Randomized    bool `yaml:"randomized"`
	StartSequence Hex  `yaml:"start_sequence"`
	TailSequence  Hex  `yaml:"tail_sequence"`

	// COP1 is nil if every frame bypasses the spacecraft's acceptance checks.
	COP1 *COP1
}

// COP1 holds the settings of FOP-1. Start from DefaultCOP1.
type COP1 struct {
	// VCs are the channels under COP-1.
	VCs               []int         `yaml:"vcs"`
	Window            int           `yaml:"window"`
	Timeout           time.Duration `yaml:"timeout"`
	TransmissionLimit int           `yaml:"transmission_limit"`
	Suspend           bool          `yaml:"suspend"`
	// Link, if set, names the only link whose CLCWs count.
	Link string `yaml:"link"`
}

// DefaultUplink returns the standard's CLTUs, with an error control word in each frame.
func DefaultUplink() Uplink {
	return Uplink{Format: AsCLTU, MaxPacket: packet.MaxLength, SequenceCount: CountPerAPID, FECW: true, MaxFrame: tc.MaxFrameLength}
}

// WISEUplink returns the settings of the TDRSS_TC interface in WISE's ground ICD.
func WISEUplink() Uplink {
	const headers, applicationData = packet.HeaderLength + 1, 994
	return Uplink{
		Format: AsCLTU, BitRate: 2000, MaxPacket: headers + applicationData, SequenceCount: CountPerVC,
		SCID: 163, VCs: []int{0, 1, 2}, FECW: true, MaxFrame: 1008,
		// The scan garbles the start sequence; its table gives the length, eight octets.
		StartSequence: Hex{0x55, 0x55, 0x55, 0x55, 0x55, 0x55, 0xEB, 0x90},
	}
}

// DefaultCOP1 returns the settings for one channel.
func DefaultCOP1(vc int) COP1 {
	return COP1{VCs: []int{vc}, Window: 10, Timeout: 10 * time.Second, TransmissionLimit: 3}
}

// FrameFormat returns the layout of the uplink's frames.
func (u *Uplink) FrameFormat() tc.Format {
	return tc.Format{SegmentHeader: u.SegmentHeader, FECW: u.FECW, MaxLength: u.MaxFrame}
}

// Coding returns the settings of the uplink's CLTUs.
func (u *Uplink) Coding() tc.Coding {
	return tc.Coding{Start: u.StartSequence, Tail: u.TailSequence, Randomize: u.Randomized}
}

// Counter names the sequence count that a packet takes, such as "vc 1" or "apid 100".
func (u *Uplink) Counter(apid, vc int) string {
	if u.SequenceCount == CountPerVC {
		return fmt.Sprint("vc ", vc)
	}
	return fmt.Sprint("apid ", apid)
}

// Transport returns the key that says how the uplink's data leaves, and its value.
func (u *Uplink) Transport() (kind, address string) {
	return (&Link{TCPClient: u.TCPClient, TCPServer: u.TCPServer, UDP: u.UDP}).Transport()
}

// Hex is bytes that are written as hex digits.
type Hex []byte

// UnmarshalText allows spaces, and 0x in front.
func (h *Hex) UnmarshalText(text []byte) error {
	data, err := hex.DecodeString(strings.TrimPrefix(strings.ToLower(strings.Join(strings.Fields(string(text)), "")), "0x"))
	if err != nil || len(data) == 0 {
		return fmt.Errorf("%.80q is not pairs of hex digits, such as EB90", text)
	}
	*h = data
	return nil
}
