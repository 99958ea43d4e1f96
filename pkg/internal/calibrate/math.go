package calibrate

import (
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// maxStack is the most operands that a MathOperation may hold at once.
const maxStack = 32

// Math is a compiled MathOperation: a postfix expression in float64.
type Math struct{ steps []mathStep }

type opcode uint8

const (
	pushConstant opcode = iota
	pushThis
	pushCell
	applyUnary
	applyBinary
	swap
	drop
	dup
	over
)

// effects gives how many operands each opcode takes, and how many it leaves.
var effects = [...]struct{ takes, leaves int }{
	pushConstant: {0, 1}, pushThis: {0, 1}, pushCell: {0, 1}, applyUnary: {1, 1}, applyBinary: {2, 1},
	swap: {2, 2}, drop: {1, 0}, dup: {1, 2}, over: {2, 3},
}

var stackOperators = map[string]opcode{"swap": swap, "drop": drop, "dup": dup, "over": over}

type mathStep struct {
	code     opcode
	constant float64
	operand  condition.Operand
	unary    func(x float64) float64
	binary   func(x, y float64) float64
}

// NewMath compiles an expression, which must leave exactly one result.
func NewMath(from []mdb.MathStep, conditions *condition.Compiler) (*Math, error) {
	m, depth := &Math{}, 0
	for i := range from {
		step, err := newMathStep(&from[i], conditions)
		if err != nil {
			return nil, err
		}
		effect := effects[step.code]
		if depth < effect.takes {
			return nil, fmt.Errorf("step %d of the MathOperation, %s, needs %d operands and has %d", i+1, from[i].Operator, effect.takes, depth)
		}
		if depth += effect.leaves - effect.takes; depth > maxStack {
			return nil, fmt.Errorf("the MathOperation holds more than %d operands at once", maxStack)
		}
		m.steps = append(m.steps, step)
	}
	if depth != 1 {
		return nil, fmt.Errorf("the MathOperation leaves %d results, not one", depth)
	}
	return m, nil
}

func newMathStep(from *mdb.MathStep, conditions *condition.Compiler) (mathStep, error) {
	switch {
	case from.This:
		return mathStep{code: pushThis}, nil
	case from.Parameter != nil:
		operand, err := conditions.Operand(from.Parameter)
		if err == nil && condition.HasBytes(operand.Kind) {
			err = fmt.Errorf("the operand %s is a %s, not a number", from.Parameter.Parameter.QualifiedName, operand.Kind)
		}
		return mathStep{code: pushCell, operand: operand}, err
	case from.Operator == "":
		return mathStep{code: pushConstant, constant: from.Value}, nil
	case from.Degrees && degreeOperators[from.Operator] != nil:
		return mathStep{code: applyUnary, unary: degreeOperators[from.Operator]}, nil
	case unaryOperators[from.Operator] != nil:
		return mathStep{code: applyUnary, unary: unaryOperators[from.Operator]}, nil
	case binaryOperators[from.Operator] != nil:
		return mathStep{code: applyBinary, binary: binaryOperators[from.Operator]}, nil
	}
	code, ok := stackOperators[from.Operator]
	if !ok {
		return mathStep{}, fmt.Errorf("%q is not an operator", from.Operator)
	}
	return mathStep{code: code}, nil
}

// Apply evaluates the expression, with this as its ThisParameterOperand. It
// fails if an operand has no value, or if any step gives no finite number.
// A time counts as seconds since 1970 TAI.
func (m *Math) Apply(this float64, cells []condition.Cell) (float64, bool) {
	var stack [maxStack]float64
	top := -1
	for i := range m.steps {
		step := &m.steps[i]
		effect := effects[step.code]
		top += effect.leaves - effect.takes
		switch step.code {
		case pushConstant:
			stack[top] = step.constant
			continue // an infinite constant may serve as a bound
		case pushThis:
			stack[top] = this
		case pushCell:
			cell := &cells[step.operand.Cell]
			if !cell.Known {
				return 0, false
			}
			stack[top] = operandValue(step.operand.Kind, cell.Word)
		case applyUnary:
			stack[top] = step.unary(stack[top])
		case applyBinary:
			stack[top] = step.binary(stack[top], stack[top+1])
		case swap:
			stack[top-1], stack[top] = stack[top], stack[top-1]
		case drop:
			continue
		case dup:
			stack[top] = stack[top-1]
		case over:
			stack[top] = stack[top-2]
		}
		if math.IsNaN(stack[top]) || math.IsInf(stack[top], 0) {
			return 0, false
		}
	}
	return stack[0], true
}

func operandValue(kind record.Kind, word uint64) float64 {
	if kind == record.Time {
		return float64(int64(word)/1e9) + float64(int64(word)%1e9)/1e9
	}
	return number.Float(kind, word)
}
