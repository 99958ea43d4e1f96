package decode

import (
	"math"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/number"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A target is a value that an algorithm, an operator or a frame can give.
type target struct {
	record.Selection
	name    string
	field   *record.Field
	scalar  *scalar
	valid   *number.Interval // nil if the type has no ValidRange
	watches []watch
}

func newTarget(dict *record.Dictionary, at record.Selection, s *scalar) *target {
	t := &target{Selection: at, field: &dict.Fields[at.ID], scalar: s}
	t.name = string((&record.Sample{Field: t.field, Indexes: at.Indexes}).AppendName(nil))
	if s.from.ValidRange != nil && !t.hasBytes() {
		valid := number.NewInterval(s.value, s.from.ValidRange.Range)
		t.valid = &valid
	}
	return t
}

func (t *target) link(c *compiler) { t.watches = c.watches[t.ID] }

func (t *target) hasBytes() bool { return condition.HasBytes(t.scalar.value) }

// takesValue reports whether an engineering value alone makes a sample.
func (t *target) takesValue() bool { return !t.scalar.converted || t.scalar.from.Encoding == nil }

// A groundSample is a sample that is in no packet.
type groundSample struct {
	*target
	raw, eng uint64
	status   record.Status
}

// sample completes an engineering value.
func (t *target) sample(word uint64) groundSample {
	s := groundSample{target: t, raw: word, eng: word}
	switch t.scalar.value {
	case record.Time:
		s.raw = math.Float64bits(float64(int64(word)) / 1e9)
	case record.Float32, record.Float64:
		s.status = flagNaN(math.Float64frombits(word))
	case record.Enumerated:
		if _, ok := t.field.Label(int64(word)); !ok {
			s.status = record.UnknownLabel
		}
	}
	if t.valid != nil && !t.valid.Contains(word) {
		s.status |= record.OutOfRange
	}
	return s
}

// sampleOf is sample for a value in a cell, which may be unknown.
func (d *Decoder) sampleOf(t *target, value condition.Cell) groundSample {
	if t.hasBytes() {
		value.Word = d.out.AddBlob(value.Bytes)
	}
	s := t.sample(value.Word)
	if !value.Known {
		s.status = record.NoValue
	}
	return s
}

// numberWord returns a number as a word of a kind. An integer is rounded half
// up, and a time is in seconds since 1970 TAI, as a MathOperation reads it.
func numberWord(kind record.Kind, value float64) (word uint64, ok bool) {
	switch kind {
	case record.Float64:
		return math.Float64bits(value), true
	case record.Float32:
		return math.Float64bits(float64(float32(value))), true
	case record.String, record.Binary:
		return 0, false
	case record.Boolean:
		if value != 0 && !math.IsNaN(value) {
			word = 1
		}
		return word, !math.IsNaN(value)
	case record.Time:
		value *= 1e9
	case record.Unsigned:
		if value >= 1<<63 && value < 1<<64 {
			return uint64(value), true
		} else if value < -0.5 {
			return 0, false
		}
	}
	word, status := roundHalfUp(value)
	return word, status == 0
}

// emit adds a sample to the output, and shows it to conditions.
func (d *Decoder) emit(s groundSample) {
	if v := d.plan.validityOf(s.ID); v != nil {
		s.status |= v.status(d)
	}
	d.out.Append(s.ID, s.raw, s.eng, s.status)
	d.out.Indexes = append(d.out.Indexes, s.Indexes...)
	d.show(s)
}

func (d *Decoder) show(s groundSample) {
	d.indexes = append(d.indexes[:0], s.Indexes...)
	d.remember(s.watches, false, s.raw, s.status)
	d.remember(s.watches, true, s.eng, s.status)
	d.indexes = d.indexes[:0]
}

// emitDerived is emit for an algorithm's output, which replaces what an operator set.
func (d *Decoder) emitDerived(s groundSample) {
	if len(d.settings) > 0 {
		delete(d.settings, s.name)
	}
	d.emit(s)
}
