package alarm

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A rateCondition is one of XTCE 1.0's ChangePerSecondAlarmConditions.
type rateCondition struct {
	holds rateTest
	level Level
}

type rateTest func(rate float64, cells []condition.Cell) bool

func (c *compiler) changeConditions(from []mdb.AlarmCondition, of *mdb.DataType, kind record.Kind) (*changeRule, error) {
	if !isNumber(kind) {
		return nil, fmt.Errorf("%s values have no rate of change", kind)
	}
	rule := &changeRule{samples: 1}
	for _, when := range from {
		test, err := c.rateTest(when.Match, of)
		if err != nil {
			return nil, err
		}
		rule.conditions = append(rule.conditions, rateCondition{test, Level(when.Level)})
	}
	return rule, nil
}

// rateTest compiles criteria in which a parameter of the checked type stands for the rate.
func (c *compiler) rateTest(criteria *mdb.MatchCriteria, of *mdb.DataType) (rateTest, error) {
	if criteria != nil && len(criteria.All)+len(criteria.Any) > 0 {
		return c.rateList(slices.Concat(criteria.All, criteria.Any), len(criteria.Any) > 0, of)
	}
	if criteria == nil || criteria.Comparison == nil || criteria.Comparison.Left.Parameter.Type != of {
		other, err := c.conditions.Condition(criteria)
		return func(_ float64, cells []condition.Cell) bool { return other.Holds(cells) }, err
	}
	operator := criteria.Comparison.Operator
	if right := criteria.Comparison.Right; right != nil {
		limit, err := c.conditions.Operand(right)
		if err == nil && !isNumber(limit.Kind) {
			err = fmt.Errorf("a rate cannot be compared with a %s value", limit.Kind)
		}
		return func(rate float64, cells []condition.Cell) bool {
			return cells[limit.Cell].Known && compare(rate, operator, number.Float(limit.Kind, cells[limit.Cell].Word))
		}, err
	}
	limit, ok := number.ParseBound(criteria.Comparison.Value)
	if !ok {
		return nil, fmt.Errorf("the rate %q is not a number", criteria.Comparison.Value)
	}
	return func(rate float64, _ []condition.Cell) bool { return compare(rate, operator, limit.Value) }, nil
}

func (c *compiler) rateList(parts []*mdb.MatchCriteria, anyOf bool, of *mdb.DataType) (rateTest, error) {
	tests := make([]rateTest, len(parts))
	for i, part := range parts {
		var err error
		if tests[i], err = c.rateTest(part, of); err != nil {
			return nil, err
		}
	}
	return func(rate float64, cells []condition.Cell) bool {
		return slices.ContainsFunc(tests, func(test rateTest) bool { return test(rate, cells) == anyOf }) == anyOf
	}, nil
}

func compare(a float64, operator mdb.Operator, b float64) bool {
	switch operator {
	case mdb.NotEqual:
		return a != b
	case mdb.Less:
		return a < b
	case mdb.LessOrEqual:
		return a <= b
	case mdb.Greater:
		return a > b
	case mdb.GreaterOrEqual:
		return a >= b
	default:
		return a == b
	}
}
