package config

import (
	"cmp"
	"net"
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

// Products says which files are made of a spacecraft's passes. A list of
// channels that is left out stands for all of them.
type Products struct {
	// Prefix starts each file's name.
	Prefix string `yaml:"prefix"`
	// OnContact makes the files whenever a contact ends.
	OnContact bool `yaml:"on_contact"`
	// Channels are the columns of the frame accountability report.
	Channels link.Channels `yaml:"channels"`
	// FrameChannels each get a file of frames, and PacketChannels one of packets.
	FrameChannels  link.Channels `yaml:"frame_channels"`
	PacketChannels link.Channels `yaml:"packet_channels"`
	// RecordedChannels hold recorded housekeeping. Each gets a file of packets.
	RecordedChannels []int `yaml:"recorded_channels"`
	// ScienceAPIDs are kept out of the housekeeping products.
	ScienceAPIDs []int `yaml:"science_apids"`
	// APIDBits is how many of an APID's low bits name a packet file.
	APIDBits int `yaml:"apid_bits"`
	// PacketIDOffset is the place of a byte that follows the APID in that name, or 0.
	PacketIDOffset int      `yaml:"packet_id_offset"`
	CSV            []CSVSet `yaml:"csv"`
}

// CSVSet is the content of one file of values.
type CSVSet struct {
	Name       string   `yaml:"name"`
	Parameters []string `yaml:"parameters"`
}

// Contact says when a link's contacts end, and how they are told of.
type Contact struct {
	// Silence ends a contact in which no frame or packet has come for so long.
	Silence time.Duration `yaml:"silence"`
	// IdleFrames ends a contact after so many idle frames in a row.
	IdleFrames int `yaml:"idle_frames"`
	// Facility follows the prefix in the names of the link's products.
	Facility string `yaml:"facility"`
	// StatusServer is where to listen for readers of status packets.
	StatusServer string `yaml:"status_server"`
	// StatusName and StatusPrime are the processors that those packets name.
	StatusName  string `yaml:"status_name"`
	StatusPrime string `yaml:"status_prime"`
}

// WithDefaults fills in what the mission file left out.
func (c Contact) WithDefaults() Contact {
	c.Silence, c.IdleFrames, c.Facility = cmp.Or(c.Silence, 30*time.Second), cmp.Or(c.IdleFrames, 5000), cmp.Or(c.Facility, "HRP")
	c.StatusName = cmp.Or(c.StatusName, "HRP1")
	c.StatusPrime = cmp.Or(c.StatusPrime, c.StatusName)
	return c
}

// DefaultProducts returns the settings of a spacecraft whose entry has no key products.
func DefaultProducts(spacecraft string) *Products {
	return &Products{Prefix: strings.ToUpper(spacecraft), APIDBits: 11}
}

var statusName = regexp.MustCompile(`^[!-~]{0,4}$`)

func (l *loader) products(node *yaml.Node, at, spacecraft string) *Products {
	if node.Kind == 0 {
		return nil
	}
	p := DefaultProducts(spacecraft)
	p.OnContact = true
	l.bind(node, at, p)
	if l.has(join(at, "prefix")) {
		l.checkName(join(at, "prefix"), p.Prefix, "prefix of products")
	}
	for _, list := range []struct {
		key string
		vcs []int
	}{{"channels", p.Channels}, {"frame_channels", p.FrameChannels}, {"packet_channels", p.PacketChannels}, {"recorded_channels", p.RecordedChannels}} {
		for i, vc := range list.vcs {
			place := join(join(at, list.key), i)
			l.checkBetween(place, vc, 0, frame.IdleVC-1)
			l.claim(place, join(at, list.key), "channel "+strconv.Itoa(vc))
		}
	}
	for i, apid := range p.ScienceAPIDs {
		l.checkAPID(join(join(at, "science_apids"), i), apid, join(at, "science_apids"))
	}
	l.checkBetween(join(at, "apid_bits"), p.APIDBits, 1, 11)
	if p.PacketIDOffset != 0 {
		l.checkBetween(join(at, "packet_id_offset"), p.PacketIDOffset, packet.HeaderLength, packet.MaxLength-1)
	}
	for i, set := range p.CSV {
		place := join(join(at, "csv"), i)
		l.checkName(join(place, "name"), set.Name, join(at, "csv"))
		if len(set.Parameters) == 0 {
			l.failf(join(place, "parameters"), "must list at least one name or pattern")
		}
	}
	return p
}

func (l *loader) checkContact(at string, entry *Link) {
	c := entry.Contact
	if entry.Folder != "" && (c != Contact{Facility: c.Facility}) {
		l.failf(at, "a folder has no contacts, so only facility can be set")
	}
	if l.has(join(at, "silence")) && c.Silence < 100*time.Millisecond {
		l.failf(join(at, "silence"), "must be at least 100ms, not %v", c.Silence)
	}
	if l.has(join(at, "idle_frames")) && c.IdleFrames < 1 {
		l.failf(join(at, "idle_frames"), "must be at least 1, not %d", c.IdleFrames)
	}
	if c.Facility != "" {
		l.checkName(join(at, "facility"), c.Facility, at)
	}
	for _, name := range [][2]string{{"status_name", c.StatusName}, {"status_prime", c.StatusPrime}} {
		if !statusName.MatchString(name[1]) {
			l.failf(join(at, name[0]), "%.80q must be up to 4 ASCII characters", name[1])
		}
	}
	if place := join(at, "status_server"); c.StatusServer != "" {
		host, portText, _ := net.SplitHostPort(c.StatusServer)
		if port, err := strconv.ParseUint(portText, 10, 16); err != nil || port == 0 || strings.ContainsAny(host, "/ ") {
			l.failf(place, "%.80q is not HOST:PORT, such as 127.0.0.1:10016", c.StatusServer)
		}
		l.claim(place, "tcp_server", c.StatusServer)
	}
}
