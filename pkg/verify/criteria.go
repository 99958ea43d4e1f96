package verify

import (
	"errors"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A truth has a third value, for what leans on a value that cannot be used.
// In this order AND is the least of its terms, and OR the greatest.
type truth uint8

const (
	no truth = iota
	unsure
	yes
)

// A test is a compiled MatchCriteria: a list of terms or, if it has inputs, one comparison or script.
type test struct {
	terms []*test
	any   bool

	inputs    *inputs
	condition condition.Condition
}

// A judgment is a test's result, and the comparisons that decided it.
type judgment struct {
	truth             truth
	why               string
	passing, evidence bool
}

func (c *compiler) test(from *mdb.MatchCriteria) (*test, error) {
	if from == nil {
		return &test{}, nil
	}
	if from.Comparison != nil || from.CustomAlgorithm != nil {
		return c.leaf(*from)
	}
	t := &test{any: len(from.Any) > 0}
	for _, part := range slices.Concat(from.All, from.Any) {
		term, err := c.test(part)
		if err != nil {
			return nil, err
		}
		t.terms = append(t.terms, term)
	}
	return t, nil
}

func (c *compiler) leaf(from mdb.MatchCriteria) (t *test, err error) {
	in := c.newInputs()
	if from.CustomAlgorithm != nil {
		if len(from.CustomAlgorithm.HistoryInputs) > 0 {
			return nil, errors.New("only a verifier can read what was sent")
		}
		from.CustomAlgorithm, err = in.algorithm(from.CustomAlgorithm)
	} else {
		from.Comparison = new(*from.Comparison)
		if from.Comparison.Left, err = in.ref(from.Comparison.Left); err == nil && from.Comparison.Right != nil {
			from.Comparison.Right, err = in.ref(from.Comparison.Right)
		}
	}
	if err != nil {
		return nil, err
	}
	t = &test{inputs: in}
	if t.condition, err = in.cells.Condition(&from); err != nil {
		return nil, err
	}
	if in.finish(); from.Comparison != nil && len(in.sources) == 2 {
		for i := range 2 {
			if given, other := &in.sources[i], &in.sources[1-i]; given.origin == argument && other.origin != argument && in.calibrated[other.Field] && readsAs(given, other) {
				in.readAs = other
			}
		}
	}
	return t, nil
}

// readsAs reports whether an argument is compared in a parameter's terms: states
// by their labels, whose numbers may differ, and 0.1 as the nearest 32-bit float.
func readsAs(given, other *source) bool {
	if given.Kind == record.Float64 {
		return other.field.Value == record.Float32
	}
	return slices.ContainsFunc(given.field.Labels, func(a record.Label) bool {
		return slices.ContainsFunc(other.field.Labels, func(b record.Label) bool { return a.Text == b.Text })
	})
}

func (t *test) readsParameters() bool {
	if t.inputs != nil {
		return t.inputs.readsParameters()
	}
	return slices.ContainsFunc(t.terms, (*test).readsParameters)
}

func (t *test) renewed(r *readings) bool {
	if t.inputs != nil {
		return t.inputs.renewed(r)
	}
	return slices.ContainsFunc(t.terms, func(term *test) bool { return term.renewed(r) })
}

func (t *test) judge(s *scene) judgment {
	if t.inputs != nil {
		return t.judgeLeaf(s)
	}
	all := judgment{truth: yes}
	if t.any {
		all.truth = no
	}
	terms := make([]judgment, len(t.terms))
	for i, term := range t.terms {
		if terms[i] = term.judge(s); t.any {
			all.truth = max(all.truth, terms[i].truth)
		} else {
			all.truth = min(all.truth, terms[i].truth)
		}
	}
	var reasons []string
	for _, term := range terms {
		if (term.truth == yes) == (all.truth == yes) {
			reasons = append(reasons, term.why)
			all.evidence = all.evidence || term.evidence
			all.passing = all.passing || term.passing && all.truth == unsure
		}
	}
	all.why = strings.Join(reasons, "; ")
	return all
}

func (t *test) judgeLeaf(s *scene) judgment {
	cells, found := t.inputs.load(s)
	if found.doubt != "" {
		return judgment{truth: unsure, why: found.doubt, passing: found.passing}
	}
	j := judgment{evidence: found.evidence}
	var holds bool
	if scripts := t.inputs.cells.Scripts; len(scripts) > 0 {
		holds = t.condition.Holds(cells)
		if err := scripts[0].TakeFailure(cells); err != nil {
			return judgment{truth: unsure, why: "the algorithm " + scripts[0].Name + " failed: " + err.Error()}
		}
		if j.why = "the algorithm " + scripts[0].Name + " gives false"; holds {
			j.why = "the algorithm " + scripts[0].Name + " gives true"
		}
	} else {
		holds, j.why = t.condition.Explain(cells, func(o condition.Operand) string {
			v := value{t.inputs, o}
			return v.source().name + " is " + v.text(v.scalar(cells))
		})
	}
	if holds {
		j.truth = yes
	}
	return j
}
