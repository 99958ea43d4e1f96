package govsat

import (
	"regexp"
	"slices"
	"strings"
)

const namespace11 = "http://www.omg.org/space/xtce"

var (
	version      = rule{"xtce-1.1", "2", "the document must be XTCE 1.1"}
	fileType     = rule{"file-type", table, "the SpaceSystem has one AncillaryData FileType, with the value GovSat"}
	spacecraftID = rule{"spacecraft-id", "6.3", "the SpaceSystem has a numeric alias in the name space SpacecraftID"}
	header       = rule{"header", "6.3", "the Header states the version, validationStatus, date and classification"}
	template     = rule{"template", "6.3", "the template's parameters must be kept"}
)

// primaryHeader is the CCSDS primary header, as the template names its fields.
var primaryHeader = []struct {
	name string
	bits float64
}{
	{"CCSDSVersion", 3}, {"CCSDSType", 1}, {"CCSDSSecH", 1}, {"CCSDSAPID", 11},
	{"CCSDSGroupFlags", 2}, {"CCSDSSourceSequenceCount", 14}, {"CCSDSPacketLength", 16},
}

// checkDocument applies the rules about the root and the template.
func (c *checker) checkDocument(root element) {
	if namespace := root.attr(strings.TrimSuffix("xmlns:"+root.Prefix(), ":")); namespace != namespace11 {
		c.breach(root, version, "its namespace is %.80q and not %s", namespace, namespace11)
	}
	switch found := root.ancillary("FileType"); {
	case len(found) != 1:
		c.breach(root, fileType, "it has %d", len(found))
	case found[0].text() != "GovSat":
		c.breach(found[0], fileType, "its value is %.80q", found[0].text())
	}
	aliases := root.all("AliasSet", "Alias")
	if i := slices.IndexFunc(aliases, func(a element) bool { return a.attr("nameSpace") == "SpacecraftID" }); i < 0 {
		c.breach(root, spacecraftID, "it has none")
	} else if id := aliases[i].attr("alias"); !numeric.MatchString(id) {
		c.breach(aliases[i], spacecraftID, "it is %.80q", id)
	}
	if h := root.first("Header"); !h.Exists() {
		c.breach(root, header, "there is no Header")
	} else {
		for _, name := range []string{"version", "validationStatus", "date", "classification"} {
			if h.attr(name) == "" {
				c.breach(h, header, "it has no %s", name)
			}
		}
	}
	c.checkTemplate(root)
}

var numeric = regexp.MustCompile(`^(\d+|0[xX][0-9a-fA-F]+)$`)

func (c *checker) checkTemplate(root element) {
	parameters := byName(root.all("TelemetryMetaData", "ParameterSet", "Parameter"))
	types := byName(root.all("TelemetryMetaData", "ParameterTypeSet", "*"))
	for _, name := range []string{"CCSDSSCID", "CCSDSVCID", "Mission"} {
		if p := parameters[name]; !p.Exists() {
			c.breach(root, template, "there is no %s", name)
		} else if p.first("ParameterProperties").attr("dataSource") != "local" {
			c.breach(p, template, "%s is not local", name)
		}
	}
	for _, field := range primaryHeader {
		if p := parameters[field.name]; !p.Exists() {
			c.breach(root, template, "there is no %s", field.name)
		} else if !isNumber(types[p.ref("parameterTypeRef")].first("IntegerDataEncoding").attr("sizeInBits"), field.bits) {
			c.breach(p, template, "%s is not an integer of %v bits", field.name, field.bits)
		}
	}
}
