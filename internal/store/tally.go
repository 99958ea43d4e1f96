package store

import (
	"math"

	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	// unplottable are the statuses that keep a sample out of plots.
	unplottable = record.NoValue | record.NotANumber | record.OutOfRange | record.Invalid | record.CheckFailed
	// sumScale keeps a sum of finite values finite. A power of two costs no precision.
	sumScale = 0x1p-64
	// leftOut is the bits of a NaN.
	leftOut = 0x7FF8 << 48
)

// Plottable reports whether a field's engineering values are numbers.
func Plottable(field *record.Field) bool {
	_, ok := record.Scalar{Kind: field.Value}.Float()
	return ok
}

// tally sums up some valid samples. The index stores it in this order, little-endian.
type tally struct {
	Count               int64
	Min, Max, Sum, Last float64 // Sum is times sumScale
	LastTime            int64
}

// tallyOf takes the bits of float64 values, and leaves out those that are not finite.
// It also returns the position of the last: the one with the latest time, and among those the final one.
func tallyOf(times, values []int64) (t tally, last int) {
	count, low, high, sum, latest := int64(0), math.Inf(1), math.Inf(-1), 0.0, int64(math.MinInt64)
	for i, bits := range values {
		if bits>>52&0x7FF == 0x7FF {
			continue
		}
		value := math.Float64frombits(uint64(bits))
		count, sum = count+1, sum+value*sumScale
		if value < low {
			low = value
		}
		if value > high {
			high = value
		}
		if times[i] >= latest {
			latest, last = times[i], i
		}
	}
	if count == 0 {
		return tally{}, 0
	}
	return tally{count, low, high, sum, math.Float64frombits(uint64(values[last])), latest}, last
}

// points is one field's samples in one row group.
type points struct {
	times  []int64
	values []int64 // the bits of float64s; NaN for a sample that is left out
	rows   []int32 // nil if there is a sample for each row
}

func (p *points) row(i int) int {
	if p.rows == nil {
		return i
	}
	return int(p.rows[i])
}

// newPoints overwrites the value column. The status and the offset may be nil.
func newPoints(field *record.Field, rowTimes []int64, value, status, offset *columnar.Column) points {
	p := points{times: rowTimes, values: value.Words}
	if field.Value != record.Float32 && field.Value != record.Float64 {
		for i, word := range p.values {
			number, _ := record.Scalar{Kind: field.Value, Word: uint64(word)}.Float()
			p.values[i] = int64(math.Float64bits(number))
		}
	}
	if status != nil {
		for i, bits := range status.Words {
			if record.Status(bits)&unplottable != 0 {
				p.values[i] = leftOut
			}
		}
	}
	if len(value.Ends) == 0 && offset == nil {
		return p
	}
	p.times, p.rows = make([]int64, len(p.values)), make([]int32, len(p.values))
	for row, time := range rowTimes {
		for i, end := value.Row(row); i < end; i++ {
			p.times[i], p.rows[i] = time, int32(row)
			if offset != nil {
				p.times[i] += offset.Words[i]
			}
		}
	}
	return p
}
