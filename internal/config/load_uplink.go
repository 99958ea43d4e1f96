package config

import (
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// maxSequence is the most bytes in a start or tail sequence.
const maxSequence = 1024

type uplinkEntry struct {
	Uplink
	Preset   string    `yaml:"preset"`
	COP1Node yaml.Node `yaml:"cop1"`
}

// uplink returns nil for a spacecraft that has none.
func (l *loader) uplink(node *yaml.Node, path string, links []Link) *Uplink {
	if node.Kind == 0 {
		return nil
	}
	// The preset gives the defaults of the other keys, so a first reading finds it.
	entry := uplinkEntry{}
	trial := document{lines: map[string]int{}, faulty: map[string]bool{}, budget: l.budget}
	trial.bind(node, path, &entry)
	wise := strings.EqualFold(entry.Preset, "wise")
	if entry = (uplinkEntry{Uplink: DefaultUplink()}); wise {
		entry.Uplink = WISEUplink()
	}
	l.bind(node, path, &entry)
	u := &entry.Uplink
	if node.Kind != yaml.MappingNode {
		return u
	}
	if entry.Preset != "" && !wise {
		l.failf(join(path, "preset"), "the only preset is wise, not %.80q", entry.Preset)
	}
	if entry.Preset == "" && u.Format != AsPacket && !l.has(join(path, "scid")) {
		l.failf(join(path, "scid"), "frames need the spacecraft's id; for bare packets, set format: packet")
	}
	l.checkUplinkTransport(path, u)
	l.checkUplinkFormat(path, u)
	l.checkUplinkNumbers(path, u)
	if copPath := join(path, "cop1"); entry.COP1Node.Kind != 0 {
		if u.COP1 = l.cop1(&entry.COP1Node, copPath, u); u.COP1 != nil {
			l.checkCLCWSource(copPath, u.COP1.Link, links)
		}
	}
	return u
}

func (l *loader) checkUplinkTransport(path string, u *Uplink) {
	switch kind, address := u.Transport(); {
	case kind == "":
		if !l.faulty[join(path, "tcp_client")] && !l.faulty[join(path, "tcp_server")] && !l.faulty[join(path, "udp")] {
			l.report(path, l.line(path), "an uplink needs one of tcp_client, tcp_server and udp")
		}
	case address != u.TCPClient+u.TCPServer+u.UDP:
		l.failf(join(path, kind), "an uplink has only one of tcp_client, tcp_server and udp")
	case kind == "udp": // where to send, and not where to listen
		host, port, _ := net.SplitHostPort(address)
		if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || host == "" || strings.ContainsAny(host, "/ ") {
			l.failf(join(path, kind), "%.80q is not the HOST:PORT to send to, such as 127.0.0.1:10025", address)
		}
	default:
		l.checkTransport(path, &Link{TCPClient: u.TCPClient, TCPServer: u.TCPServer})
	}
}

func (l *loader) checkUplinkFormat(path string, u *Uplink) {
	var unused []string
	switch u.Format {
	case AsPacket:
		unused = []string{"scid", "segment_header", "map", "fecw", "max_frame", "cop1"}
		fallthrough
	case AsFrame:
		unused = append(unused, "randomized", "start_sequence", "tail_sequence")
	case AsCLTU:
	default:
		l.failf(join(path, "format"), "must be cltu, frame or packet, not %.80q", u.Format)
	}
	for _, key := range unused {
		if l.has(join(path, key)) {
			l.failf(join(path, key), "has no meaning with format: %s", u.Format)
		}
	}
	if u.SequenceCount != CountPerAPID && u.SequenceCount != CountPerVC {
		l.failf(join(path, "sequence_count"), "must be apid or vc, not %.80q", u.SequenceCount)
	}
	if u.MAP != 0 && !u.SegmentHeader {
		l.failf(join(path, "map"), "needs segment_header: true")
	}
	if err := u.Coding().Validate(); err != nil {
		l.failf(join(path, "tail_sequence"), "%v", err)
	}
	for key, sequence := range map[string]Hex{"start_sequence": u.StartSequence, "tail_sequence": u.TailSequence} {
		if len(sequence) > maxSequence {
			l.failf(join(path, key), "can have %d bytes, not %d", maxSequence, len(sequence))
		}
	}
}

func (l *loader) checkUplinkNumbers(path string, u *Uplink) {
	const shortestFrame = 10 // has room for Set V(R)
	l.checkBetween(join(path, "scid"), u.SCID, 0, tc.MaxSCID)
	l.checkBetween(join(path, "map"), u.MAP, 0, tc.MaxMAP)
	l.checkBetween(join(path, "max_frame"), u.MaxFrame, shortestFrame, tc.MaxFrameLength)
	l.checkBetween(join(path, "max_packet"), u.MaxPacket, 1, packet.MaxLength)
	if u.BitRate < 0 {
		l.failf(join(path, "bit_rate"), "must be bits a second, or 0 for no pacing, not %d", u.BitRate)
	}
	l.checkChannels(join(path, "vcs"), u.VCs, nil)
	if !l.has(join(path, "vc")) && len(u.VCs) > 0 {
		u.VC = u.VCs[0]
	} else {
		l.checkChannel(join(path, "vc"), u.VC, u.VCs)
	}
}

func (l *loader) checkBetween(path string, value, least, most int) {
	if value < least || value > most {
		l.failf(path, "must be from %d to %d, not %d", least, most, value)
	}
}

func (l *loader) checkChannel(path string, vc int, allowed []int) {
	if len(allowed) == 0 {
		l.checkBetween(path, vc, 0, tc.MaxVC)
	} else if !slices.Contains(allowed, vc) {
		l.failf(path, "%d is not among the uplink's vcs, %v", vc, allowed)
	}
}

func (l *loader) checkChannels(path string, vcs, allowed []int) {
	for i, vc := range vcs {
		l.checkChannel(join(path, i), vc, allowed)
		l.claim(join(path, i), path, fmt.Sprint("virtual channel ", vc))
	}
}

// cop1 takes true for the defaults.
func (l *loader) cop1(node *yaml.Node, path string, u *Uplink) *COP1 {
	c := DefaultCOP1(u.VC)
	if len(u.VCs) > 0 {
		c.VCs = u.VCs
	}
	if node.Kind == yaml.ScalarNode {
		var on bool
		if l.bind(node, path, &on); !on {
			return nil
		}
	} else {
		l.bind(node, path, &c)
	}
	if vcs := join(path, "vcs"); len(c.VCs) == 0 {
		l.failf(vcs, "needs at least one virtual channel")
	} else if l.has(vcs) {
		l.checkChannels(vcs, c.VCs, u.VCs)
	}
	// A FARM that can tell a repeat from a new frame has a positive window of at most 127.
	l.checkBetween(join(path, "window"), c.Window, 1, 127)
	l.checkBetween(join(path, "transmission_limit"), c.TransmissionLimit, 1, 255)
	if c.Timeout < time.Millisecond {
		l.failf(join(path, "timeout"), "must be at least 1ms, not %v", c.Timeout)
	}
	return &c
}

func (l *loader) checkCLCWSource(path, name string, links []Link) {
	if name != "" {
		path = join(path, "link")
	}
	usable := func(link Link) bool {
		return (name == "" || link.Name == name) && link.Frames != nil && link.Folder == "" && !link.Playback
	}
	switch {
	case slices.ContainsFunc(links, usable):
	case name == "":
		l.failf(path, "needs CLCWs, and this spacecraft has no real-time network link with transfer frames")
	default:
		l.failf(path, "%.80q is not one of this spacecraft's real-time network links with transfer frames", name)
	}
}
