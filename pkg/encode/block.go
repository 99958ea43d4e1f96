package encode

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A blockStep holds what a block gives to one of its commands.
type blockStep struct {
	assigned []Value
	names    map[string]string // the command's own name for each of the block's arguments
}

// block compiles a BlockMetaCommand. What a step leaves open is an argument of
// the block, with the step's number in front if another step has that name too.
func (k *compiler) block(from *mdb.BlockMetaCommand, commands map[*mdb.MetaCommand]*Command) *Command {
	c := &Command{Definition: &mdb.MetaCommand{Definition: from.Definition}, Steps: []*Command{}, set: k.Set}
	if from.Disabled {
		c.Fault = fmt.Errorf("a fault in the database has disabled it (%s)", from.Source)
		return c
	}
	if c.Fault = c.planSteps(from, commands); c.Fault != nil {
		k.problems.Addf(mdb.Warning, from.Source, "command", "%v", c.unusable())
	}
	return c
}

func (c *Command) planSteps(from *mdb.BlockMetaCommand, commands map[*mdb.MetaCommand]*Command) error {
	open, count := make([][]Argument, len(from.Steps)), map[string]int{}
	for i, step := range from.Steps {
		command := commands[step.MetaCommand]
		if command == nil {
			return fmt.Errorf("step %d is an abstract command", i+1)
		} else if command.Fault != nil {
			return fmt.Errorf("step %d: %w", i+1, command.unusable())
		}
		next := blockStep{names: map[string]string{}}
		for _, assignment := range step.ArgumentAssignments {
			next.assigned = append(next.assigned, Value{assignment.Name, assignment.Value})
		}
		for _, argument := range command.Arguments {
			if !slices.ContainsFunc(next.assigned, func(v Value) bool { return v.Name == argument.Name }) {
				open[i] = append(open[i], argument)
				count[argument.Name]++
			}
		}
		c.Steps, c.block = append(c.Steps, command), append(c.block, next)
	}
	for i := range open {
		for _, argument := range open[i] {
			own := argument.Name
			if count[own] > 1 {
				argument.Name = fmt.Sprintf("%d.%s", i+1, own)
			}
			c.Arguments, c.block[i].names[argument.Name] = append(c.Arguments, argument), own
		}
	}
	if len(c.Steps) == 0 {
		return errors.New("it has no steps")
	}
	return nil
}

func (c *Command) encodeBlock(values []Value, context Context) ([]*Packet, error) {
	var faults []error
	given := make([][]Value, len(c.Steps))
	for _, v := range values {
		step, own := c.stepOf(v.Name)
		if step >= 0 {
			given[step] = append(given[step], Value{own, v.Text})
		} else if len(faults) < maxFaults {
			faults = append(faults, c.unknownArgument(v.Name))
		}
	}
	var packets []*Packet
	for i, step := range c.Steps {
		encoded, err := step.Encode(slices.Concat(c.block[i].assigned, given[i]), context)
		if err != nil {
			faults = append(faults, fmt.Errorf("step %d, %w", i+1, err))
		}
		packets = append(packets, encoded...)
	}
	if len(faults) > 0 {
		return nil, refusal(c.Definition.Name, faults)
	}
	return packets, nil
}

// stepOf returns the step that takes a value, or -1, and its own name for it.
func (c *Command) stepOf(name string) (step int, own string) {
	for end := len(name); end > 0; end = strings.LastIndexAny(name[:end], ".[") {
		for i := range c.block {
			if own, ok := c.block[i].names[name[:end]]; ok {
				return i, own + name[end:]
			}
		}
	}
	return -1, ""
}
