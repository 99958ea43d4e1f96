package number

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Interval is a range of numbers of one kind. It is exact for 64-bit integers,
// which a float64 is not.
type Interval struct {
	// The ends are included, and held as keys that sort as the numbers do.
	low, high uint64
	flip      uint64 // turns an integer word into its key
	float     bool
}

const signBit = 1 << 63

// floatKey sorts NaNs outside the infinities, and so outside every Interval.
func floatKey(word uint64) uint64 {
	if word&signBit != 0 {
		return -word // minus zero gets the key of zero
	}
	return word | signBit
}

// NewInterval returns the words of a kind that lie in a range.
func NewInterval(kind record.Kind, r mdb.Range) Interval {
	if IsFloat(kind) {
		return Interval{low: floatEnd(r.Min, 1), high: floatEnd(r.Max, -1), float: true}
	}
	var interval Interval
	if kind != record.Unsigned && kind != record.Boolean {
		interval.flip = signBit
	}
	low, high := new(big.Int), new(big.Int).SetUint64(math.MaxUint64)
	bias := new(big.Int).SetUint64(interval.flip)
	if r.Min != nil {
		if end := integerEnd(r.Min, 1); end.Add(end, bias).Cmp(low) > 0 {
			low = end
		}
	}
	if r.Max != nil {
		if end := integerEnd(r.Max, -1); end.Add(end, bias).Cmp(high) < 0 {
			high = end
		}
	}
	if low.Cmp(high) > 0 {
		interval.low = 1 // empty
	} else {
		interval.low, interval.high = low.Uint64(), high.Uint64()
	}
	return interval
}

// floatEnd returns the key of the last number within a bound. The interval
// lies on the side that inward points to.
func floatEnd(bound *mdb.Bound, inward int64) uint64 {
	if bound == nil {
		return floatKey(math.Float64bits(math.Inf(int(-inward))))
	}
	key := floatKey(math.Float64bits(bound.Value))
	if bound.Exclusive {
		key += uint64(inward)
	}
	return key
}

// integerEnd is floatEnd for integers.
func integerEnd(bound *mdb.Bound, inward int64) *big.Int {
	end, whole := ParseInteger(bound.Text)
	if !whole {
		const beyond = 1e30
		value := max(-beyond, min(bound.Value, beyond))
		rounded := float64(inward) * math.Ceil(float64(inward)*value)
		if math.IsNaN(rounded) {
			rounded = float64(inward) * beyond
		}
		end, _ = big.NewFloat(rounded).Int(nil)
		whole = rounded == value
	}
	if whole && bound.Exclusive {
		end.Add(end, big.NewInt(inward))
	}
	return end
}

// Contains reports whether a word lies in the interval.
func (i *Interval) Contains(word uint64) bool {
	key := word ^ i.flip
	if i.float {
		key = floatKey(word)
	}
	return i.low <= key && key <= i.high
}

// Only returns the word of an integer interval that holds just one.
func (i *Interval) Only() (word uint64, ok bool) {
	return i.low ^ i.flip, i.low == i.high && !i.float
}

// Comparable reports whether two intervals order words in the same way.
func (i *Interval) Comparable(other *Interval) bool {
	return i.flip == other.flip && i.float == other.float
}

// Overlaps reports whether two comparable intervals share a number.
func (i *Interval) Overlaps(other *Interval) bool {
	return max(i.low, other.low) <= min(i.high, other.high)
}

// Covers reports whether i holds all of a comparable interval.
func (i *Interval) Covers(other *Interval) bool {
	return i.low <= other.low && other.high <= i.high
}

// ParseInteger reads a decimal, 0x, 0o or 0b integer. A leading 0 is not octal.
func ParseInteger(text string) (*big.Int, bool) {
	const longest = 80
	text = strings.TrimSpace(text)
	if len(text) > longest {
		return nil, false
	}
	if value, ok := new(big.Int).SetString(text, 10); ok {
		return value, true
	}
	return new(big.Int).SetString(text, 0)
}

// ParseBound reads an integer or a float as an inclusive bound.
func ParseBound(text string) (mdb.Bound, bool) {
	if integer, ok := ParseInteger(text); ok {
		value, _ := integer.Float64()
		return mdb.Bound{Value: value, Text: text}, true
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return mdb.Bound{Value: value}, err == nil && !math.IsNaN(value)
}

// IntegerBound returns an inclusive bound.
func IntegerBound(value int64) *mdb.Bound {
	return &mdb.Bound{Value: float64(value), Text: strconv.FormatInt(value, 10)}
}

// Ends returns the least and the greatest number in the interval, as near as a
// float64 comes. An open end is infinite, and low is above high if it is empty.
func (i Interval) Ends() (low, high float64) {
	low, high = i.number(i.low), i.number(i.high)
	switch {
	case i.low > i.high:
		return 1, 0
	case i.float:
		return low, high
	}
	if i.low == 0 {
		low = math.Inf(-1)
	}
	if i.high == math.MaxUint64 {
		high = math.Inf(1)
	}
	return low, high
}

// number returns the number that has a key.
func (i Interval) number(key uint64) float64 {
	switch {
	case i.float && key&signBit != 0:
		return math.Float64frombits(key &^ signBit)
	case i.float:
		return math.Float64frombits(-key)
	case i.flip != 0:
		return float64(int64(key ^ i.flip))
	}
	return float64(key)
}
