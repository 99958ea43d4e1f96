package writer

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) commandMetaData(s *mdb.SpaceSystem) *node {
	sets := w.side(s, true)
	before := []*node{wrap("ParameterTypeSet", sets.types...), wrap("ParameterSet", sets.parameters...)}
	after := []*node{wrap("CommandContainerSet", sets.containers...), wrap("StreamSet", sets.streams...), wrap("AlgorithmSet", sets.algorithms...)}
	commands := wrap("MetaCommandSet",
		definitions(w, "command", true, s.Commands, func(c *mdb.MetaCommand) *mdb.Definition { return &c.Definition }, w.metaCommand)...)
	if commands == nil && w.version == V11 && wrap("CommandMetaData", slices.Concat(before, after)...) != nil {
		w.enter("SpaceSystem", &s.Definition)
		w.recast("no-commands", "<CommandMetaData> needs a command, so it is given the abstract NoCommand")
		commands = element("MetaCommandSet", element("MetaCommand").set("name", "NoCommand").set("abstract", true))
	}
	return wrap("CommandMetaData", slices.Concat(before, []*node{commands}, after)...)
}

// metaCommand writes nothing. The model has no arguments or layout, and a
// command without them would look sound and send the wrong bytes.
func (w *Writer) metaCommand(*mdb.MetaCommand) *node {
	w.report(mdb.Warning, "commands", "it is left out, with its arguments and their types; only telemetry is exported")
	return nil
}
