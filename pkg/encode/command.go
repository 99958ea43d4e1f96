package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/suggest"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Command is a MetaCommand that is not abstract, or a BlockMetaCommand.
type Command struct {
	// Definition, for a block, holds only its name and description.
	Definition *mdb.MetaCommand
	// Arguments are those that a user can set, in order, the parent's first.
	Arguments []Argument
	// Steps are the commands of a block.
	Steps []*Command
	// Fault says why the command cannot be encoded. It is nil if it can.
	Fault error

	set          *Set
	block        []blockStep
	layout       []*mdb.SequenceContainer
	arguments    []*mdb.Argument
	subjects     map[string]subject // the arguments, by name
	uses         map[string]use
	sizes        []dynamicSize
	restrictions map[string]restriction // by subject
	computed     map[string]uint64      // by subject: its raw value until it is filled in
	checks       map[*mdb.SequenceContainer][]*check
	header       headerPlan
}

// Argument describes a value that a user can set.
type Argument struct {
	Name        string
	Description string
	Type        *mdb.DataType
	Unit        string
	Allowed     string   // in words, such as "0 to 255"
	Labels      []string // of an enumeration or a boolean
	Default     *string  // the initial value, if there is one
	// Optional says that it may be left out: it has a default, it only counts
	// another argument, or a condition may leave it out.
	Optional bool
}

// Encode returns the command's packet or, for a block, one for each step. Its
// error lists every argument that is at fault. A name may end in members and
// indexes, as in a.b[2], to set a part of an argument.
func (c *Command) Encode(values []Value, context Context) ([]*Packet, error) {
	if c.Fault != nil {
		return nil, c.unusable()
	} else if c.Steps != nil {
		return c.encodeBlock(values, context)
	}
	r := c.newRun(context)
	for _, v := range values {
		if err := r.state(v); err != nil && len(r.faults) < maxFaults-1 {
			r.faults = append(r.faults, err)
		}
	}
	r.inferSizes()
	packet, err := r.build()
	if err != nil {
		return nil, err
	}
	packet.given = slices.Clone(values)
	return []*Packet{packet}, nil
}

func (c *Command) unusable() error {
	return fmt.Errorf("%s cannot be sent: %w", c.Definition.Name, c.Fault)
}

// state takes one of the user's values.
func (r *run) state(v Value) error {
	name, path := r.command.split(v.Name)
	s, ok := r.command.subjects[name]
	if !ok {
		return r.command.unknownArgument(v.Name)
	}
	if restricted, ok := r.command.restrictions[name]; ok || s.origin == Assigned {
		return fmt.Errorf("%s is fixed at %s by the database, and cannot be set", name, cmp.Or(r.command.uses[name].assigned, restricted.text))
	}
	stated := statement{r.stated[name].value, Given}
	if err := state(&stated.value, s.of, 0, path, v.Text); err != nil {
		r.missing = append(r.missing, name)
		return fmt.Errorf("%.80s: %w", v.Name, err)
	}
	r.stated[name] = stated
	return nil
}

// split parts an argument's name from a path into it. The name itself may hold
// dots, and may be in another case if that is unambiguous.
func (c *Command) split(text string) (name, path string) {
	for end := len(text); end > 0; end = strings.LastIndexAny(text[:end], ".[") {
		if _, ok := c.subjects[text[:end]]; ok {
			return text[:end], text[end:]
		}
		var alike []string
		for _, argument := range c.arguments {
			if strings.EqualFold(argument.Name, text[:end]) {
				alike = append(alike, argument.Name)
			}
		}
		if len(alike) == 1 {
			return alike[0], text[end:]
		}
	}
	return "", ""
}

func (c *Command) unknownArgument(name string) error {
	if len(c.Arguments) == 0 {
		return fmt.Errorf("it takes no arguments, and was given %.60q", name)
	}
	names := make([]string, len(c.Arguments))
	for i, argument := range c.Arguments {
		names[i] = argument.Name
	}
	return fmt.Errorf("it has no argument %.60q, only %s%s", name, list(names), suggest.Hint(name, slices.Values(names)))
}
