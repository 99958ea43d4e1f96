package lanes

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// narrow returns the words for which criteria may hold, given the fields that they can see.
func narrow(possible []int, m *mdb.MatchCriteria, fields []meaning.Field) (left []int) {
	if m == nil {
		return possible
	}
	mayHold := compile(m, fields)
	for _, word := range possible {
		if mayHold(word) {
			left = append(left, word)
		}
	}
	return left
}

// compile returns whether criteria may hold in a packet that starts with a
// word. What depends on anything else may.
func compile(m *mdb.MatchCriteria, fields []meaning.Field) func(word int) bool {
	var terms []func(int) bool
	for _, term := range slices.Concat(m.All, m.Any) {
		terms = append(terms, compile(term, fields))
	}
	switch {
	case len(m.Any) > 0:
		return func(word int) bool { return slices.ContainsFunc(terms, func(t func(int) bool) bool { return t(word) }) }
	case m.Comparison != nil:
		if test := compileComparison(m.Comparison, fields); test != nil {
			return test
		}
	}
	return func(word int) bool {
		return !slices.ContainsFunc(terms, func(t func(int) bool) bool { return !t(word) })
	}
}

// compileComparison returns nil unless the word alone decides.
func compileComparison(c *mdb.Comparison, fields []meaning.Field) func(word int) bool {
	name := meaning.RefName(c.Left)
	at := slices.IndexFunc(fields, func(f meaning.Field) bool { return f.Name == name })
	if at < 0 || c.Right != nil || c.Left.Instance != 0 {
		return nil
	}
	f := fields[at]
	if f.From != "" || f.Bit < 0 || f.Bits <= 0 || f.Bit+f.Bits > wordBits || f.Type == nil || f.Encoding != string(mdb.Unsigned) {
		return nil
	}
	read := func(word int) int64 { return int64(word) >> (wordBits - f.Bit - f.Bits) & (1<<f.Bits - 1) }
	if c.Left.UseCalibratedValue && f.Type.Kind == mdb.EnumeratedType {
		return compileLabel(c, f.Type, read)
	}
	encoding := f.Type.Encoding
	canonical, isNumber := meaning.Number(c.Value)
	value, err := strconv.ParseFloat(canonical, 64)
	if !isNumber || err != nil || c.Left.UseCalibratedValue && (encoding.DefaultCalibrator != nil || len(encoding.ContextCalibrators) > 0) {
		return nil
	}
	holds := map[mdb.Operator][3]bool{ // if less, equal, greater
		mdb.Equal: {false, true, false}, mdb.NotEqual: {true, false, true},
		mdb.Less: {true, false, false}, mdb.LessOrEqual: {true, true, false},
		mdb.Greater: {false, false, true}, mdb.GreaterOrEqual: {false, true, true},
	}[c.Operator]
	return func(word int) bool { return holds[1+cmp.Compare(float64(read(word)), value)] }
}

func compileLabel(c *mdb.Comparison, t *mdb.DataType, read func(int) int64) func(word int) bool {
	labelled := slices.DeleteFunc(slices.Clone(t.Enumerations), func(e mdb.Enumeration) bool { return e.Label != c.Value })
	if len(labelled) == 0 || c.Operator != mdb.Equal && c.Operator != mdb.NotEqual {
		return nil
	}
	return func(word int) bool {
		value := read(word)
		return slices.ContainsFunc(labelled, func(e mdb.Enumeration) bool { return e.Value <= value && value <= e.MaxValue }) == (c.Operator == mdb.Equal)
	}
}
