package xtce

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// checkCommands holds each command against all that it inherits and contains.
// It runs once faults have spread, so what is not disabled is complete.
func (l *loader) checkCommands() {
	for _, def := range l.definitions {
		if c, ok := def.model.(*mdb.MetaCommand); ok && !c.Disabled {
			l.checkCommand(&def.scope, c)
		}
	}
	l.spreadFaults()
	for _, def := range l.definitions {
		if block, ok := def.model.(*mdb.BlockMetaCommand); ok && !block.Disabled {
			checkBlock(&def.scope, block)
		}
	}
	for _, c := range l.db.Commands {
		if c.CommandContainer != nil {
			c.CommandContainer.Disabled = c.Disabled
		}
	}
}

func (l *loader) checkCommand(s *scope, c *mdb.MetaCommand) {
	known := argumentsOf(s, c)
	for _, a := range c.Arguments {
		if first := known.byName[a.Name]; first != a {
			s.fault(a.Source, "duplicate", "duplicate argument %q: it is already defined at %s", a.Name, first.Source)
		}
	}
	c.ArgumentAssignments = known.checkAssignments(c.ArgumentAssignments, c.BaseMetaCommand)
	switch first, err := l.db.Predecessor(c); {
	case err != nil:
		s.fault(c.Source, "value", "%v", err)
	case first == nil:
	case first.Disabled:
		s.fault(c.Source, "disabled", "its predecessor %s cannot be used", first.QualifiedName)
	default:
		s.leanOn(&l.commands[&first.Definition].scope)
	}
	if c.Abstract {
		return // those that inherit from it may have what it lacks
	}
	l.checkParts(known, s, map[*scope]bool{})
}

func argumentsOf(s *scope, c *mdb.MetaCommand) arguments {
	known := arguments{scope: s, byName: map[string]*mdb.Argument{}}
	for _, a := range slices.Backward(c.AllArguments()) {
		known.byName[a.Name] = a
	}
	return known
}

// checkAssignments returns the assignments without those that only repeat an earlier one.
func (a arguments) checkAssignments(own []mdb.ArgumentAssignment, base *mdb.MetaCommand) (kept []mdb.ArgumentAssignment) {
	fixed := map[string]mdb.ArgumentAssignment{}
	for _, ancestor := range base.Lineage() {
		for _, assignment := range ancestor.ArgumentAssignments {
			fixed[assignment.Name] = assignment
		}
	}
	for _, assignment := range own {
		a.find(assignment.Source, assignment.Name)
		switch first, again := fixed[assignment.Name]; {
		case !again:
			fixed[assignment.Name] = assignment
			kept = append(kept, assignment)
		case first.Value == assignment.Value:
			a.doc.report(mdb.Warning, assignment.Source, "duplicate", "argument %s is already assigned that value at %s", assignment.Name, first.Source)
		default:
			a.fault(assignment.Source, "value", "argument %s is already assigned %q at %s, which cannot be overridden", assignment.Name, first.Value, first.Source)
		}
	}
	return kept
}

// checkParts visits the commands, containers and types that a command is made of.
func (l *loader) checkParts(command arguments, part *scope, seen map[*scope]bool) {
	if seen[part] || *command.disabled {
		return
	}
	seen[part] = true
	for _, use := range l.argumentUses[part] {
		command.check(use)
	}
	command.members = append(slices.Clip(command.members), l.argumentMembers[part]...)
	for at := part.parts; at != nil; at = at.next {
		l.checkParts(command, at.scope, seen)
	}
}

func checkBlock(s *scope, block *mdb.BlockMetaCommand) {
	if other := s.system.names[commandClass][block.Name]; other != nil {
		s.fault(block.Source, "duplicate", "a command of that name is defined at %s, and that definition is used", other.source())
	}
	for i := range block.Steps {
		step := &block.Steps[i]
		if step.MetaCommand.Abstract {
			s.fault(step.Source, "value", "command %s is abstract, and cannot be sent", step.MetaCommand.QualifiedName)
		}
		step.ArgumentAssignments = argumentsOf(s, step.MetaCommand).checkAssignments(step.ArgumentAssignments, step.MetaCommand)
	}
}

// checkCommandContainers disables each command that lays out a container with
// a disabled entry. A telemetry packet can do without its tail, but a command cannot.
func (l *loader) checkCommandContainers() {
	faulty := map[*mdb.SequenceContainer]*mdb.Entry{}
	for _, def := range l.definitions {
		if c, ok := def.model.(*mdb.MetaCommand); ok && !c.Disabled {
			if entry := findDisabledEntry(c.CommandContainer, faulty); entry != nil {
				def.fault(c.Source, "disabled", "the entry at %s cannot be used", entry.Source)
			}
		}
	}
	l.spreadFaults()
}

func findDisabledEntry(c *mdb.SequenceContainer, known map[*mdb.SequenceContainer]*mdb.Entry) *mdb.Entry {
	found, seen := known[c]
	if c == nil || seen {
		return found
	}
	found = findDisabledEntry(c.BaseContainer, known)
	for _, entry := range c.Entries {
		switch {
		case found != nil:
		case entry.Disabled:
			found = entry
		default:
			found = findDisabledEntry(entry.Container, known)
		}
	}
	known[c] = found
	return found
}
