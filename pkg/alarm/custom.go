package alarm

import (
	"errors"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A customRule is a CustomAlarm.
type customRule struct {
	program *script.Program
	inputs  []customInput
}

type customInput struct{ value, raw condition.Operand }

// Failure is a CustomAlarm that gave no level for a sample.
type Failure struct {
	// Parameter is qualified, with its array indexes.
	Parameter string
	Err       error
}

// Failures returns those of the last Check, and is valid until the next.
func (m *Monitor) Failures() []Failure { return m.failures }

func (c *compiler) custom(from *mdb.Algorithm) (*customRule, error) {
	program, err := script.Compile(from, "value", "rawValue")
	if err != nil {
		return nil, fmt.Errorf("the CustomAlarm cannot run: %w", err)
	}
	rule := &customRule{program: program}
	for _, input := range from.Inputs {
		calibrated, raw := *input.Ref, *input.Ref
		raw.UseCalibratedValue = false
		value, valueErr := c.conditions.Operand(&calibrated)
		rawValue, rawErr := c.conditions.Operand(&raw)
		if err := errors.Join(valueErr, rawErr); err != nil {
			return nil, err
		}
		rule.inputs = append(rule.inputs, customInput{value, rawValue})
	}
	return rule, nil
}

// runCustom reports false if the script has nothing to say: it failed, or waits for an input.
func (m *Monitor) runCustom(rule *customRule, values *record.Values, i int, indexes []uint32) (Level, bool) {
	var sample record.Sample
	values.Load(&sample, m.rules.dict, i, slices.Clone(indexes))
	call := script.Call{Extra: []any{script.Value(sample.Field, sample.Value), script.Value(sample.Field, sample.Raw)}}
	complete := true
	for _, input := range rule.inputs {
		value := m.scriptValue(input.value)
		call.Inputs = append(call.Inputs, script.Input{Value: value, Raw: m.scriptValue(input.raw)})
		complete = complete && value != nil
	}
	result, err := rule.program.Run(call)
	level := Normal
	if err == nil {
		level, err = levelOf(result.Returned)
	}
	if err != nil && complete {
		m.failures = append(m.failures, Failure{string(sample.AppendName(nil)), err})
	}
	return level, err == nil
}

func (m *Monitor) scriptValue(operand condition.Operand) any {
	cell := &m.inputs.cells[operand.Cell]
	if !cell.Known {
		return nil
	}
	field := &m.rules.dict.Fields[m.rules.inputs.bindings[operand.Cell].Field]
	return script.Value(field, record.Scalar{Kind: operand.Kind, Word: cell.Word, Bytes: cell.Bytes})
}

// levelOf reads a script's result. XTCE asks for a boolean, and gives it no level.
func levelOf(returned any) (Level, error) {
	switch returned := returned.(type) {
	case bool:
		if returned {
			return Warning, nil
		}
		return Normal, nil
	case string:
		return ParseLevel(returned)
	default:
		return Normal, errors.New("it must return true, false or the name of a level")
	}
}
