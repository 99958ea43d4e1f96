package export

import (
	"bytes"
	"math"

	"github.com/perigee-ground/perigee/pkg/record"
)

// View chooses which rows are written, and how their values look.
type View struct {
	// Formatted replaces a value with the text that its ToString gives.
	Formatted bool
	// ChangesOnly leaves out a row whose status and alarm are those last written
	// for its parameter, and whose value is the same or within the changeThreshold.
	ChangesOnly bool
}

// Of returns a writer that passes the view's rows to w.
func (v View) Of(w Writer) Writer {
	if v.Formatted {
		w = &formatter{Writer: w}
	}
	if v.ChangesOnly {
		w = &changeFilter{Writer: w, last: map[string]*written{}}
	}
	return w
}

type formatter struct {
	Writer
	text []byte
}

func (f *formatter) Write(row *Row) error {
	if !row.HasText() {
		return f.Writer.Write(row)
	}
	f.text = row.AppendText(f.text[:0])
	shown, sample := *row, *row.Sample
	shown.Sample, sample.Value = &sample, record.Scalar{Kind: record.String, Bytes: f.text}
	return f.Writer.Write(&shown)
}

type changeFilter struct {
	Writer
	last map[string]*written
	name []byte
}

type written struct {
	raw, value record.Scalar
	status     record.Status
	alarm      string
}

func (c *changeFilter) Write(row *Row) error {
	c.name = row.AppendName(c.name[:0])
	last := c.last[string(c.name)]
	if last == nil {
		last = &written{}
		c.last[string(c.name)] = last
	} else if last.status == row.Status && last.alarm == row.Alarm && !last.differs(row) {
		return nil
	}
	keep(&last.raw, row.Raw)
	keep(&last.value, row.Value)
	last.status, last.alarm = row.Status, row.Alarm
	return c.Writer.Write(row)
}

func (w *written) differs(row *Row) bool {
	if same(w.raw, row.Raw) { // another context may have calibrated it
		return row.Status&record.NoValue == 0 && !same(w.value, row.Value)
	}
	before, isNumber := w.raw.Float()
	now, _ := row.Raw.Float()
	details := row.Field.Details
	insignificant := isNumber && details != nil && math.Abs(now-before) < details.ChangeThreshold
	return !insignificant
}

func same(a, b record.Scalar) bool { return a.Word == b.Word && bytes.Equal(a.Bytes, b.Bytes) }

func keep(to *record.Scalar, from record.Scalar) {
	to.Kind, to.Word, to.Bytes = from.Kind, from.Word, append(to.Bytes[:0], from.Bytes...)
}
