package decode

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// algorithmCompiler is the part of a compiler for algorithms and local parameters.
type algorithmCompiler struct {
	marks map[*mdb.SequenceContainer]*containerMark
	// ground holds the parameters whose values are made on the ground, and so have no encoding.
	ground map[*mdb.Parameter]bool
	bare   map[*mdb.DataType]*mdb.DataType
}

func isLocal(p *mdb.Parameter) bool { return p.DataSource == mdb.Local || p.DataSource == mdb.Ground }

// prepareAlgorithms finds what types and containers need to know of algorithms.
func (c *compiler) prepareAlgorithms() {
	c.marks, c.ground, c.bare = map[*mdb.SequenceContainer]*containerMark{}, map[*mdb.Parameter]bool{}, map[*mdb.DataType]*mdb.DataType{}
	for _, p := range c.db.Parameters {
		if isLocal(p) || p.DataSource == mdb.Constant {
			c.ground[p] = true
		}
	}
	var encoded []*mdb.Parameter
	for _, a := range c.db.Algorithms {
		if a.Disabled {
			continue
		}
		for _, container := range triggerContainers(a) {
			c.markOf(container)
		}
		for _, output := range a.Outputs {
			if c.ground[output.Ref.Parameter] = true; givesRaw(a, output) {
				encoded = append(encoded, output.Ref.Parameter)
			}
		}
	}
	for _, p := range encoded {
		delete(c.ground, p)
	}
	for _, container := range c.db.Containers {
		if !carriesTelemetry(container) {
			continue
		}
		c.readChannels(container)
		for _, entry := range container.Entries {
			delete(c.ground, entry.Parameter)
		}
	}
}

func (c *compiler) markOf(container *mdb.SequenceContainer) *containerMark {
	if c.marks[container] == nil {
		c.marks[container] = &containerMark{}
	}
	return c.marks[container]
}

// typeOf returns a field's type. A value that is made on the ground is an
// engineering value, which an encoding meant for packets must not cut or calibrate.
func (c *compiler) typeOf(id int) *mdb.DataType {
	leaf := &c.table.Leaves[id]
	if leaf.Type.Encoding == nil || !c.ground[leaf.Parameter] {
		return leaf.Type
	}
	if c.bare[leaf.Type] == nil {
		bare := *leaf.Type
		if bare.ValidRange != nil && !bare.ValidRange.AppliesToCalibrated && calibrate.Has(bare.Encoding) {
			bare.ValidRange = nil
		}
		bare.Encoding = nil
		c.bare[leaf.Type] = &bare
	}
	return c.bare[leaf.Type]
}

func triggerContainers(a *mdb.Algorithm) (containers []*mdb.SequenceContainer) {
	if a.TriggerContainer != nil {
		containers = append(containers, a.TriggerContainer)
	}
	if a.Triggers != nil {
		containers = append(containers, a.Triggers.OnContainerUpdate...)
	}
	return containers
}

// A draft is an algorithm that has no place in the order yet.
type draft struct {
	*algorithm
	reads    []*mdb.ParameterInstanceRef
	triggers []record.Selection
	periods  []time.Duration
}

func (c *compiler) compileAlgorithms() {
	var drafts []*draft
	for _, from := range c.db.Algorithms {
		if from.Disabled {
			continue
		}
		if a, err := c.draft(from); err != nil {
			c.warnf(from.Source, problemKind(err), "the algorithm %s does not run: %v", from.Name, err)
		} else {
			drafts = append(drafts, a)
		}
	}
	if len(drafts) > 0 {
		c.plan.onField = make([][]fieldTrigger, len(c.byField))
	}
	for number, a := range c.order(drafts) {
		c.plan.algorithms = append(c.plan.algorithms, a.algorithm)
		for _, on := range a.triggers {
			c.plan.onField[on.ID] = append(c.plan.onField[on.ID], fieldTrigger{on, number})
		}
		for _, period := range a.periods {
			c.plan.onPeriod = append(c.plan.onPeriod, periodTrigger{period, number})
		}
		for _, container := range triggerContainers(a.from) {
			c.marks[container].algorithms = append(c.marks[container].algorithms, number)
		}
	}
	c.compileLocals()
	c.compileFrame()
	c.plan.criteria = c.conditions.Scripts
}

func (c *compiler) draft(from *mdb.Algorithm) (*draft, error) {
	a := &draft{algorithm: &algorithm{from: from}}
	compileBody := c.compileScript
	if from.MathOperation != nil {
		compileBody = c.compileMath
	}
	if err := compileBody(a); err != nil {
		return nil, err
	}
	if len(from.Outputs) == 0 {
		return nil, errors.New("it has no output")
	}
	for _, output := range from.Outputs {
		p := output.Ref.Parameter
		if p.DataSource == mdb.Constant {
			return nil, fmt.Errorf("its output %s is a constant", p.Name)
		}
		whole, err := newPart(c.table, output.Ref)
		if err != nil {
			return nil, err
		}
		for leaf := range whole.leaves {
			leaf.target = newTarget(c.plan.dict, leaf.Selection, c.byField[leaf.ID])
			c.unlinked = append(c.unlinked, leaf.target)
			if !leaf.target.takesValue() && !givesRaw(from, output) {
				return nil, fmt.Errorf("its output %s is also in a container, and no raw value follows from a calibrated one", p.Name)
			}
		}
		if a.math != nil && (whole.target == nil || whole.target.hasBytes()) {
			return nil, fmt.Errorf("its output %s is not a number", p.Name)
		}
		a.outputs = append(a.outputs, whole)
	}
	return a, c.compileTriggers(a)
}

func (c *compiler) compileMath(a *draft) (err error) {
	for _, step := range a.from.MathOperation {
		if step.This {
			return errors.New("ThisParameterOperand has a meaning only in a calibrator")
		}
		if step.Parameter == nil {
			continue
		}
		operand, err := c.conditions.Operand(step.Parameter)
		if err != nil {
			return err
		}
		a.reads, a.operands = append(a.reads, step.Parameter), append(a.operands, operand.Cell)
	}
	a.math, err = calibrate.NewMath(a.from.MathOperation, c.conditions)
	return err
}

func (c *compiler) compileTriggers(a *draft) error {
	var refs []*mdb.ParameterInstanceRef
	if set := a.from.Triggers; set != nil {
		refs = set.OnParameterUpdate
		for _, seconds := range set.OnPeriodicRate {
			if !(seconds >= 1e-9 && seconds <= 1e9) {
				return fmt.Errorf("its period is %v s, and must be from 1e-9 to 1e9", seconds)
			}
			a.periods = append(a.periods, time.Duration(math.Round(seconds*1e9)))
		}
		if set.TriggerRate > 0 {
			a.interval = time.Second / time.Duration(set.TriggerRate)
		}
	}
	if len(refs)+len(a.periods)+len(triggerContainers(a.from)) == 0 {
		refs = slices.DeleteFunc(slices.Clone(a.reads), func(ref *mdb.ParameterInstanceRef) bool {
			return slices.ContainsFunc(a.from.Outputs, func(output mdb.AlgorithmParameter) bool {
				return output.Ref.Parameter == ref.Parameter && slices.Equal(output.Ref.Path, ref.Path)
			})
		})
		if len(refs) == 0 {
			return errors.New("it has no trigger, and no input to serve as one")
		}
	}
	for _, ref := range refs {
		selections, err := selectAll(c.table, ref)
		if err != nil {
			return err
		}
		a.triggers = append(a.triggers, selections...)
	}
	return nil
}
