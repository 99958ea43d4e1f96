package workbook

import (
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// describingCommand are the columns of a command that become its ancillary data.
var describingCommand = []string{
	"external_element", "pkt_name", "cmd_type", "cmd_hyperlink",
	"required_predecessor_description", "required_predecessor_notes", "required_predecessor_hyperlink",
	"test_description", "test_notes", "test_hyperlink", "result_state_description", "result_state_notes", "result_state_hyperlink",
	"constraints_description", "constraints_notes", "constraints_hyperlink",
}

var commandSheet = &sheet.Layout{
	Name:     "cmd",
	Required: []string{"app_id", "pkt_id", "mnemonic", "cmd_type"},
	Optional: append([]string{
		"spacecraft", "new_mnemonic", "export_to_ground", "init_only", "test_only", "critical", "hazardous", "delay",
		"required_predecessor_mnemonic", "cmd_description", "cmd_notes", "cmd_bit_len", "virtual_channel",
	}, describingCommand...),
	Guarded: true,
}

// The sizes of a command packet (ICD, CMD_Packet).
const (
	commandHeaderBits = 56
	maxCommandData    = 994
)

// A command is a row of the cmd sheet, with what the other sheets say about it.
type command struct {
	entry
	arguments []*argument
	responses []*node
	fault     string // why it is disabled
}

type commanding struct {
	commands []*command // without templates
	index[*command]
	telemetry *telemetry // nil if the workbook has none
}

func readCommanding(rows map[*sheet.Layout][]sheet.Row, t *telemetry) *commanding {
	all := &commanding{index: newIndex[*command](commandSheet), telemetry: t}
	for _, row := range rows[commandSheet] {
		if c := (&command{entry: readEntry(row)}); all.add(c) {
			all.commands = append(all.commands, c)
		}
	}
	all.each(rows[argumentSheet], "cmd_mnemonic", (*command).readArgument)
	all.each(rows[argumentStateSheet], "cmd_mnemonic", (*command).readArgumentState)
	all.each(rows[responseSheet], "cmd_mnemonic", all.readResponse)
	return all
}

// disable is for a fault that leaves the rest of the workbook sound.
func (c *command) disable(row sheet.Row, column, format string, args ...any) {
	cause := fmt.Sprintf(format, args...)
	row.Report(mdb.Warning, column, "%s; %s is disabled", cause, c.names[0])
	c.fault = cause
}

func (all *commanding) metaData() *node {
	var types, commands []*node
	for _, c := range all.commands {
		c.orderArguments()
		arguments, entries := element("ArgumentList"), element("EntryList").add(c.header()...)
		for _, a := range c.arguments {
			if a.isFixed() {
				entries.add(a.fixedEntry().from(a.row))
				continue
			}
			// No mnemonic has this mark, so no two types share a name.
			typeName := c.names[0] + "+" + a.names[0]
			types = append(types, a.argumentType(typeName).from(a.row))
			arguments.add(a.declaration(typeName).from(a.row))
			entries.add(element("ArgumentRefEntry", "argumentRef", a.names[0]).from(a.row))
		}
		commands = append(commands, c.describe(element("MetaCommand"), "cmd_description", "cmd_notes").from(c.row).add(
			group("AncillaryDataSet", slices.Concat(ancillary(c.row, describingCommand), all.rules(c))...),
			group("ArgumentList", arguments.children...),
			element("CommandContainer", "name", c.names[0]+"+Packet").add(entries),
			c.significance(), group("VerifierSet", c.responses...)))
	}
	return group("CommandMetaData", group("ArgumentTypeSet", types...), group("MetaCommandSet", commands...))
}

func fixedEntry(name string, bits int64, value uint64) *node {
	return element("FixedValueEntry", "name", name, "binaryValue", fmt.Sprintf("%0*X", int(bits+7)/8*2, value), "sizeInBits", whole(bits))
}

// header leaves the count and the length for the encoder to fill in.
func (c *command) header() []*node {
	return []*node{
		fixedEntry("VERSION", 3, 0), fixedEntry("TYPE", 1, 1), fixedEntry("SECONDARY_HEADER", 1, 1), fixedEntry("APID", 11, uint64(c.packet[0])),
		fixedEntry("GROUPING", 2, 3), fixedEntry("SEQUENCE_COUNT", 14, 0), fixedEntry("LENGTH", 16, 0), fixedEntry("PACKET_ID", 8, uint64(c.packet[1])),
	}
}

func (c *command) significance() *node {
	if critical, hazardous := c.row.Bool("critical", false), c.row.Bool("hazardous", false); !critical && !hazardous {
		return nil
	}
	return element("DefaultSignificance", "consequenceLevel", "critical", "reasonForWarning", c.row.Text("constraints_description"))
}

// rules are what XTCE has no words for, as the ancillary data that commanding enforces.
func (all *commanding) rules(c *command) []*node {
	var rules []*node
	rule := func(name, value string) { rules = append(rules, textElement("AncillaryData", value, "name", name)) }
	c.row.Choice("cmd_type", "", "SWC", "HWC")
	for _, flag := range []string{"hazardous", "test_only", "init_only"} {
		if c.row.Bool(flag, false) {
			rule("perigee."+flag, "true")
		}
	}
	if channel, ok := c.row.Int("virtual_channel", 0, 63); ok {
		rule("VCID", whole(channel))
	}
	if text := c.row.Text("delay"); !isNone(text) {
		if delay, ok := parseDuration(text); !ok {
			c.disable(c.row, "delay", "%q is not a time such as \"500 ms\" or \"1 min 30 s\"", text)
		} else if delay > 0 {
			rule("perigee.delay", delay.String())
		}
	}
	if name := c.row.Text("required_predecessor_mnemonic"); !isNone(name) {
		if before := all.byName[strings.ToUpper(name)]; before != nil && len(before.names) > 0 {
			rule("perigee.predecessor", before.names[0])
		} else {
			c.disable(c.row, "required_predecessor_mnemonic", "%q is not a command of the ground%s", name, all.hint(name))
		}
	}
	rule("perigee.disabled", c.fault)
	return rules
}
