package writer

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// criteria writes a MatchCriteriaType in the plainest form that holds it.
func (w *Writer) criteria(name string, c *mdb.MatchCriteria) *node {
	if c == nil {
		return nil
	}
	isPlain := func(c *mdb.MatchCriteria) bool { return c.Comparison != nil && c.Comparison.Right == nil }
	switch c = flatten(c); {
	case c.CustomAlgorithm != nil:
		return element(name, w.inputAlgorithm("CustomAlgorithm", c.CustomAlgorithm))
	case isPlain(c):
		return element(name, w.comparison(c))
	case c.All != nil && !slices.ContainsFunc(c.All, func(c *mdb.MatchCriteria) bool { return !isPlain(c) }):
		return element(name, element("ComparisonList", each(c.All, w.comparison)...))
	}
	return element(name, element("BooleanExpression", w.condition(c)))
}

// flatten gives the shape that the schemas demand: ANDs and ORs alternate, and
// each has two terms or more.
func flatten(c *mdb.MatchCriteria) *mdb.MatchCriteria {
	var flat mdb.MatchCriteria
	for _, term := range c.All {
		if term = flatten(term); term.All != nil {
			flat.All = append(flat.All, term.All...)
		} else {
			flat.All = append(flat.All, term)
		}
	}
	for _, term := range c.Any {
		if term = flatten(term); term.Any != nil {
			flat.Any = append(flat.Any, term.Any...)
		} else {
			flat.Any = append(flat.Any, term)
		}
	}
	switch terms := slices.Concat(flat.All, flat.Any); len(terms) {
	case 0:
		return c
	case 1:
		return terms[0]
	}
	return &flat
}

func (w *Writer) comparison(c *mdb.MatchCriteria) *node {
	var n *node
	if w.argumentForms {
		n = element("Comparison", w.instanceRef("ParameterInstanceRef", c.Comparison.Left))
	} else {
		n = w.instanceRef("Comparison", c.Comparison.Left)
	}
	return n.unless(mdb.Equal, "comparisonOperator", c.Comparison.Operator).set("value", c.Comparison.Value)
}

func (w *Writer) condition(c *mdb.MatchCriteria) *node {
	switch {
	case c.All != nil:
		return element("ANDedConditions", each(c.All, w.condition)...)
	case c.Any != nil:
		return element("ORedConditions", each(c.Any, w.condition)...)
	case c.Comparison == nil:
		w.lose("criteria", "a <CustomAlgorithm> that is joined with other conditions")
		return undefinedCondition()
	}
	right := w.instanceRef("ParameterInstanceRef", c.Comparison.Right)
	if right == nil {
		right = textElement("Value", c.Comparison.Value)
	}
	return element("Condition", w.instanceRef("ParameterInstanceRef", c.Comparison.Left),
		textElement("ComparisonOperator", string(c.Comparison.Operator)), right)
}

func undefinedCondition() *node {
	return element("Condition", element("ParameterInstanceRef").set("parameterRef", undefined), textElement("ComparisonOperator", "=="), element("Value"))
}

// firstTested returns the first parameter that a condition reads, or nil.
func firstTested(c *mdb.MatchCriteria) *mdb.ParameterInstanceRef {
	if terms := slices.Concat(c.All, c.Any); len(terms) > 0 {
		return firstTested(terms[0])
	}
	if c.Comparison == nil {
		return nil
	}
	return c.Comparison.Left
}

// alwaysTrue returns a condition that holds whenever the parameter has a value,
// or nil if it has no raw value to test.
func alwaysTrue(r *mdb.ParameterInstanceRef) *mdb.MatchCriteria {
	if r == nil || r.Parameter == nil || len(r.Path) > 0 {
		return nil
	}
	encoding := r.Parameter.Type.Encoding
	if encoding == nil {
		return nil
	}
	raw := &mdb.ParameterInstanceRef{Parameter: r.Parameter, Instance: r.Instance}
	if encoding.Format == mdb.Unsigned {
		return &mdb.MatchCriteria{Comparison: &mdb.Comparison{Left: raw, Operator: mdb.GreaterOrEqual, Value: "0"}}
	}
	withItself := func(operator mdb.Operator) *mdb.MatchCriteria {
		return &mdb.MatchCriteria{Comparison: &mdb.Comparison{Left: raw, Operator: operator, Right: raw}}
	}
	if encoding.Kind == mdb.FloatEncoding { // NaN equals nothing
		return &mdb.MatchCriteria{Any: []*mdb.MatchCriteria{withItself(mdb.Equal), withItself(mdb.NotEqual)}}
	}
	return withItself(mdb.Equal)
}
