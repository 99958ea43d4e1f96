package meaning

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// command adds all that a command inherits too, so that a change in a base
// shows in each command that it alters.
func (r *Reader) command(f *facts, c *mdb.MetaCommand) {
	if c.Abstract {
		f.add(AspectDefinition, "abstract", "true")
	}
	f.add(AspectDefinition, "base command", text(c.BaseMetaCommand))
	f.add(AspectDescription, "system name", c.SystemName)
	if handling, err := c.Handling(); err == nil {
		f.rest(AspectSafeguard, "", &handling)
	}
	lineage := c.Lineage()
	for i, ancestor := range lineage {
		from := ""
		if ancestor != c {
			from = ancestor.Name + ": "
		}
		f.safeguards(from, notReplaced(*ancestor, lineage[i+1:]))
	}
	r.arguments(f, c)
	for _, container := range c.Layout() {
		f.add(AspectCriteria, "header values", text(container.RestrictionCriteria))
		f.add(AspectEncoding, "container encoding", text(container.BinaryEncoding))
	}
	fields, _ := r.commandLayout(c)
	for _, field := range fields {
		f.add(AspectLayout, field.Name, field.String())
	}
}

// notReplaced leaves out the parts of c that its heirs state anew.
func notReplaced(c mdb.MetaCommand, heirs []*mdb.MetaCommand) *mdb.MetaCommand {
	for _, heir := range heirs {
		if heir.DefaultSignificance != nil {
			c.DefaultSignificance = nil
		}
		if heir.Interlock != nil {
			c.Interlock = nil
		}
		c.Verifiers = slices.DeleteFunc(slices.Clone(c.Verifiers), func(old *mdb.CommandVerifier) bool {
			return old.Stage != mdb.Complete && old.Stage != mdb.Executing && // these add up
				slices.ContainsFunc(heir.Verifiers, func(own *mdb.CommandVerifier) bool { return own.Stage == old.Stage })
		})
	}
	return &c
}

func (f *facts) safeguards(from string, c *mdb.MetaCommand) {
	for _, constraint := range sortedByText(c.TransmissionConstraints) {
		f.add(AspectSafeguard, from+"constraint", joined(text(constraint.Match), others(constraint, "Match")))
	}
	f.add(AspectSafeguard, from+"significance", text(c.DefaultSignificance))
	for _, s := range c.ContextSignificances {
		f.add(AspectSafeguard, from+"context significance", text(s.Significance)+" if "+text(s.ContextMatch))
	}
	if c.Interlock != nil {
		f.add(AspectSafeguard, from+"interlock", others(c.Interlock))
	}
	for _, v := range c.Verifiers {
		f.add(AspectVerifier, from+spaced(string(v.Stage))+" verifier", joined(text(v.Match), others(v, "Stage", "Match", "Window"), others(&v.Window)))
	}
	for _, set := range c.ParametersToSet {
		f.add(AspectEffect, from+"sets "+text(set.Ref), others(set, "Ref"))
	}
	for _, suspension := range c.AlarmSuspensions {
		f.add(AspectEffect, from+"suspends the alarms of "+text(suspension.Ref), others(suspension, "Ref"))
	}
}

func (r *Reader) arguments(f *facts, c *mdb.MetaCommand) {
	assigned := assignedValues(c)
	var open []string
	for _, a := range c.AllArguments() {
		var own facts
		own.describe("", a.Description)
		if value, ok := assigned[a.Name]; ok {
			own.add(AspectDefinition, "is assigned", literal(a.Type, true, value))
		} else if open = append(open, a.Name); a.InitialValue != nil {
			own.add(AspectDefinition, "initial value", literal(a.Type, true, *a.InitialValue))
		}
		f.part("argument "+a.Name, own)
		f.part("argument "+a.Name, r.factsOfType(a.Type))
	}
	f.add(AspectDefinition, "arguments to give", joined(open...)) // command files depend on their order
}

func (f *facts) block(b *mdb.BlockMetaCommand) {
	for _, step := range b.Steps {
		f.add(AspectDefinition, "step", joined(text(step.MetaCommand), text(sortedByText(step.ArgumentAssignments))))
	}
}

// commandLayout places a command's fields. Its size is in bits, or Variable.
func (r *Reader) commandLayout(c *mdb.MetaCommand) (fields []Field, size int64) {
	if c.Disabled {
		return nil, Variable
	}
	b := binder{c, map[*mdb.SequenceContainer]*mdb.SequenceContainer{}}
	var last *mdb.SequenceContainer
	for _, container := range c.Layout() {
		next := *b.bind(container)
		next.BaseContainer, last = last, &next
	}
	if last == nil {
		return nil, 0
	}
	return r.Layout(last)
}

// binder copies containers with a parameter in place of each of a command's
// arguments, so that they are laid out as those of telemetry are.
type binder struct {
	command *mdb.MetaCommand
	bound   map[*mdb.SequenceContainer]*mdb.SequenceContainer
}

func (b binder) bind(c *mdb.SequenceContainer) *mdb.SequenceContainer {
	if c == nil || b.bound[c] != nil {
		return b.bound[c]
	}
	bound := *c
	bound.BaseContainer, bound.Entries = b.bind(c.BaseContainer), slices.Clone(c.Entries)
	for i, written := range c.Entries {
		entry := *written
		entry.Container = b.bind(entry.Container)
		if a := b.command.Argument(entry.Argument); a != nil { // an abstract command may lack it
			entry.Kind, entry.Argument = mdb.ParameterRefEntry, ""
			entry.Parameter = &mdb.Parameter{Definition: mdb.Definition{QualifiedName: a.Name}, Type: a.Type}
		}
		bound.Entries[i] = &entry
	}
	b.bound[c] = &bound
	return &bound
}

// CommandSummary is a command or a block at a glance.
type CommandSummary struct {
	Name string `json:"name"`
	// Bits counts the inherited entries too. It may be Variable.
	Bits int64 `json:"bits"`
	// Arguments are those that no assignment fixes.
	Arguments   []string `json:"arguments,omitempty"`
	Block       bool     `json:"block,omitempty"`
	Abstract    bool     `json:"abstract,omitempty"`
	Disabled    bool     `json:"disabled,omitempty"`
	Description string   `json:"description,omitempty"`
}

func (r *Reader) commandSummaries() (list []CommandSummary) {
	for _, c := range r.db.Commands {
		s := CommandSummary{Name: c.QualifiedName, Abstract: c.Abstract, Disabled: c.Disabled, Description: oneLine(c.ShortDescription)}
		_, s.Bits = r.commandLayout(c)
		assigned := assignedValues(c)
		for _, a := range c.AllArguments() {
			if _, ok := assigned[a.Name]; !ok {
				s.Arguments = append(s.Arguments, a.Name)
			}
		}
		list = append(list, s)
	}
	for _, b := range r.db.BlockCommands {
		list = append(list, CommandSummary{Name: b.QualifiedName, Bits: Variable, Block: true, Disabled: b.Disabled, Description: oneLine(b.ShortDescription)})
	}
	return list
}

func assignedValues(c *mdb.MetaCommand) map[string]string {
	assigned := map[string]string{}
	for _, ancestor := range c.Lineage() {
		for _, a := range ancestor.ArgumentAssignments {
			assigned[a.Name] = a.Value
		}
	}
	return assigned
}
