package condition

import (
	"fmt"
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// MaxInteger bounds the magnitude of every size, count, index and location.
const MaxInteger = math.MaxInt32

// Integer is a compiled IntegerValue. The zero value is 0.
type Integer struct {
	fixed     int
	noDefault bool
	lookups   []lookup
	dynamic   *mdb.DynamicValue
	operand   Operand
}

type lookup struct {
	when  Condition
	value int
}

// Integer compiles a size, a count, an index or a location.
func (c *Compiler) Integer(from mdb.IntegerValue) (Integer, error) {
	var result Integer
	var err error
	switch {
	case from.Dynamic != nil:
		result.dynamic = from.Dynamic
		result.operand, err = c.Operand(from.Dynamic.Ref)
		if kind := result.operand.Kind; HasBytes(kind) || kind == record.Time {
			err = fmt.Errorf("%s is a %s, where a number is needed", from.Dynamic.Ref.Parameter.QualifiedName, kind)
		}
	case from.Lookup != nil:
		result, err = c.lookup(from.Lookup)
	default:
		result.fixed, err = bounded(from.Fixed)
	}
	return result, err
}

func (c *Compiler) lookup(from *mdb.DiscreteLookupList) (Integer, error) {
	result := Integer{noDefault: from.DefaultValue == nil, lookups: make([]lookup, len(from.Lookups))}
	var err error
	for i, row := range from.Lookups {
		if result.lookups[i].when, err = c.Condition(row.Match); err != nil {
			return Integer{}, err
		}
		if result.lookups[i].value, err = bounded(row.Value); err != nil {
			return Integer{}, err
		}
	}
	if from.DefaultValue != nil {
		result.fixed, err = bounded(*from.DefaultValue)
	}
	return result, err
}

func bounded(value int64) (int, error) {
	if value < -MaxInteger || value > MaxInteger {
		return 0, fmt.Errorf("%d is past the limit of %d for sizes, counts and locations", value, MaxInteger)
	}
	return int(value), nil
}

// Fixed returns the value if it depends on no cell.
func (n *Integer) Fixed() (value int, ok bool) {
	return n.fixed, n.dynamic == nil && len(n.lookups) == 0 && !n.noDefault
}

// Value evaluates n. It fails if a value that it needs has never come, if no
// lookup matches, or if the result is past MaxInteger. A fraction is dropped.
func (n *Integer) Value(cells []Cell) (value int, ok bool) {
	if n.dynamic != nil {
		cell := &cells[n.operand.Cell]
		result := float64(n.dynamic.Slope*number.Float(n.operand.Kind, cell.Word)) + n.dynamic.Intercept
		if !cell.Known || !(math.Abs(result) <= MaxInteger) {
			return 0, false
		}
		// A slope such as 0.1 must not leave a whole result just short.
		const slack = 1e-6
		return int(result + math.Copysign(slack, result)), true
	}
	for i := range n.lookups {
		if n.lookups[i].when.Holds(cells) {
			return n.lookups[i].value, true
		}
	}
	return n.fixed, !n.noDefault
}
