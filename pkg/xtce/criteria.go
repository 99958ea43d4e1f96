package xtce

import (
	"github.com/perigee-ground/perigee/pkg/mdb"
)

var operators = []mdb.Operator{mdb.Equal, mdb.NotEqual, mdb.Less, mdb.LessOrEqual, mdb.Greater, mdb.GreaterOrEqual}

// readCriteria reads a MatchCriteriaType that must hold a condition.
func readCriteria(e element) *mdb.MatchCriteria {
	criteria := readOptionalCriteria(e)
	if criteria == nil {
		e.faultf("missing", "<%s> holds no condition", e.Name())
	}
	return criteria
}

// readOptionalCriteria returns nil if e is absent or holds no condition.
func readOptionalCriteria(e element) *mdb.MatchCriteria {
	all := readConditions(e)
	if len(all) > 1 && e.Name() != "ComparisonList" {
		e.warnf("irregular", "<%s> should hold one condition, but has %d; all of them must be true", e.Name(), len(all))
	}
	switch len(all) {
	case 0:
		return nil
	case 1:
		return all[0]
	}
	return &mdb.MatchCriteria{Source: e.source(), All: all}
}

func readConditions(parent element) (list []*mdb.MatchCriteria) {
	for e := range parent.each("Comparison", "ComparisonList", "BooleanExpression", "Condition", "ANDedConditions", "ORedConditions", "CustomAlgorithm") {
		criteria := &mdb.MatchCriteria{Source: e.source()}
		switch e.Name() {
		case "Comparison":
			e.need("value")
			left := e.child("ParameterInstanceRef", "ArgumentInstanceRef") // in a command's entries and types
			if !left.Exists() {
				left = e
			}
			criteria.Comparison = &mdb.Comparison{
				Left: left.instanceRef(), Operator: oneOf(e, "comparisonOperator", mdb.Equal, operators...), Value: e.str("value", ""),
			}
		case "Condition":
			criteria.Comparison = readCondition(e)
		case "CustomAlgorithm":
			criteria.CustomAlgorithm = readInlineAlgorithm(e)
			if e.what == argumentTypeClass && criteria.CustomAlgorithm.Text == "" {
				e.warnf("unsupported", "<CustomAlgorithm> has no text to run, so a command that needs it for %s is refused", e.scope)
			}
		case "BooleanExpression":
			criteria = readCriteria(e)
		case "ComparisonList":
			if criteria = readOptionalCriteria(e); criteria == nil {
				e.warnf("irregular", "<ComparisonList> is empty")
			}
		default:
			terms := readConditions(e)
			if terms == nil {
				e.faultf("missing", "<%s> holds no condition", e.Name())
			}
			if e.Name() == "ANDedConditions" {
				criteria.All = terms
			} else {
				criteria.Any = terms
			}
		}
		if criteria != nil {
			list = append(list, criteria)
		}
	}
	return list
}

func readCondition(e element) *mdb.Comparison {
	left := e.child("ParameterInstanceRef1") // as in the examples of GovSat
	if left.Exists() {
		left.warnf("spelling", "<ParameterInstanceRef1> and <ParameterInstanceRef2> are read as <ParameterInstanceRef>")
	} else {
		left = e.needInstanceRef()
	}
	c := &mdb.Comparison{Left: left.instanceRef()}
	if operator := e.needChild("ComparisonOperator"); operator.Exists() {
		c.Operator = choose(operator, "the text", operator.TakeText(), mdb.Equal, operators)
	}
	if value := e.child("Value"); value.Exists() {
		c.Value = value.literal()
		return c
	}
	for right := range e.each("ParameterInstanceRef", "ArgumentInstanceRef", "ParameterInstanceRef2") {
		if right != left {
			c.Right = right.instanceRef()
			return c
		}
	}
	e.faultf("missing", "<Condition> has no <Value> or second <ParameterInstanceRef>")
	return c
}
