package encode

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A use says how a command uses one of its arguments.
type use struct {
	placed      bool   // some entry holds it
	conditional bool   // every such entry may be left out
	counts      bool   // it gives the size of another
	assigned    string // as written
}

// A dynamicSize says that one argument's size follows from another's value.
type dynamicSize struct {
	of string
	by *mdb.DynamicValue
}

// A compiler holds what the commands of one database share.
type compiler struct {
	*Set
	types map[*mdb.DataType]error // those already looked at
}

func (k *compiler) command(from *mdb.MetaCommand) *Command {
	c := &Command{Definition: from, set: k.Set}
	if from.Disabled {
		c.Fault = fmt.Errorf("a fault in the database has disabled it (%s); \"perigee db check\" tells which", from.Source)
		return c
	}
	c.layout, c.arguments = from.Layout(), from.AllArguments()
	c.subjects, c.uses = map[string]subject{}, map[string]use{}
	c.restrictions, c.computed = map[string]restriction{}, map[string]uint64{}
	c.checks = map[*mdb.SequenceContainer][]*check{}
	if c.Fault = k.plan(c); c.Fault == nil {
		c.planHeader()
		c.describeArguments()
		c.Fault = c.checkAssignments()
	}
	if c.Fault != nil {
		k.problems.Addf(mdb.Warning, from.Source, "command", "%v", c.unusable())
	}
	return c
}

func (k *compiler) plan(c *Command) error {
	for _, a := range c.arguments {
		c.subjects[a.Name] = subject{
			name: a.Name, root: a.Name, of: a.Type,
			initial: initialNode(a.InitialValue, a.Type), typed: initialNode(a.Type.InitialValue, a.Type),
		}
	}
	for _, ancestor := range c.Definition.Lineage() {
		for _, assignment := range ancestor.ArgumentAssignments {
			s, ok := c.subjects[assignment.Name]
			if !ok {
				return fmt.Errorf("it assigns %s, which is not one of its arguments", assignment.Name)
			}
			var err error
			if s.stated, err = parseNode(assignment.Value, s.of); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			s.origin = Assigned
			c.subjects[s.name], c.uses[s.name] = s, use{assigned: assignment.Value}
		}
	}
	if len(c.layout) == 0 {
		return errors.New("it has no CommandContainer")
	}
	return k.containers(c, c.layout, false, map[*mdb.SequenceContainer]bool{})
}

