package mdb

import "slices"

// MetaCommand is the definition of a command. Its fields hold what it states
// itself; its methods add what it inherits.
//
// Entries, assignments and references name an argument rather than point to
// it, because one container or type can serve many commands. In a command that
// is neither Abstract nor Disabled, Argument finds every such name.
type MetaCommand struct {
	Definition
	Abstract   bool
	SystemName string

	BaseMetaCommand *MetaCommand
	// ArgumentAssignments fix inherited arguments. None is fixed twice in a Lineage.
	ArgumentAssignments []ArgumentAssignment
	Arguments           []*Argument
	// CommandContainer may be nil. It is not among the Containers of its
	// SpaceSystem or of the Database.
	CommandContainer *SequenceContainer

	TransmissionConstraints []*TransmissionConstraint
	DefaultSignificance     *Significance
	ContextSignificances    []ContextSignificance // the first that matches wins
	Interlock               *Interlock
	Verifiers               []*CommandVerifier // in the order of their stages
	ParametersToSet         []*ParameterToSet
	AlarmSuspensions        []*ParameterToSuspendAlarmsOn
}

// Argument is a value that a command takes.
type Argument struct {
	Description
	Source       Source
	Type         *DataType
	InitialValue *string // as written
}

// ArgumentAssignment gives an argument a value.
type ArgumentAssignment struct {
	Source Source
	Name   string
	Value  string // an engineering value, as written
}

// BlockMetaCommand is a list of commands that are sent in order.
type BlockMetaCommand struct {
	Definition
	Steps []MetaCommandStep
}

// MetaCommandStep is one command of a block, with values for its arguments.
type MetaCommandStep struct {
	Source              Source
	MetaCommand         *MetaCommand
	ArgumentAssignments []ArgumentAssignment
}

// Lineage returns the commands that c inherits from, the farthest first, and then c.
func (c *MetaCommand) Lineage() []*MetaCommand {
	var lineage []*MetaCommand
	// Disabled commands may form a cycle.
	for ; c != nil && !slices.Contains(lineage, c); c = c.BaseMetaCommand {
		lineage = append(lineage, c)
	}
	slices.Reverse(lineage)
	return lineage
}

// AllArguments returns the inherited arguments, and then the command's own.
// Their names differ.
func (c *MetaCommand) AllArguments() []*Argument {
	var all []*Argument
	for _, ancestor := range c.Lineage() {
		all = append(all, ancestor.Arguments...)
	}
	return all
}

// Argument returns the own or inherited argument of that name, or nil.
func (c *MetaCommand) Argument(name string) *Argument {
	for _, a := range c.AllArguments() {
		if a.Name == name {
			return a
		}
	}
	return nil
}

// Layout returns the containers whose entries make up the command, in the order
// in which they are laid out; their bases are among them. A CommandContainer
// that names no BaseContainer follows that of the nearest base command.
func (c *MetaCommand) Layout() []*SequenceContainer {
	var layout []*SequenceContainer
	for _, ancestor := range slices.Backward(c.Lineage()) {
		own := ancestor.CommandContainer
		if own == nil || len(layout) > 0 && !c.ownsContainer(layout[len(layout)-1]) {
			continue
		}
		if len(layout) > 0 && slices.ContainsFunc(ancestor.Lineage(), func(a *MetaCommand) bool { return slices.Contains(layout, a.CommandContainer) }) {
			continue // reached, or passed over, through a BaseContainer
		}
		for ; own != nil && !slices.Contains(layout, own); own = own.BaseContainer {
			layout = append(layout, own)
		}
	}
	slices.Reverse(layout)
	return layout
}

func (c *MetaCommand) ownsContainer(container *SequenceContainer) bool {
	return slices.ContainsFunc(c.Lineage(), func(a *MetaCommand) bool { return a.CommandContainer == container })
}
