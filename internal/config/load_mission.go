package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/encode"
)

const (
	// MaxLanes is how many lanes a spacecraft may have besides lane 0.
	MaxLanes   = 64
	maxKeyBits = 16
	// maxPacketBits is the length of the longest space packet.
	maxPacketBits = 65542 * 8
)

// Names become parts of Kafka keys, Redis keys, URLs and paths.
var safeName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$`)

// LoadMission reads a mission file. Its error has a line for each problem.
func LoadMission(path string) (*Mission, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parseMission(path, data)
}

type loader struct {
	*document
	claims    map[[2]string]int
	linkFiles map[string]loadedLink
}

type loadedLink struct {
	settings link.Config
	err      error
}

func parseMission(name string, data []byte) (*Mission, error) {
	d, top, err := parse(name, data)
	if err != nil {
		return nil, err
	}
	l := &loader{document: d, claims: map[[2]string]int{}, linkFiles: map[string]loadedLink{}}
	var file struct {
		Spacecraft []yaml.Node `yaml:"spacecraft"`
	}
	l.bind(top, "", &file)
	if len(file.Spacecraft) == 0 && len(l.problems) == 0 {
		l.failf("spacecraft", "must list at least one spacecraft")
	}
	mission := &Mission{}
	for i := 0; i < len(file.Spacecraft) && !l.hopeless(); i++ {
		mission.Spacecraft = append(mission.Spacecraft, l.spacecraft(&file.Spacecraft[i], join("spacecraft", i)))
	}
	if err := l.err(); err != nil {
		return nil, err
	}
	return mission, nil
}

func (l *loader) hopeless() bool { return l.budget < 0 || len(l.problems) > maxProblems }

func (l *loader) spacecraft(node *yaml.Node, path string) Spacecraft {
	var entry struct {
		Spacecraft
		Root          string         `yaml:"root"`
		Clock         yaml.Node      `yaml:"clock"`
		RoundIntegers bool           `yaml:"round_integers"`
		Encoding      encode.Options `yaml:"encoding"`
		Time          yaml.Node      `yaml:"time"`
		TransferNode  yaml.Node      `yaml:"file_transfer"`
		FilesDownNode yaml.Node      `yaml:"file_downlink"`
		ProductsNode  yaml.Node      `yaml:"products"`
		JoinNodes     []yaml.Node    `yaml:"join"`
		LinkNodes     []yaml.Node    `yaml:"links"`
		UplinkNode    yaml.Node      `yaml:"uplink"`
	}
	l.bind(node, path, &entry)
	craft := entry.Spacecraft
	if node.Kind != yaml.MappingNode || l.hopeless() {
		return craft
	}
	l.checkName(join(path, "name"), craft.Name, "spacecraft")
	if len(craft.Database) == 0 {
		l.failf(join(path, "database"), "must name an XTCE file, or a list of them")
	}
	for i, file := range craft.Database {
		craft.Database[i] = l.resolve(file)
		if err := checkFile(craft.Database[i]); err != nil {
			l.failf(join(join(path, "database"), i), "%v", err)
		}
	}
	craft.Decode = l.packetTime(&entry.Time, join(path, "time"))
	craft.Decode.Root, craft.Decode.RoundIntegers = entry.Root, entry.RoundIntegers
	craft.Decode.Clock = l.clock(&entry.Clock, join(path, "clock"))
	craft.Decode.Commands = entry.Encoding
	if err := entry.Encoding.Validate(); err != nil {
		l.failf(join(path, "encoding"), "%v", err)
	}
	craft.RootPlace, craft.TimePlace = l.place(join(path, "root")), l.place(join(path, "time"))
	l.checkVerification(join(path, "verification"), craft.Verification)
	l.checkCommanding(join(path, "commanding"), craft.Commanding)
	l.checkDelivery(join(path, "delivery"), craft.Delivery)
	l.checkLanes(join(path, "lanes"), craft.Lanes)
	l.checkSequence(join(path, "sequence"), craft.Sequence)
	for i := 0; i < len(entry.JoinNodes) && !l.hopeless(); i++ {
		craft.Join = append(craft.Join, l.joinRule(&entry.JoinNodes[i], join(join(path, "join"), i)))
	}
	for i := 0; i < len(entry.LinkNodes) && !l.hopeless(); i++ {
		craft.Links = append(craft.Links, l.link(&entry.LinkNodes[i], join(join(path, "links"), i)))
	}
	craft.Products = l.products(&entry.ProductsNode, join(path, "products"), craft.Name)
	craft.Uplink = l.uplink(&entry.UplinkNode, join(path, "uplink"), craft.Links)
	craft.FileTransfer = l.fileTransfer(&entry.TransferNode, join(path, "file_transfer"), craft.Uplink)
	craft.FileDownlink = l.fileDownlink(&entry.FilesDownNode, join(path, "file_downlink"))
	if craft.FileTransfer != nil && craft.FileTransfer.Acknowledged && craft.FileDownlink == nil {
		l.failf(join(join(path, "file_transfer"), "acknowledged"), "needs file_downlink, which says where the spacecraft's answers are")
	}
	return craft
}

func (l *loader) packetTime(node *yaml.Node, path string) decode.Options {
	switch {
	case node.Kind == 0:
		return decode.Options{}
	case node.Kind == yaml.ScalarNode && strings.EqualFold(node.Value, "receive"):
		return decode.Options{ReceiveTime: true}
	case node.Kind == yaml.ScalarNode:
		return decode.Options{TimeParameter: node.Value}
	}
	var entry struct {
		timecode.Field
		Parameter string `yaml:"parameter"`
	}
	l.bind(node, path, &entry)
	if entry.Parameter != "" {
		if entry.Field != (timecode.Field{}) {
			l.failf(path, "give a parameter or a time code, not both")
		}
		return decode.Options{TimeParameter: entry.Parameter}
	}
	if !l.has(join(path, "offset")) {
		entry.Offset = packet.HeaderLength
	}
	if err := entry.Validate(); err != nil && !l.faulty[path] {
		l.failWith(path, err)
	}
	return decode.Options{TimeField: &entry.Field}
}

func (l *loader) checkLanes(path string, lanes [][]int) {
	if len(lanes) > MaxLanes {
		l.failf(path, "at most %d lanes are allowed", MaxLanes)
	}
	for i, lane := range lanes {
		if len(lane) == 0 {
			l.failf(join(path, i), "a lane needs at least one APID")
		}
		for j, apid := range lane {
			l.checkAPID(join(join(path, i), j), apid, path)
		}
	}
}

func (l *loader) checkSequence(path string, rules []SequenceRule) {
	for i, rule := range rules {
		rulePath := join(path, i)
		if !l.has(join(rulePath, "apid")) {
			l.failf(join(rulePath, "apid"), "a sequence rule needs one")
		}
		l.checkAPID(join(rulePath, "apid"), rule.APID, path)
		if rule.Ignore && (rule.Key != nil || rule.Restart) {
			l.failf(join(rulePath, "ignore"), "leaves nothing for key or restart to do")
		}
		if key := rule.Key; key != nil {
			if key.Bits < 1 || key.Bits > maxKeyBits {
				l.failf(join(rulePath, "key.bits"), "must be from 1 to %d, not %d", maxKeyBits, key.Bits)
			}
			if offset := join(rulePath, "key.bit_offset"); !l.has(offset) || key.BitOffset < 0 || key.BitOffset >= maxPacketBits {
				l.failf(offset, "must be a place inside the packet, in bits from its start")
			}
		}
	}
}

// joinRule takes a number for a rule with only an APID.
func (l *loader) joinRule(node *yaml.Node, path string) (rule packet.JoinRule) {
	apidPath := path
	if node.Kind == yaml.ScalarNode {
		l.bind(node, path, &rule.APID)
	} else {
		l.bind(node, path, &rule)
		if apidPath = join(path, "apid"); !l.has(apidPath) {
			l.failf(apidPath, "a join rule needs one")
		}
	}
	l.checkAPID(apidPath, rule.APID, parent(path))
	if most := packet.MaxLength - packet.MinLength; rule.SecondaryHeader < 0 || rule.SecondaryHeader > most {
		l.failf(join(path, "secondary_header"), "must be from 0 to %d bytes, not %d", most, rule.SecondaryHeader)
	}
	return rule
}

func (l *loader) checkAPID(path string, apid int, scope string) {
	if apid < 0 || apid >= packet.IdleAPID {
		l.failf(path, "an APID is from 0 to %d, not %d", packet.IdleAPID-1, apid)
	}
	l.claim(path, scope, fmt.Sprintf("APID %d", apid))
}

// checkName takes names that differ only in case for the same, as some file systems do.
func (l *loader) checkName(path, name, scope string) {
	if name == "" {
		l.failf(path, "is missing")
	} else if !safeName.MatchString(name) {
		l.failf(path, "%.80q must be up to 64 ASCII letters, digits and _ . -, starting with a letter or digit", name)
	}
	l.claim(path, scope, strings.ToLower(name))
}

// claim reports a value that is given twice in one scope.
func (l *loader) claim(path, scope, value string) {
	key := [2]string{scope, value}
	if line, taken := l.claims[key]; taken {
		l.failf(path, "%s is already used on line %d", value, line)
	} else if !l.faulty[path] {
		l.claims[key] = l.line(path)
	}
}

func (l *loader) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(l.name), path)
}

func checkFile(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a file", path)
	}
	return nil
}
