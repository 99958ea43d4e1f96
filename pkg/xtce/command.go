package xtce

import (
	"bytes"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// readCommand reads a MetaCommand. All of it is one scope: a command that has
// lost a part must not be sent.
func readCommand(e element, c *mdb.MetaCommand, depth int) {
	c.Abstract = e.boolean("abstract", false)
	c.SystemName = e.child("SystemName").text()
	if base := e.child("BaseMetaCommand"); base.Exists() {
		c.BaseMetaCommand = modelOf[mdb.MetaCommand](base.readBase(commandClass, "metaCommandRef", depth))
		c.ArgumentAssignments = readAssignments(base.child("ArgumentAssignmentList"))
	}
	for list := range e.each("ArgumentList") {
		if c.Arguments != nil {
			list.warnf("irregular", "<ArgumentList> is repeated; the lists are joined")
		}
		for item := range list.each("Argument") {
			c.Arguments = append(c.Arguments, readArgument(item))
		}
	}
	if container := e.child("CommandContainer"); container.Exists() {
		readDescription(container, &c.CommandContainer.Description)
		readContainer(container, c.CommandContainer)
	}
	readSafeguards(e, c)
	readVerifiers(e.child("VerifierSet", "Verifiers"), c)
	readEffects(e, c)
}

func readArgument(e element) *mdb.Argument {
	a := &mdb.Argument{
		Source:       e.source(),
		Type:         modelOf[mdb.DataType](e.lookupPart(argumentTypeClass, "argumentTypeRef")),
		InitialValue: e.optionalStr("initialValue", nil),
	}
	if readDescription(e, &a.Description); a.Name == "" || len(a.Name) > maxNameLength {
		e.faultf("missing", "<Argument> needs a name of 1 to %d bytes", maxNameLength)
	}
	return a
}

func readAssignments(list element) (assignments []mdb.ArgumentAssignment) {
	for e := range list.each("ArgumentAssignment", "ArgumentRestriction", "Argument") {
		name, value := "argumentName", "argumentValue"
		if e.Name() == "Argument" { // a step of a block, before XTCE 1.2
			name, value = "name", "value"
		}
		e.need(name, value)
		assignments = append(assignments, mdb.ArgumentAssignment{Source: e.source(), Name: e.str(name, ""), Value: e.str(value, "")})
	}
	return assignments
}

func readBlock(e element, block *mdb.BlockMetaCommand) {
	list := e.needChild("MetaCommandStepList")
	list.needChild("MetaCommandStep")
	for step := range list.each("MetaCommandStep") {
		block.Steps = append(block.Steps, mdb.MetaCommandStep{
			Source:      step.source(),
			MetaCommand: modelOf[mdb.MetaCommand](step.lookup(commandClass, "metaCommandRef")),
			// The second is how the schema of XTCE 1.2 spells it.
			ArgumentAssignments: readAssignments(step.child("ArgumentAssignmentList", "ArgumentAssigmentList", "ArgumentList")),
		})
	}
}

// readCommandRefs reads the commands that a SpaceSystem lists but does not define.
func readCommandRefs(e element) {
	for side := range e.each("CommandMetaData") {
		for set := range side.each("MetaCommandSet") {
			for ref := range set.each("MetaCommandRef") {
				if c := modelOf[mdb.MetaCommand](ref.follow(commandClass, ref.text())); c != nil {
					e.system.model.CommandRefs = append(e.system.model.CommandRefs, c)
				}
			}
		}
	}
}

// declareCommandContainer makes a command's container, and enters the command
// under the container's name. Such names often repeat, and that matters only
// to a reference.
func declareCommandContainer(def *definition, c *mdb.MetaCommand) {
	e := element{def.node, &def.scope}.child("CommandContainer")
	if !e.Exists() {
		return
	}
	name := e.str("name", "")
	c.CommandContainer = &mdb.SequenceContainer{Definition: mdb.Definition{
		Description:   mdb.Description{Name: name},
		QualifiedName: c.System.QualifiedName + "/" + name, System: c.System, Source: e.source(), InCommandMetaData: true,
	}}
	names := def.system.namesOf(commandContainerClass)
	if first := names[name]; first != nil {
		e.doc.sharedContainerNames[first] = true
	} else if name != "" {
		names[name] = def
	}
}

// containerPart follows a reference to a container that is inherited or contained.
func (e element) containerPart() *mdb.SequenceContainer {
	if e.what != commandClass {
		return modelOf[mdb.SequenceContainer](e.lookupPart(containerClass, "containerRef"))
	}
	ref, ok := e.reference("containerRef")
	if !ok {
		return nil
	}
	def := e.findCommandContainer(ref)
	if def == nil {
		e.unresolved(containerClass, ref)
		return nil
	}
	e.leanOn(&def.scope)
	e.parts = &link{&def.scope, e.parts}
	if owner, ok := def.model.(*mdb.MetaCommand); ok {
		return owner.CommandContainer
	}
	return modelOf[mdb.SequenceContainer](def)
}

// findCommandContainer returns the definition of a container, or of the
// command that holds it. That of a base command comes first.
func (e element) findCommandContainer(ref string) *definition {
	self := e.doc.commands[e.owner]
	held, free := e.system.find(commandContainerClass, ref), e.system.find(containerClass, ref)
	slash := strings.LastIndex(ref, "/")
	base := modelOf[mdb.MetaCommand](self).BaseMetaCommand
	for depth := 0; base != nil && depth < maxNesting; base, depth = base.BaseMetaCommand, depth+1 {
		if c := base.CommandContainer; c != nil && (c.Name == ref || c.Name == ref[slash+1:] && held != nil && held.system.model == c.System) {
			return e.doc.commands[&base.Definition]
		}
	}
	switch {
	case free != nil && (held == nil || held == self || len(free.system.model.QualifiedName) > len(held.system.model.QualifiedName)):
		return free
	case held != nil:
		if e.doc.sharedContainerNames[held] {
			e.faultf("duplicate", "container %q is ambiguous, since several commands give theirs that name", ref)
		}
		return held
	case slash > 0: // as Command/Container
		owner := e.system.find(commandClass, ref[:slash])
		if c := modelOf[mdb.MetaCommand](owner); c != nil && c.CommandContainer != nil && c.CommandContainer.Name == ref[slash+1:] {
			return owner
		}
	}
	return nil
}

// readCommandEntry reads what only the entries of a command have.
func readCommandEntry(e element, entry *mdb.Entry) {
	if entry.Kind == mdb.FixedValueEntry {
		readFixedValue(e, entry)
		return
	}
	attr := "argumentRef"
	if _, ok := e.attr(attr); !ok {
		if _, ok := e.attr("parameterRef"); ok { // XTCE 1.1
			attr = "parameterRef"
		}
	}
	if name, ok := e.reference(attr); ok {
		entry.Argument = strings.Clone(name)
		e.useArgument(argumentUse{at: entry.Source, entry: entry})
	}
}

func readFixedValue(e element, entry *mdb.Entry) {
	e.need("binaryValue")
	text, _ := e.attr("binaryValue")
	written := e.toBytes("binaryValue", text)
	entry.SizeInBits = e.integer("sizeInBits", 8*len(written), 1)
	if entry.SizeInBits < 1 || entry.SizeInBits > maxOccurrences {
		e.faultf("limit", "<FixedValueEntry> must have from 1 to %d bits", maxOccurrences)
		return
	}
	value := make([]byte, (entry.SizeInBits+7)/8)
	kept := min(len(written), len(value))
	copy(value[len(value)-kept:], written[len(written)-kept:])
	value[0] &= 0xFF >> (8*len(value) - entry.SizeInBits)
	entry.BinaryValue = value
	if !bytes.Equal(bytes.TrimLeft(written, "\x00"), bytes.TrimLeft(value, "\x00")) {
		e.warnf("irregular", "the fixed value %.30X does not fit in %d bits, so its first bits are dropped and it is sent as %.30X", written, entry.SizeInBits, value)
	}
}
