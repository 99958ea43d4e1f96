package govsat

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

const (
	rootPacket      = "CCSDSPacket"
	telemetryPacket = "CCSDSTelemetryPacket"
	maxKeys         = 4
	maxChannel      = 63
)

var (
	channels      = rule{"vcid", "6.2.1", "each packet lists its virtual channels, from 0 to 63, in the AncillaryData VCID"}
	rootPattern   = rule{"root-packet", "6.2.2.1", "CCSDSPacket is an abstract container of the primary header's fields"}
	commonPattern = rule{"telemetry-packet", "6.2.2.2", "CCSDSTelemetryPacket extends CCSDSPacket, restricts CCSDSVersion and CCSDSType, and has no entries"}
	missionPacket = rule{"mission-packet", "6.2.2.3", "a mission's packet extends CCSDSTelemetryPacket, and is not abstract"}
	telemetryKeys = rule{"telemetry-keys", "6.2.2.3.2", "a packet is identified by one to four Comparisons, of which one is of CCSDSAPID"}
)

func (c *checker) checkPackets(root element) {
	containers := root.all("TelemetryMetaData", "ContainerSet", "SequenceContainer")
	named := byName(containers)
	c.checkRootPacket(root, named[rootPacket])
	if common := named[telemetryPacket]; !common.Exists() {
		c.breach(root, commonPattern, "there is none")
	} else {
		c.checkCommonPacket(common, commonPattern)
		if n := len(common.all("EntryList", "*")); n > 0 {
			c.breach(common, commonPattern, "it has %d", n)
		}
	}
	included := map[string]bool{}
	for _, entry := range slices.Concat(root.all("*", "*", "*", "EntryList", "ContainerRefEntry"), root.all("*", "*", "*", "*", "EntryList", "ContainerRefEntry")) {
		included[entry.ref("containerRef")] = true
	}
	for _, container := range containers {
		name, base := container.attr("name"), container.first("BaseContainer")
		listed := c.checkChannels(container)
		switch {
		case name == rootPacket || name == telemetryPacket:
		case !base.Exists() && included[name]: // a part of packets, such as a secondary header
		case !base.Exists():
			c.breach(container, missionPacket, "%s extends nothing, and no container includes it", name)
		default:
			if base.ref("containerRef") != telemetryPacket {
				c.breach(base, missionPacket, "%s extends %s", name, base.attr("containerRef"))
			}
			if container.abstract() {
				c.breach(container, missionPacket, "%s is abstract", name)
				continue
			}
			c.checkKeys(container, telemetryKeys)
			if !listed {
				c.breach(container, channels, "%s has none", name)
			}
		}
	}
	c.checkCommands(root)
}

func (c *checker) checkRootPacket(root, packet element) {
	if !packet.Exists() {
		c.breach(root, rootPattern, "there is none")
		return
	}
	if !packet.abstract() || packet.first("BaseContainer").Exists() {
		c.breach(packet, rootPattern, "it is not abstract, or extends another")
	}
	var got, want []string
	for _, entry := range packet.all("EntryList", "*") {
		got = append(got, cmp.Or(entry.ref("parameterRef"), entry.Name()))
	}
	for _, field := range primaryHeader {
		want = append(want, field.name)
	}
	if !slices.Equal(got, want) {
		c.breach(packet, rootPattern, "its entries are %v and not %v", got, want)
	}
}

// keys returns the parameters that a container's restriction compares.
func keys(container element) (names []string) {
	criteria := container.first("BaseContainer", "RestrictionCriteria")
	for _, comparison := range slices.Concat(criteria.all("Comparison"), criteria.all("ComparisonList", "Comparison")) {
		names = append(names, comparison.ref("parameterRef"))
	}
	return names
}

// checkCommonPacket checks the container that all telemetry, or all commands, extend.
func (c *checker) checkCommonPacket(container element, r rule) {
	if container.first("BaseContainer").ref("containerRef") != rootPacket {
		c.breach(container, r, "it does not extend %s", rootPacket)
	}
	if got := slices.Sorted(slices.Values(keys(container))); !slices.Equal(got, []string{"CCSDSType", "CCSDSVersion"}) {
		c.breach(container, r, "it restricts %v", got)
	}
}

func (c *checker) checkKeys(container element, r rule) {
	base, name := container.first("BaseContainer"), container.attr("name")
	switch compared := keys(container); {
	case base.first("RestrictionCriteria", "BooleanExpression").Exists():
		c.breach(base, r, "%s has a BooleanExpression", name)
	case len(compared) > maxKeys:
		c.breach(base, r, "%s has %d", name, len(compared))
	case !slices.Contains(compared, "CCSDSAPID"):
		c.breach(base, r, "%s does not compare CCSDSAPID", name)
	}
}

// checkChannels checks the VCIDs of a container or a command, and reports whether it has any.
func (c *checker) checkChannels(e element) bool {
	lists := e.ancillary("VCID")
	for _, list := range lists {
		for item := range strings.SplitSeq(list.text(), ",") {
			from, to, isRange := strings.Cut(item, "-")
			if !isRange {
				to = from
			}
			first, errFirst := strconv.ParseUint(strings.TrimSpace(from), 10, 8)
			last, errLast := strconv.ParseUint(strings.TrimSpace(to), 10, 8)
			if errFirst != nil || errLast != nil || first > last || last > maxChannel {
				c.breach(list, channels, "%s has %.80q, which is no channel or range such as 8-12", e.attr("name"), strings.TrimSpace(item))
			}
		}
	}
	return len(lists) > 0
}
