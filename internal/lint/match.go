package lint

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxSteps bounds the search through the alternatives of one container's
// criteria. Past it the container is taken to be able to match.
const maxSteps = 2000

type matches struct {
	// givenBy holds the one container that has an entry for a parameter, or nil
	// if its value has several sources.
	givenBy map[*mdb.Parameter]*mdb.SequenceContainer
	// indirect is set if some entry may give any parameter.
	indirect bool
}

func newMatches(db *mdb.Database) *matches {
	m := &matches{givenBy: map[*mdb.Parameter]*mdb.SequenceContainer{}}
	for _, c := range db.Containers {
		for _, e := range c.Entries {
			m.indirect = m.indirect || e.Kind == mdb.IndirectParameterRefEntry
			if first, given := m.givenBy[e.Parameter]; given && first != c {
				m.givenBy[e.Parameter] = nil
			} else {
				m.givenBy[e.Parameter] = c
			}
		}
	}
	for _, algorithm := range db.Algorithms {
		for _, output := range algorithm.Outputs {
			if output.Ref != nil {
				m.givenBy[output.Ref.Parameter] = nil
			}
		}
	}
	return m
}

// reportImpossible warns if c's criteria cannot hold together with those that
// a packet has met on its way to c.
func (m *matches) reportImpossible(c *mdb.SequenceContainer, problems *mdb.Problems) {
	if c.RestrictionCriteria == nil {
		return
	}
	var inherited []*mdb.MatchCriteria
	var between []*mdb.SequenceContainer
	for base := c.BaseContainer; base != nil; base = base.BaseContainer {
		between = append(between, base)
		if base.RestrictionCriteria != nil && !rereads(between, base.RestrictionCriteria) {
			inherited = append(inherited, base.RestrictionCriteria)
		}
	}
	s := search{matches: m, container: c}
	if s.possible(append(slices.Clip(inherited), c.RestrictionCriteria), nil) {
		return
	}
	// If a base cannot match, its own warning says so.
	if bases := (search{matches: m, container: c}); bases.possible(inherited, nil) {
		problems.Addf(mdb.Warning, c.RestrictionCriteria.Source, "never-matches", "%s can never match: %s", c.QualifiedName, s.reason)
	}
}

// rereads reports whether the containers may give a new value to a parameter
// that the criteria have tested.
func rereads(containers []*mdb.SequenceContainer, criteria *mdb.MatchCriteria) bool {
	if criteria.Comparison == nil {
		return slices.ContainsFunc(slices.Concat(criteria.All, criteria.Any), func(term *mdb.MatchCriteria) bool { return rereads(containers, term) })
	}
	seen := map[*mdb.SequenceContainer]bool{}
	var gives func(c *mdb.SequenceContainer) bool
	gives = func(c *mdb.SequenceContainer) bool {
		if c == nil || seen[c] {
			return false
		}
		seen[c] = true
		return slices.ContainsFunc(c.Entries, func(e *mdb.Entry) bool {
			return e.Parameter == criteria.Comparison.Left.Parameter || e.ParameterInstance != nil || !e.Disabled && gives(e.Container)
		})
	}
	return slices.ContainsFunc(containers, gives)
}

type search struct {
	*matches
	container *mdb.SequenceContainer
	steps     int
	reason    string // why the last alternative failed
}

// possible reports whether all the criteria can hold on top of the comparisons so far.
func (s *search) possible(criteria []*mdb.MatchCriteria, held []*mdb.Comparison) bool {
	if s.steps++; len(criteria) == 0 || s.steps > maxSteps {
		return true
	}
	first, rest := criteria[0], criteria[1:]
	switch {
	case first.Any != nil:
		return slices.ContainsFunc(first.Any, func(term *mdb.MatchCriteria) bool {
			return s.possible(append([]*mdb.MatchCriteria{term}, rest...), held)
		})
	case first.Comparison == nil: // a list, or an algorithm, which may say anything
		return s.possible(slices.Concat(first.All, rest), held)
	}
	held = append(held, first.Comparison)
	reason := s.lacksValue(first.Comparison.Left.Parameter)
	if reason == "" {
		reason = contradiction(held)
	}
	if reason != "" {
		s.reason = reason
		return false
	}
	return s.possible(rest, held)
}

func (s *search) lacksValue(p *mdb.Parameter) string {
	fromFrame := p.Name == "CCSDSSCID" || p.Name == "CCSDSVCID"
	if s.indirect || fromFrame || p.DataSource != mdb.Telemetered || p.InitialValue != nil || p.Type.InitialValue != nil {
		return ""
	}
	switch giver, given := s.givenBy[p]; {
	case !given:
		return fmt.Sprintf("no container or algorithm gives %s a value", p.Name)
	case giver == s.container:
		return fmt.Sprintf("%s is only in this container, and so has no value before it has matched", p.Name)
	}
	return ""
}
