package condition

import (
	"errors"
	"fmt"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A scripted condition is a CustomAlgorithm.
type scripted struct {
	name    string
	program *script.Program
	inputs  []scriptInput
	// failure is the cell that keeps its last error, or -1 if it has no input.
	failure int
}

type scriptInput struct {
	field      *record.Field
	value, raw Operand
}

func (c *Compiler) custom(from *mdb.Algorithm) (Condition, error) {
	program, err := script.Compile(from)
	if err != nil {
		return Condition{}, fmt.Errorf("the CustomAlgorithm %s: %w", from.Name, err)
	}
	s := &scripted{name: from.Name, program: program, failure: -1}
	for _, from := range from.Inputs {
		var input scriptInput
		if input.value, err = c.Operand(from.Ref); err != nil {
			return Condition{}, err
		}
		raw := *from.Ref
		raw.UseCalibratedValue = false
		if input.raw, err = c.Operand(&raw); err != nil {
			return Condition{}, err
		}
		input.field = &c.dict.Fields[input.value.field]
		s.inputs = append(s.inputs, input)
	}
	if len(s.inputs) > 0 {
		// No sample is ever stored in this instance, and a cell that is not Known is not saved.
		s.failure = len(c.Bindings)
		c.Bindings = append(c.Bindings, Binding{Field: s.inputs[0].value.field, Instance: MaxInstance + 1})
		c.Scripts = append(c.Scripts, Script{from.Name, s.failure})
	}
	return Condition{form: custom, script: s}, nil
}

// Script is a condition that can fail, and then does not hold.
type Script struct {
	Name string
	cell int
}

// TakeFailure returns the script's last error since the previous call, or nil.
func (s Script) TakeFailure(cells []Cell) error {
	cell := &cells[s.cell]
	if len(cell.Bytes) == 0 {
		return nil
	}
	message := string(cell.Bytes)
	cell.Bytes = cell.Bytes[:0]
	if rest, slow := strings.CutPrefix(message, script.ErrTimeLimit.Error()); slow {
		return fmt.Errorf("%w%s", script.ErrTimeLimit, rest)
	}
	return errors.New(message)
}

// ranTooLong is the Word of a failure's cell until the next packet, so that a
// script in a loop cannot take its time limit again and again.
const ranTooLong = 1

func (s *scripted) holds(cells []Cell) bool {
	if s.failure >= 0 && cells[s.failure].Word == ranTooLong {
		return false
	}
	holds, err := s.run(cells)
	if err != nil && s.failure >= 0 {
		cells[s.failure].Bytes = append(cells[s.failure].Bytes[:0], err.Error()...)
		if errors.Is(err, script.ErrTimeLimit) {
			cells[s.failure].Word = ranTooLong
		}
	}
	return holds
}

// run reports whether the script returns true, or a number other than 0.
func (s *scripted) run(cells []Cell) (bool, error) {
	call := script.Call{Inputs: make([]script.Input, len(s.inputs))}
	for i, input := range s.inputs {
		call.Inputs[i] = script.Input{Value: input.read(input.value, cells), Raw: input.read(input.raw, cells)}
	}
	result, err := s.program.Run(call)
	if err != nil && script.IsWaiting(call, err) {
		return false, nil // as for a comparison with a value that has never come
	} else if err != nil {
		return false, err
	}
	switch returned := result.Returned.(type) {
	case bool:
		return returned, nil
	case float64:
		return returned < 0 || returned > 0, nil
	}
	return false, fmt.Errorf("it returned %v, not true or false", result.Returned)
}

func (i *scriptInput) read(operand Operand, cells []Cell) any {
	cell := &cells[operand.Cell]
	if !cell.Known {
		return nil
	}
	return script.Value(i.field, record.Scalar{Kind: operand.Kind, Word: cell.Word, Bytes: cell.Bytes})
}

func (s *scripted) explain(cells []Cell) (bool, string) {
	holds, err := s.run(cells)
	if err != nil {
		return false, fmt.Sprintf("the algorithm %s failed: %v", s.name, err)
	}
	return holds, fmt.Sprintf("the algorithm %s gives %v", s.name, holds)
}
