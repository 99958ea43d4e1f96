package config

import (
	"net"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/stream"
)

// MaxPrefix is the most bytes that can be skipped before each packet.
const MaxPrefix = 4096

// UploadLink is the link name that uploads carry, and so no other link can have.
const UploadLink = "upload"

// LoadLink reads a link file.
func LoadLink(path string) (link.Config, error) {
	data, err := readFile(path)
	if err != nil {
		return link.Config{}, err
	}
	return ParseLink(path, data)
}

// ParseLink reads a link file's content. The settings may also stand under the
// key link, as in the report of perigee frames.
func ParseLink(name string, data []byte) (link.Config, error) {
	d, top, err := parse(name, data)
	if err != nil {
		return link.Config{}, err
	}
	if top.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(top.Content, 2) {
			if pair[0].Value == "link" && pair[1].Kind == yaml.MappingNode {
				top = pair[1]
			}
		}
	}
	settings := d.frameSettings(top, "")
	return settings, d.err()
}

func (d *document) frameSettings(node *yaml.Node, path string) (settings link.Config) {
	before := len(d.problems)
	d.bind(node, path, &settings)
	// The settings lean on each other, so one that was misread would get others blamed.
	if err := settings.Validate(); err != nil && len(d.problems) == before {
		d.failWith(path, err)
	}
	return settings
}

func (l *loader) link(node *yaml.Node, path string) Link {
	entry := struct {
		Link
		Settings yaml.Node `yaml:"link"`
	}{Link: Link{PublishFrames: true}}
	l.bind(node, path, &entry)
	result := entry.Link
	if result.Folder != "" {
		result.Folder = l.resolve(result.Folder)
	}
	l.checkName(join(path, "name"), result.Name, "link of "+parent(path))
	if result.Name == UploadLink {
		l.failf(join(path, "name"), "%q is kept for files that are uploaded", UploadLink)
	}
	l.checkTransport(path, &result)
	l.checkContact(join(path, "contact"), &result)

	settingsPath := join(path, "link")
	switch {
	case entry.Settings.Kind == yaml.ScalarNode:
		settings, err := l.linkFile(l.resolve(entry.Settings.Value))
		if err != nil {
			l.failf(settingsPath, "%v", err)
		}
		result.Frames = &settings
	case entry.Settings.Kind != 0:
		settings := l.frameSettings(&entry.Settings, settingsPath)
		result.Frames = &settings
	}
	if !l.faulty[settingsPath] {
		l.checkContent(path, &result)
		l.checkStream(path, &result)
	}
	return result
}

// linkFile reads each file once, however many links name it.
func (l *loader) linkFile(path string) (link.Config, error) {
	file, ok := l.linkFiles[path]
	if !ok {
		if file.err = checkFile(path); file.err == nil {
			file.settings, file.err = LoadLink(path)
		}
		l.linkFiles[path] = file
	}
	return file.settings, file.err
}

func (l *loader) checkTransport(path string, entry *Link) {
	given := slices.DeleteFunc(entry.transports(), func(t transport) bool { return t.address == "" })
	if len(given) == 0 {
		if !slices.ContainsFunc(entry.transports(), func(t transport) bool { return l.faulty[join(path, t.kind)] }) {
			l.report(path, l.line(path), "a link needs one of tcp_client, tcp_server, udp and folder")
		}
		return
	}
	kind, address := given[0].kind, given[0].address
	for _, extra := range given[1:] {
		l.failf(join(path, extra.kind), "this link already has %s; give each a link of its own", kind)
	}
	path = join(path, kind)
	if kind == "folder" {
		l.claim(path, kind, filepath.Clean(address))
		return
	}
	host, portText, _ := net.SplitHostPort(address)
	port, err := strconv.ParseUint(portText, 10, 16)
	switch {
	case err != nil || strings.ContainsAny(host, "/ "):
		l.failf(path, "%.80q is not HOST:PORT, such as 127.0.0.1:10015", address)
	case kind == "tcp_client" && (host == "" || port == 0):
		l.failf(path, "%q needs the host and the port to connect to", address)
	case kind != "tcp_client" && port != 0:
		l.claim(path, kind, address)
	}
}

func (l *loader) checkStream(path string, entry *Link) {
	name, length := join(path, "stream"), join(path, "frame_length")
	entry.StreamPlace = l.place(name)
	switch {
	case entry.FrameLength != 0 && entry.Frames != nil:
		l.failf(length, "is for frames that hold no packets; the length of transfer frames goes under the key link")
	case entry.Stream != "" && entry.Frames != nil:
		l.failf(name, "a link has either a stream or transfer frames (the key link), not both")
	case entry.FrameLength < 0 || entry.FrameLength > stream.MaxFrameLength:
		l.failf(length, "must be from 1 to %d bytes, not %d", stream.MaxFrameLength, entry.FrameLength)
	case entry.Prefix > 0 && entry.Framing().Given():
		l.failf(join(path, "prefix"), "is for bare packets, but this link has frames")
	}
}

func (l *loader) checkContent(path string, entry *Link) {
	switch prefix := join(path, "prefix"); {
	case entry.Prefix < 0 || entry.Prefix > MaxPrefix:
		l.failf(prefix, "must be from 0 to %d, not %d", MaxPrefix, entry.Prefix)
	case entry.Prefix > 0 && entry.Frames != nil:
		l.failf(prefix, "is for bare packets, but this link has frames")
	}
	switch live := join(path, "live"); {
	case l.has(live) && entry.Folder == "":
		l.failf(live, "is for folders; other links are live unless they have playback: true")
	case entry.Live && entry.Playback:
		l.failf(live, "contradicts playback: true")
	}
	for i, vc := range entry.PlaybackVCs {
		if entry.Frames == nil {
			l.failf(join(path, "playback_vcs"), "needs frames, whose settings go under the key link")
		} else if kind := entry.Frames.FrameType; vc < 0 || vc > kind.MaxVC() {
			l.failf(join(join(path, "playback_vcs"), i), "%s frames have channels 0 to %d, not %d", kind, kind.MaxVC(), vc)
		}
	}
}