func (k *compiler) containers(c *Command, chain []*mdb.SequenceContainer, conditional bool, seen map[*mdb.SequenceContainer]bool) error {
	for _, container := range chain {
		if wasConditional, ok := seen[container]; ok && (conditional || !wasConditional) {
			continue
		}
		seen[container] = conditional
		c.restrict(container.RestrictionCriteria)
		if err := c.planChecks(container); err != nil {
			return err
		}
		for _, entry := range container.Entries {
			optional := conditional || entry.IncludeCondition != nil || entry.Repeat != nil && !entry.Repeat.Count.IsFixed()
			var err error
			if entry.Kind == mdb.ContainerRefEntry && !entry.Disabled {
				err = k.containers(c, lineage(entry.Container), optional, seen)
			} else {
				err = k.entry(c, entry, optional)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (k *compiler) entry(c *Command, entry *mdb.Entry, conditional bool) error {
	if entry.Disabled {
		return fmt.Errorf("the entry at %s is disabled", entry.Source)
	}
	switch entry.Kind {
	case mdb.FixedValueEntry:
		return nil
	case mdb.ParameterRefEntry, mdb.ArrayParameterRefEntry:
		c.planHolders(entry.Parameter.Type)
		return k.usable(entry.Parameter.Type, false, 0)
	case mdb.ArgumentRefEntry, mdb.ArrayArgumentRefEntry:
	default:
		return fmt.Errorf("the %s at %s cannot be part of a command", entry.Kind, entry.Source)
	}
	s, ok := c.subjects[entry.Argument]
	if !ok {
		return fmt.Errorf("the entry at %s names %s, which is not one of its arguments", entry.Source, entry.Argument)
	} else if err := k.usable(s.of, true, 0); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	u := c.uses[s.name]
	u.placed, u.conditional = true, conditional && (u.conditional || !u.placed)
	c.uses[s.name] = u
	c.planHolders(s.of)
	c.planSize(s, entry)
	return nil
}

// usable returns why a type cannot be encoded, and reports what there is to know about it.
func (k *compiler) usable(of *mdb.DataType, isArgument bool, depth int) (err error) {
	if err, done := k.types[of]; done {
		return err
	} else if depth > maxDepth {
		return fmt.Errorf("the type %s is nested more than %d deep", of.Name, maxDepth)
	}
	defer func() { k.types[of] = err }()
	for _, member := range of.Members {
		err = cmp.Or(err, k.usable(member.Type, isArgument, depth+1))
	}
	if of.Kind == mdb.ArrayType {
		return k.usable(of.ElementType, isArgument, depth+1)
	} else if isComposite(of) {
		return err
	}
	t := k.scalar(of)
	if isArgument && t.calibrated() && !k.options.InvertCalibrators {
		k.problems.Addf(mdb.Warning, of.Source, "argument-calibrator",
			"the calibrator of %s runs from the engineering value to the raw one; if it was written the other way, set invert_calibrators", of.Name)
	}
	if t.number.Order == number.LittleEndian && t.number.Size%8 != 0 {
		k.problems.Addf(mdb.Warning, of.Source, "little-endian",
			"%s is little-endian and not whole bytes; it is written as in an x86 C struct, and tools differ", of.Name)
	}
	return t.fault
}

// restrict takes the values that criteria can only be met by.
func (c *Command) restrict(criteria *mdb.MatchCriteria) {
	if criteria == nil {
		return
	}
	for _, term := range criteria.All {
		c.restrict(term)
	}
	if test := criteria.Comparison; test != nil && test.Operator == mdb.Equal && test.Right == nil {
		s, err := c.newRun(Context{}).subjectOf(test.Left)
		if _, known := c.restrictions[s.name]; err == nil && !known {
			c.restrictions[s.name] = restriction{test.Value, test.Left.UseCalibratedValue}
		}
	}
}

func (c *Command) planChecks(of *mdb.SequenceContainer) error {
	if of.BinaryEncoding == nil || c.checks[of] != nil {
		return nil
	}
	for _, from := range of.BinaryEncoding.ErrorDetectCorrect {
		k, err := compileCheck(from, of.BinaryEncoding)
		if err != nil {
			return err
		}
		c.checks[of] = append(c.checks[of], k)
		c.planHolder(k)
	}
	return nil
}

func (c *Command) planHolders(of *mdb.DataType) {
	if !isComposite(of) {
		for _, k := range c.set.scalar(of).checks.elsewhere {
			c.planHolder(k)
		}
	}
}

func (c *Command) planHolder(k *check) {
	if k.Parameter == nil {
		return
	} else if s, err := c.newRun(Context{}).subjectOf(k.Parameter); err == nil {
		c.computed[s.name] = 0
	}
}

// planSize notes an argument whose size is another's value.
func (c *Command) planSize(s subject, entry *mdb.Entry) {
	var by *mdb.DynamicValue
	if dimensions := slices.Concat(entry.Dimensions, s.of.Dimensions); len(dimensions) > 0 {
		by = dimensions[0].EndingIndex.Dynamic
	} else if !isComposite(s.of) {
		if t := c.set.scalar(s.of); t.blob != nil && t.blob.buffer != nil && !isInteger(t.raw) {
			by = t.blob.buffer.Dynamic
		}
	}
	if by == nil || c.subjects[by.Ref.Argument].of == nil || len(by.Ref.Path) > 0 || by.Slope == 0 {
		return
	}
	u := c.uses[by.Ref.Argument]
	u.counts = true
	c.uses[by.Ref.Argument], c.sizes = u, append(c.sizes, dynamicSize{s.name, by})
}

// checkAssignments finds at load an assigned value that could never be sent.
func (c *Command) checkAssignments() error {
	for _, a := range c.arguments {
		s := c.subjects[a.Name]
		if s.origin != Assigned || isComposite(s.of) || s.of.Time != nil || c.set.scalar(s.of).calibrated() {
			continue // these may depend on other values
		}
		if _, err := c.newRun(Context{}).choose(s); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func (c *Command) describeArguments() {
	for _, a := range c.arguments {
		_, restricted := c.restrictions[a.Name]
		_, computed := c.computed[a.Name]
		if restricted || computed || c.subjects[a.Name].origin == Assigned {
			continue
		}
		argument := Argument{
			Name: a.Name, Description: cmp.Or(a.ShortDescription, a.LongDescription, a.Type.ShortDescription), Type: a.Type,
			Unit: number.UnitText(a.Type.Units, false), Allowed: c.set.allowed(a.Type, 0), Default: cmp.Or(a.InitialValue, a.Type.InitialValue),
		}
		if !isComposite(a.Type) {
			t := c.set.scalar(a.Type)
			if argument.Labels = t.labels(); t.checks.whole != nil {
				continue
			}
		}
		argument.Optional = argument.Default != nil || c.uses[a.Name].conditional || c.uses[a.Name].counts || hasDefaults(a.Type, 0)
		c.Arguments = append(c.Arguments, argument)
	}
}

// hasDefaults reports whether every part of a type has an initial value.
func hasDefaults(of *mdb.DataType, depth int) bool {
	switch {
	case of.InitialValue != nil || depth > maxDepth:
		return of.InitialValue != nil
	case of.Kind == mdb.ArrayType:
		return len(of.Dimensions) > 0 && hasDefaults(of.ElementType, depth+1)
	}
	for _, member := range of.Members {
		if member.InitialValue == nil && !hasDefaults(member.Type, depth+1) {
			return false
		}
	}
	return of.Kind == mdb.AggregateType
}
