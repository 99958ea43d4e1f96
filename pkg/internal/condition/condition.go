package condition

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

type form uint8

const (
	allOf     form = iota // every term holds
	anyOf                 // some term holds
	within                // left lies in interval
	labelled              // left has the label text
	textOrder             // left's bytes against text
	cellOrder             // left against right
	custom                // a script says so
)

// Condition is a compiled MatchCriteria. The zero value always holds. A
// comparison with a value that has never come does not hold.
type Condition struct {
	form        form
	negate      bool // for within and labelled
	left, right Operand
	interval    number.Interval
	terms       []Condition
	operator    mdb.Operator
	text        []byte
	field       *record.Field
	literal     string // as written
	script      *scripted
}

// Holds evaluates the condition.
func (c *Condition) Holds(cells []Cell) bool {
	if c.form <= anyOf {
		decisive := c.form == anyOf
		for i := range c.terms {
			if c.terms[i].Holds(cells) == decisive {
				return decisive
			}
		}
		return !decisive
	}
	if c.form == custom {
		return c.script.holds(cells)
	}
	left := &cells[c.left.Cell]
	if !left.Known {
		return false
	}
	switch c.form {
	case within:
		return c.interval.Contains(left.Word) != c.negate
	case labelled:
		label, ok := c.field.Label(int64(left.Word))
		return (ok && label == string(c.text)) != c.negate
	case textOrder:
		return Accepts(c.operator, bytes.Compare(unpadded(c.left.Kind, left), c.text))
	default:
		return c.compareCells(left, &cells[c.right.Cell])
	}
}

// Always reports whether the condition has nothing to test.
func (c *Condition) Always() bool { return c.form == allOf && len(c.terms) == 0 }

func (c *Condition) compareCells(left, right *Cell) bool {
	switch {
	case !right.Known:
		return false
	case HasBytes(c.left.Kind):
		return Accepts(c.operator, bytes.Compare(unpadded(c.left.Kind, left), unpadded(c.right.Kind, right)))
	case number.IsFloat(c.left.Kind) || number.IsFloat(c.right.Kind):
		a, b := number.Float(c.left.Kind, left.Word), number.Float(c.right.Kind, right.Word)
		if math.IsNaN(a) || math.IsNaN(b) {
			return c.operator == mdb.NotEqual
		}
		return Accepts(c.operator, cmp.Compare(a, b))
	}
	aHigh, aLow := widen(c.left.Kind, left.Word)
	bHigh, bLow := widen(c.right.Kind, right.Word)
	return Accepts(c.operator, cmp.Or(cmp.Compare(aHigh, bHigh), cmp.Compare(aLow, bLow)))
}

// unpadded leaves out the zeros that fill a string's buffer. XML cannot write
// them, so a string shorter than its buffer would otherwise equal no literal.
func unpadded(kind record.Kind, cell *Cell) []byte {
	if kind == record.String {
		return bytes.TrimRight(cell.Bytes, "\x00")
	}
	return cell.Bytes
}

// widen returns an integer as 128 bits, in which signed and unsigned compare.
func widen(kind record.Kind, word uint64) (high int64, low uint64) {
	switch kind {
	case record.Unsigned:
		return 0, word
	case record.Boolean:
		return 0, min(word, 1)
	default:
		return int64(word) >> 63, word
	}
}

// HasBytes reports whether values of a kind are bytes, not a word.
func HasBytes(kind record.Kind) bool { return kind == record.String || kind == record.Binary }

// Accepts reports whether an operator holds for two values in the given order.
func Accepts(operator mdb.Operator, order int) bool {
	switch operator {
	case mdb.NotEqual:
		return order != 0
	case mdb.Less:
		return order < 0
	case mdb.LessOrEqual:
		return order <= 0
	case mdb.Greater:
		return order > 0
	case mdb.GreaterOrEqual:
		return order >= 0
	default:
		return order == 0
	}
}

