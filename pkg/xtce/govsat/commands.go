package govsat

import "cmp"

const (
	rootCommand   = "CCSDSCommand"
	commandPacket = "CCSDSCommandPacket"
	// maxDerivation ends the search of a chain of commands that is a cycle.
	maxDerivation = 100
)

var (
	commandPattern = rule{"root-command", "6.2.3", "CCSDSCommand has CCSDSCommandPacket, which alone extends CCSDSPacket, and restricts CCSDSVersion and CCSDSType"}
	missionCommand = rule{"mission-command", "6.2.3", "a mission's command extends CCSDSCommand, and its container CCSDSCommandPacket"}
	commandKeys    = rule{"command-keys", "6.2.3.1", "a command packet is identified by one to four Comparisons, of which one is of CCSDSAPID"}
	derivedCommand = rule{"derived-command", "6.2.3.2", "a derived command shares the packet of its base, and has an empty EntryList"}
)

func (c *checker) checkCommands(root element) {
	commands := root.all("CommandMetaData", "MetaCommandSet", "MetaCommand")
	named := byName(commands)
	switch top := named[rootCommand]; {
	case len(commands) == 0:
	case !top.Exists():
		c.breach(commands[0], commandPattern, "there is no %s", rootCommand)
	case top.first("CommandContainer").attr("name") != commandPacket:
		c.breach(cmp.Or(top.first("CommandContainer"), top), commandPattern, "it has no %s", commandPacket)
	default:
		c.checkCommonPacket(top.first("CommandContainer"), commandPattern)
	}
	for _, command := range commands {
		c.checkChannels(command)
		c.checkChannels(command.first("CommandContainer"))
		if command.attr("name") != rootCommand {
			c.checkCommand(command, named)
		}
	}
	for _, container := range root.all("CommandMetaData", "CommandContainerSet", "CommandContainer") {
		listed := c.checkChannels(container)
		if container.first("BaseContainer").ref("containerRef") == commandPacket {
			c.checkKeys(container, commandKeys)
			if !listed && !container.abstract() {
				c.breach(container, channels, "%s has none", container.attr("name"))
			}
		}
	}
}

func (c *checker) checkCommand(command element, named map[string]element) {
	name, container := command.attr("name"), command.first("CommandContainer")
	baseOf := func(e element) element {
		if base := e.first("BaseMetaCommand"); base.Exists() {
			return named[base.ref("metaCommandRef")]
		}
		return element{}
	}
	// Channels add up along the chain (6.2.3.1.1).
	rooted, listed, packets := false, false, map[string]bool{}
	for e, depth := command, 0; e.Exists() && depth < maxDerivation; e, depth = baseOf(e), depth+1 {
		rooted = rooted || e.attr("name") == rootCommand
		listed = listed || len(e.ancillary("VCID"))+len(e.first("CommandContainer").ancillary("VCID")) > 0
		if own := e.first("CommandContainer"); depth > 0 && own.Exists() && e.attr("name") != rootCommand {
			packets[own.attr("name")] = true
		}
	}
	extended := container.first("BaseContainer").ref("containerRef")
	if extended == rootPacket {
		c.breach(container, commandPattern, "the container of %s extends %s too", name, rootPacket)
	}
	switch {
	case !rooted:
		c.breach(command, missionCommand, "%s does not lead to %s", name, rootCommand)
	case baseOf(command).attr("name") != rootCommand:
		if n := len(container.all("EntryList", "*")); n > 0 {
			c.breach(container, derivedCommand, "that of %s has %d entries", name, n)
		}
		if container.Exists() && !packets[extended] {
			c.breach(container, derivedCommand, "the container of %s extends %q", name, extended)
		}
	case extended != commandPacket:
		c.breach(command, missionCommand, "%s has no container that does", name)
	default:
		c.checkKeys(container, commandKeys)
	}
	if !listed && !command.abstract() {
		c.breach(command, channels, "%s has none, and inherits none", name)
	}
}
