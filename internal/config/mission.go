package config

import (
	"slices"

	"github.com/perigee-ground/perigee/internal/framing"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/decode"
)

// Mission is the content of a mission file. Its paths are absolute, or
// relative to the working directory.
type Mission struct {
	Spacecraft []Spacecraft
}

// Spacecraft is one spacecraft's database and links.
type Spacecraft struct {
	Name     string   `yaml:"name"`
	Database []string `yaml:"database"`
	Decode   decode.Options
	// Lanes lists the APIDs of lanes 1 and up. All other APIDs are in lane 0.
	Lanes    [][]int        `yaml:"lanes"`
	Sequence []SequenceRule `yaml:"sequence"`
	// Join lists the APIDs whose segmented packets are joined.
	Join  []packet.JoinRule
	Links []Link
	// Uplink is nil for a spacecraft that takes no commands.
	Uplink *Uplink
	// FileTransfer is nil if the spacecraft takes no files.
	FileTransfer *FileTransfer
	// FileDownlink is nil if the spacecraft sends no files.
	FileDownlink *FileDownlink
	Verification Verification `yaml:"verification"`
	Commanding   Commanding   `yaml:"commanding"`
	// Products is nil if the mission file does not ask for pass products.
	Products *Products
	// Delivery lists where the files of each pass go.
	Delivery []Destination `yaml:"delivery"`
	// RootPlace and TimePlace are the FILE:LINE of the two keys that can be
	// checked only against the database. They are empty if the key is absent.
	RootPlace, TimePlace string
}

// SequenceRule says how gaps in an APID's sequence counts are found.
type SequenceRule struct {
	APID   int  `yaml:"apid"`
	Ignore bool `yaml:"ignore"`
	// Key is a field of the packet whose values each have a count of their own.
	Key *BitField `yaml:"key"`
	// Restart lets the count start afresh at each first segment.
	Restart bool `yaml:"restart"`
}

// BitField is an unsigned big-endian field, placed from the start of a packet.
type BitField struct {
	BitOffset int `yaml:"bit_offset"`
	Bits      int `yaml:"bits"`
}

// Read returns the field's value, if the packet is long enough to have it.
func (f *BitField) Read(p []byte) (value uint32, ok bool) {
	end := f.BitOffset + f.Bits
	if end > 8*len(p) {
		return 0, false
	}
	for _, b := range p[f.BitOffset/8 : (end+7)/8] {
		value = value<<8 | uint32(b)
	}
	return value >> (-end & 7) & (1<<f.Bits - 1), true
}

// Link is one way by which data arrives. Exactly one of TCPClient, TCPServer,
// UDP and Folder is set.
type Link struct {
	Name      string `yaml:"name"`
	TCPClient string `yaml:"tcp_client"`
	TCPServer string `yaml:"tcp_server"`
	UDP       string `yaml:"udp"`
	Folder    string `yaml:"folder"`

	// Frames is nil for bare packets, and for the frames of a stream.
	Frames *link.Config
	// Stream and FrameLength ask for frames that hold no packets, and StreamPlace
	// is the FILE:LINE of the first, which can be checked only against the database.
	Stream      string `yaml:"stream"`
	FrameLength int    `yaml:"frame_length"`
	StreamPlace string
	// Prefix is the number of bytes to skip before each bare packet.
	Prefix int `yaml:"prefix"`

	Playback    bool  `yaml:"playback"`
	PlaybackVCs []int `yaml:"playback_vcs"`
	// Live makes a folder's files real-time data.
	Live          bool `yaml:"live"`
	PublishFrames bool `yaml:"publish_frames"`

	Contact Contact `yaml:"contact"`
}

// SingleSpacecraft returns a mission of one spacecraft, named sat, with no links.
func SingleSpacecraft(databaseFiles []string) *Mission {
	return &Mission{Spacecraft: []Spacecraft{{Name: "sat", Database: databaseFiles}}}
}

// Lane returns the lane that an APID's packets take.
func (s *Spacecraft) Lane(apid int) uint32 {
	return uint32(1 + slices.IndexFunc(s.Lanes, func(lane []int) bool { return slices.Contains(lane, apid) }))
}

// Framing returns the settings of a link whose frames hold no packets.
func (l *Link) Framing() framing.Settings {
	return framing.Settings{Stream: l.Stream, FrameLength: l.FrameLength}
}

// Transport returns the key that says how the link's data arrives, and its value.
func (l *Link) Transport() (kind, address string) {
	for _, t := range l.transports() {
		if t.address != "" {
			return t.kind, t.address
		}
	}
	return "", ""
}

type transport struct{ kind, address string }

func (l *Link) transports() []transport {
	return []transport{{"tcp_client", l.TCPClient}, {"tcp_server", l.TCPServer}, {"udp", l.UDP}, {"folder", l.Folder}}
}
