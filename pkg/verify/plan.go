package verify

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A stage is a place in stages.
type stage int

var stages = []mdb.VerifierStage{
	mdb.Release, mdb.TransferredToRange, mdb.SentFromRange, mdb.Received, mdb.Accepted, mdb.Queued, mdb.Executing, mdb.Complete, mdb.Failed,
}

const (
	release stage = iota
	_
	_
	received
	accepted
	queued
	executing
	complete
	failed
)

func stageOf(name mdb.VerifierStage, otherwise stage) stage {
	if at := slices.Index(stages, name); at >= 0 {
		return stage(at)
	}
	return otherwise
}

func (s stage) String() string { return string(stages[s]) }

// A plan is a command's rules, with all that it inherits.
type plan struct {
	fault        error
	handling     mdb.Handling
	predecessor  *mdb.MetaCommand
	constraints  []constraint
	significance *mdb.Significance
	contexts     []significanceContext
	interlock    *mdb.Interlock
	verifiers    []*verifier // in the order of their stages
	effects      []*effect
}

type constraint struct {
	*mdb.TransmissionConstraint
	applies, match *test
}

type significanceContext struct {
	match        *test
	significance *mdb.Significance
}

// A verifier has one of match, script, containers and change, unless it is a counter's.
type verifier struct {
	*mdb.CommandVerifier
	stage      stage
	applies    *test
	match      *test
	script     *algorithm
	containers map[string]bool
	change     *value
	// start and stop are set for CheckWindowAlgorithms.
	start, stop       *algorithm
	percent, returned *value
}

var errNoParameter = errors.New("it reads no parameter, so no telemetry could decide it")

// A compiler compiles one command's rules.
type compiler struct {
	rules   *Rules
	command *mdb.MetaCommand
	depths  map[string]int
	// at is the place of the rule in hand.
	at mdb.Source
}

func (c *compiler) plan() (p *plan, err error) {
	p = &plan{}
	if p.handling, err = c.command.Handling(); err != nil {
		return nil, err
	}
	if p.predecessor, err = c.rules.db.Predecessor(c.command); err != nil {
		return nil, err
	}
	var contexts []mdb.ContextSignificance
	var verifiers []*mdb.CommandVerifier
	for _, ancestor := range c.command.Lineage() {
		p.significance, p.interlock = cmp.Or(ancestor.DefaultSignificance, p.significance), cmp.Or(ancestor.Interlock, p.interlock)
		contexts = slices.Concat(ancestor.ContextSignificances, contexts)
		// VerifierSetType: those of two stages add to the base's, and the rest replace it.
		verifiers = append(slices.DeleteFunc(verifiers, func(old *mdb.CommandVerifier) bool {
			return old.Stage != mdb.Complete && old.Stage != mdb.Executing &&
				slices.ContainsFunc(ancestor.Verifiers, func(own *mdb.CommandVerifier) bool { return own.Stage == old.Stage })
		}), ancestor.Verifiers...)
		if err := cmp.Or(c.constraints(p, ancestor), c.effects(p, ancestor)); err != nil {
			return nil, err
		}
	}
	for _, context := range contexts {
		match, err := c.test(context.ContextMatch)
		if err != nil {
			return nil, fmt.Errorf("a ContextSignificance: %w", err)
		}
		p.contexts = append(p.contexts, significanceContext{match, context.Significance})
	}
	for _, from := range verifiers {
		v, err := c.verifier(from)
		if err != nil {
			c.at = from.Source
			return nil, fmt.Errorf("its %s verifier: %w", from.Stage, err)
		}
		p.verifiers = append(p.verifiers, v)
	}
	slices.SortStableFunc(p.verifiers, func(a, b *verifier) int { return cmp.Compare(a.stage, b.stage) })
	return p, nil
}

func (c *compiler) constraints(p *plan, of *mdb.MetaCommand) error {
	for _, from := range of.TransmissionConstraints {
		applies, appliesErr := c.restrictions(from.ArgumentRestrictions)
		match, err := c.test(from.Match)
		if err = cmp.Or(appliesErr, err); err != nil {
			c.at = from.Source
			return fmt.Errorf("a TransmissionConstraint: %w", err)
		}
		p.constraints = append(p.constraints, constraint{from, applies, match})
	}
	return nil
}

func (c *compiler) restrictions(list []mdb.ArgumentAssignment) (*test, error) {
	all := &mdb.MatchCriteria{}
	for _, r := range list {
		ref := &mdb.ParameterInstanceRef{Argument: r.Name, UseCalibratedValue: true}
		all.All = append(all.All, &mdb.MatchCriteria{Comparison: &mdb.Comparison{Left: ref, Operator: mdb.Equal, Value: r.Value}})
	}
	return c.test(all)
}

func (c *compiler) verifier(from *mdb.CommandVerifier) (*verifier, error) {
	v := &verifier{CommandVerifier: from, stage: stageOf(from.Stage, complete)}
	var errs [6]error
	switch {
	case from.Container != nil:
		v.containers = c.rules.names().holdersOf(from.Container, c.rules.db.Containers)
	case from.ValueChange != nil:
		v.change, errs[0] = c.number(from.ValueChange.Ref)
	case from.Match != nil && from.Match.CustomAlgorithm != nil:
		v.script, errs[0] = c.algorithm(from.Match.CustomAlgorithm)
		if errs[0] == nil && !v.script.readsParameters() {
			errs[0] = errNoParameter
		}
	default:
		v.match, errs[0] = c.test(from.Match)
		if errs[0] == nil && !v.match.readsParameters() {
			errs[0] = errNoParameter
		}
	}
	v.applies, errs[1] = c.restrictions(from.ArgumentRestrictions)
	if from.Window.StartCheck != nil && from.Window.StopTime != nil {
		v.start, errs[2] = c.algorithm(from.Window.StartCheck)
		v.stop, errs[3] = c.algorithm(from.Window.StopTime)
	}
	if from.PercentComplete != nil && from.PercentComplete.Dynamic != nil {
		v.percent, errs[4] = c.number(from.PercentComplete.Dynamic.Ref)
	}
	if from.ReturnParameter != nil {
		// An aggregate or an array has no one value to show. That is no reason to refuse the command.
		if v.returned, errs[5] = c.value(from.ReturnParameter); errs[5] != nil {
			c.rules.problems.Addf(mdb.Warning, from.Source, "verification", "the ReturnParmRef of %s is not shown: %v", c.command.Name, errs[5])
		}
	}
	return v, cmp.Or(errs[:5]...)
}