// Condition compiles criteria. Nil criteria always hold.
func (c *Compiler) Condition(criteria *mdb.MatchCriteria) (Condition, error) {
	switch {
	case criteria == nil:
		return Condition{}, nil
	case criteria.CustomAlgorithm != nil:
		return c.custom(criteria.CustomAlgorithm)
	case criteria.Comparison != nil:
		return c.comparison(criteria.Comparison)
	}
	list, parts := Condition{form: allOf}, criteria.All
	if len(criteria.Any) > 0 {
		list.form, parts = anyOf, criteria.Any
	}
	for _, part := range parts {
		term, err := c.Condition(part)
		switch {
		case err != nil || len(parts) == 1:
			return term, err
		case term.form == list.form:
			list.terms = append(list.terms, term.terms...)
		default:
			list.terms = append(list.terms, term)
		}
	}
	return list, nil
}

func (c *Compiler) comparison(from *mdb.Comparison) (Condition, error) {
	left, err := c.Operand(from.Left)
	if err != nil {
		return Condition{}, err
	}
	test := Condition{left: left, operator: from.Operator, literal: from.Value, field: &c.dict.Fields[left.field]}
	if from.Right == nil {
		return c.againstLiteral(test, from.Value)
	}
	test.form = cellOrder
	if test.right, err = c.Operand(from.Right); err != nil {
		return Condition{}, err
	}
	if a, b := left.Kind, test.right.Kind; HasBytes(a) != HasBytes(b) || (a == record.Time) != (b == record.Time) {
		return Condition{}, fmt.Errorf("a %s value cannot be compared with a %s value", a, b)
	}
	return test, nil
}

func (c *Compiler) againstLiteral(test Condition, text string) (Condition, error) {
	kind := test.left.Kind
	test.form, test.negate = within, test.operator == mdb.NotEqual
	if kind == record.Unsigned || kind == record.Signed {
		// The literal may be a fraction, or past the ends of the kind.
		if bound, ok := number.ParseBound(text); ok {
			test.interval = number.NewInterval(kind, rangeOf(test.operator, bound))
			return test, nil
		}
	}
	value, err := c.literal(test.left.field, kind, text)
	equality := Accepts(test.operator, -1) == Accepts(test.operator, 1)
	switch {
	case err != nil:
		return Condition{}, err
	case HasBytes(kind):
		test.form, test.text = textOrder, value.Bytes
	case kind == record.Enumerated && equality && spansSeveral(test.field, text, int64(value.Word)):
		test.form, test.text = labelled, []byte(text)
	case kind == record.Boolean:
		test.interval, test.negate = booleanInterval(test.operator, int(value.Word)), false
	case number.IsFloat(kind):
		test.interval = number.NewInterval(kind, rangeOf(test.operator, mdb.Bound{Value: math.Float64frombits(value.Word)}))
	default:
		test.interval = number.NewInterval(kind, rangeOf(test.operator, *number.IntegerBound(int64(value.Word))))
	}
	return test, nil
}

// spansSeveral reports whether having a label is anything but being one value.
func spansSeveral(field *record.Field, text string, value int64) bool {
	for _, label := range field.Labels {
		if label.Text == text {
			if first, _ := field.Label(value); first != text || label.Min != value || label.Max != value {
				return true
			}
		}
	}
	return false
}

// booleanInterval allows for true being any word but 0.
func booleanInterval(operator mdb.Operator, value int) number.Interval {
	var r mdb.Range
	if !Accepts(operator, 0-value) {
		r.Min = number.IntegerBound(1)
	}
	if !Accepts(operator, 1-value) {
		r.Max = number.IntegerBound(0)
	}
	return number.NewInterval(record.Boolean, r)
}

// rangeOf returns the values that pass an operator, or that fail NotEqual.
func rangeOf(operator mdb.Operator, bound mdb.Bound) mdb.Range {
	bound.Exclusive = operator == mdb.Less || operator == mdb.Greater
	switch operator {
	case mdb.Less, mdb.LessOrEqual:
		return mdb.Range{Max: &bound}
	case mdb.Greater, mdb.GreaterOrEqual:
		return mdb.Range{Min: &bound}
	default:
		return mdb.Range{Min: &bound, Max: &bound}
	}
}
