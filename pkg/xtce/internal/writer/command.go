package writer

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) commandMetaData(s *mdb.SpaceSystem) *node {
	sets := w.side(s, true)
	before := []*node{wrap("ParameterTypeSet", sets.types...), wrap("ParameterSet", sets.parameters...), wrap("ArgumentTypeSet",
		definitions(w, "argument type", true, s.ArgumentTypes, func(t *mdb.DataType) *mdb.Definition { return &t.Definition }, w.argumentType)...)}
	after := []*node{wrap("CommandContainerSet", sets.containers...), wrap("StreamSet", sets.streams...), wrap("AlgorithmSet", sets.algorithms...)}
	commands := wrap("MetaCommandSet", slices.Concat(
		definitions(w, "command", true, s.Commands, func(c *mdb.MetaCommand) *mdb.Definition { return &c.Definition }, w.metaCommand),
		definitions(w, "block command", true, s.BlockCommands, func(b *mdb.BlockMetaCommand) *mdb.Definition { return &b.Definition }, w.block),
		each(s.CommandRefs, w.commandRef))...)
	if commands == nil && w.version == V11 && wrap("CommandMetaData", slices.Concat(before, after)...) != nil {
		w.enter("SpaceSystem", &s.Definition)
		w.recast("no-commands", "<CommandMetaData> needs a command, so it is given the abstract NoCommand")
		commands = element("MetaCommandSet", element("MetaCommand").set("name", "NoCommand").set("abstract", true))
	}
	return wrap("CommandMetaData", slices.Concat(before, []*node{commands}, after)...)
}

func (w *Writer) commandRef(c *mdb.MetaCommand) *node {
	if w.enter("SpaceSystem", &w.system.Definition); c.Disabled {
		w.omit("command-ref", "the <MetaCommandRef> to %s", c.QualifiedName)
		return nil
	}
	return textElement("MetaCommandRef", w.path(&c.Definition))
}

func (w *Writer) metaCommand(c *mdb.MetaCommand) *node {
	w.command = c
	defer func() { w.command = nil }()
	lost := w.lost
	n := w.described("MetaCommand", &c.Description, forAll).unless(false, "abstract", c.Abstract)
	if first, _ := w.db.Predecessor(c); first != nil && w.path(&first.Definition) != first.QualifiedName {
		w.lose("name", "the name of its predecessor %s", first.QualifiedName)
	}
	if c.BaseMetaCommand != nil {
		n.add(element("BaseMetaCommand", w.assignments("ArgumentAssignmentList", c.ArgumentAssignments)).set("metaCommandRef", w.ref(&c.BaseMetaCommand.Definition)))
	}
	if c.SystemName != "" {
		n.add(textElement("SystemName", c.SystemName))
	}
	arguments := each(c.Arguments, w.argument)
	rest := slices.Concat([]*node{w.commandContainer(c.CommandContainer)}, w.safeguards(c), []*node{w.verifiers(c.Verifiers)}, w.effects(c))
	if w.lost > lost || slices.ContainsFunc(c.Arguments, func(a *mdb.Argument) bool { return w.isLossy(a.Type) }) {
		w.lose("command", "all of it, so it is given an argument of the type %s, which keeps it from being sent", undefined)
		arguments = append(arguments, element("Argument").set("name", undefined).set("argumentTypeRef", undefined))
	}
	return n.add(wrap("ArgumentList", arguments...)).add(rest...)
}

func (w *Writer) assignments(name string, list []mdb.ArgumentAssignment) *node {
	return wrap(name, each(list, func(a mdb.ArgumentAssignment) *node {
		if name == "ArgumentList" {
			return element("Argument").set("name", w.argumentName(a.Name)).set("value", a.Value)
		}
		return element("ArgumentAssignment").set("argumentName", w.argumentName(a.Name)).set("argumentValue", a.Value)
	})...)
}

func (w *Writer) block(b *mdb.BlockMetaCommand) *node {
	list := [...]string{V11: "ArgumentList", V12: "ArgumentAssigmentList", V13: "ArgumentAssignmentList"}[w.version]
	return w.described("BlockMetaCommand", &b.Description, forAll).add(element("MetaCommandStepList", each(b.Steps, func(step mdb.MetaCommandStep) *node {
		return element("MetaCommandStep", w.assignments(list, step.ArgumentAssignments)).set("metaCommandRef", w.ref(&step.MetaCommand.Definition))
	})...))
}

// commandContainer writes the container that a command holds.
func (w *Writer) commandContainer(c *mdb.SequenceContainer) *node {
	if c == nil {
		return nil
	}
	description := c.Description
	if description.Name = w.nameOf(&c.Description); description.Name != c.Name {
		w.recast("name", "its container needs a legal name of its own, and is given %s", description.Name)
	}
	if c.Abstract || c.IdlePattern != "" {
		w.omit("command-container", "abstract or idlePattern on the container of a command")
	}
	return w.containerParts(w.described("CommandContainer", &description, forAll), c)
}

// commandEntry finishes an entry of a kind that only a command has.
func (w *Writer) commandEntry(n *node, e *mdb.Entry) *node {
	if e.Kind == mdb.FixedValueEntry {
		return n.set("binaryValue", e.BinaryValue).set("sizeInBits", e.SizeInBits)
	}
	if a := w.command.Argument(e.Argument); a != nil {
		w.arrayEntry(n, e, a.Name, a.Type)
	} else { // only those that inherit from this command have it
		w.arrayEntry(n, e, e.Argument, &mdb.DataType{})
	}
	if n.name == string(mdb.ArrayArgumentRefEntry) && w.version == V11 {
		return n.set("parameterRef", w.argumentName(e.Argument))
	}
	return n.set("argumentRef", w.argumentName(e.Argument))
}

// allContainers returns those of the sets, and those that commands hold.
func allContainers(db *mdb.Database) []*mdb.SequenceContainer {
	all := slices.Clone(db.Containers)
	for _, c := range db.Commands {
		if c.CommandContainer != nil {
			all = append(all, c.CommandContainer)
		}
	}
	return all
}
