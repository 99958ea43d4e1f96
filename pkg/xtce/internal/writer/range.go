package writer

import (
	"math"
	"math/big"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func floatRange(name string, r mdb.Range) *node {
	n := element(name)
	for i, b := range [...]*mdb.Bound{r.Min, r.Max} {
		if b == nil {
			continue
		}
		attr := [...]string{"min", "max"}[i] + "Inclusive"
		if b.Exclusive {
			attr = attr[:3] + "Exclusive"
		}
		switch exact := exactInteger(b); {
		case xsDouble.MatchString(b.Text):
			n.set(attr, b.Text)
		case exact != nil:
			n.set(attr, exact)
		default:
			n.set(attr, b.Value)
		}
	}
	return n
}

// exactInteger returns a bound that is written as an integer, or else nil.
func exactInteger(b *mdb.Bound) *big.Int {
	base := 10 // a leading zero does not mean octal
	if strings.ContainsAny(b.Text, "xXoObB") {
		base = 0
	}
	exact, _ := new(big.Int).SetString(b.Text, base)
	return exact
}

// integerRange writes a range whose bounds must be inclusive integers. That
// keeps the meaning of any range if the values that it tests are whole.
func (w *Writer) integerRange(name string, r mdb.Range, whole bool) *node {
	n := element(name)
	for i, b := range [...]*mdb.Bound{r.Min, r.Max} {
		if b == nil {
			continue
		}
		attr, inwards := [...]string{"minInclusive", "maxInclusive"}[i], int64(1-2*i)
		if outwards := -float64(inwards) * b.Value; outwards >= 1<<64 && (whole || math.IsInf(outwards, 1)) && !isLargeInteger(b) {
			w.recast("range", "the bound %s of <%s> is left open, since no value passes it", b.Text, name)
			continue
		}
		if math.IsInf(b.Value, 0) {
			w.lose("range", "the bound %s of <%s>", b.Text, name)
			continue
		}
		exact, rounded := exactInteger(b), [...]func(float64) float64{math.Ceil, math.Floor}[i](b.Value)
		if exact == nil {
			exact, _ = big.NewFloat(rounded).Int(nil)
		}
		if b.Exclusive && rounded == b.Value {
			exact.Add(exact, big.NewInt(inwards))
		}
		changed := b.Exclusive || rounded != b.Value
		if changed && !whole || !exact.IsInt64() && w.version > V11 || exact.BitLen() > 64 {
			w.lose("range", "the bound %s of <%s> in this kind of type, where it must be an inclusive signed 64-bit integer", b.Text, name)
			continue
		}
		if changed {
			w.recast("range", "the bound %s of <%s> is written as %s=%q", b.Text, name, attr, exact)
		}
		n.set(attr, exact)
	}
	return n
}

// isLargeInteger tells the bounds just below 2^64, which a float64 rounds up,
// from those that exclude no 64-bit value.
func isLargeInteger(b *mdb.Bound) bool {
	exact := exactInteger(b)
	return exact != nil && exact.IsUint64() && (b.Exclusive || exact.Uint64() < math.MaxUint64)
}
