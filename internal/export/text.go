package export

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"strconv"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const flushSize = 64 << 10

// cellKind says how a cell's text must be quoted.
type cellKind uint8

const (
	emptyCell   cellKind = iota // null in JSON
	literalCell                 // a JSON number or boolean
	plainCell                   // our own text, which needs no escaping
	textCell                    // anybody's text
)

type textWriter struct {
	w              io.Writer
	json           bool
	columns        []column
	buffer         []byte
	cell           []byte
	time, received timeText
}

// timeText remembers the text of a time, which the samples of a packet share.
type timeText struct {
	time tai.Time
	text []byte
}

func (t *timeText) of(time tai.Time) []byte {
	if t.text == nil || t.time != time {
		t.time, t.text = time, time.AppendUTC(t.text[:0])
	}
	return t.text
}

// CurrentValue writes the JSON object that stands for a parameter's newest
// sample. The zero value is ready.
type CurrentValue struct{ text textWriter }

// JSON returns the row's object.
func (c *CurrentValue) JSON(row *Row) string {
	if !c.text.json {
		c.text.json = true
		c.text.columns = []column{rawColumn, valueColumn, unitColumn, alarmColumn, statusColumn, timeColumn, receivedColumn, packetIDColumn, databaseColumn}
	}
	c.text.buffer = c.text.appendRow(c.text.buffer[:0], row)
	return string(c.text.buffer)
}

func newTextWriter(w io.Writer, format Format, columns []column) *textWriter {
	t := &textWriter{w: w, json: format == JSONL, columns: columns}
	if !t.json {
		for _, c := range columns {
			t.buffer = append(append(t.buffer, c.String()...), ',')
		}
		t.buffer[len(t.buffer)-1] = '\n'
	}
	return t
}

func (t *textWriter) Write(row *Row) error {
	if t.buffer = append(t.appendRow(t.buffer, row), '\n'); len(t.buffer) < flushSize {
		return nil
	}
	return t.flush()
}

func (t *textWriter) appendRow(line []byte, row *Row) []byte {
	if t.json {
		line = append(line, '{')
	}
	for _, c := range t.columns {
		kind := t.loadCell(row, c)
		if t.json {
			line = append(append(append(line, '"'), c.String()...), '"', ':')
			line = appendJSONCell(line, t.cell, kind)
		} else {
			line = appendCSVCell(line, t.cell, kind)
		}
		line = append(line, ',')
	}
	if t.json && row.HasText() {
		t.cell = row.AppendText(t.cell[:0])
		line = append(append(append(line, '"'), textColumn.String()...), '"', ':')
		line = append(appendJSONCell(line, t.cell, textCell), ',')
	}
	if line = line[:len(line)-1]; t.json {
		line = append(line, '}')
	}
	return line
}

func (t *textWriter) Close() error { return t.flush() }

func (t *textWriter) flush() error {
	_, err := t.w.Write(t.buffer)
	t.buffer = t.buffer[:0]
	return err
}

func (t *textWriter) loadCell(row *Row, c column) cellKind {
	t.cell = t.cell[:0]
	switch c {
	case packetColumn:
		t.cell = strconv.AppendInt(t.cell, row.Packet, 10)
		return literalCell
	case timeColumn:
		if row.Untimed {
			return emptyCell
		}
		t.cell = append(t.cell, t.time.of(row.Time)...)
		return plainCell
	case receivedColumn:
		t.cell = append(t.cell, t.received.of(row.Received)...)
		return plainCell
	case parameterColumn:
		t.cell = row.AppendName(t.cell)
		return textCell
	case rawColumn:
		t.cell = row.Raw.AppendText(t.cell)
		return cellKindOf(row.Raw)
	case valueColumn:
		if row.Status&record.NoValue != 0 {
			return emptyCell
		}
		t.cell = row.AppendValue(t.cell)
		return cellKindOf(row.Value)
	default:
		if t.cell = append(t.cell, row.label(c)...); len(t.cell) == 0 {
			return emptyCell
		}
		return textCell
	}
}

func cellKindOf(s record.Scalar) cellKind {
	switch s.Kind {
	case record.String, record.Enumerated:
		return textCell
	case record.Binary, record.Time:
		return plainCell
	case record.Float32, record.Float64:
		if value := math.Float64frombits(s.Word); math.IsNaN(value) || math.IsInf(value, 0) {
			return plainCell
		}
	}
	return literalCell
}

func appendJSONCell(dst, cell []byte, kind cellKind) []byte {
	switch {
	case kind == emptyCell:
		return append(dst, "null"...)
	case kind == literalCell:
		return append(dst, cell...)
	case kind == plainCell || isPlainASCII(cell):
		return append(append(append(dst, '"'), cell...), '"')
	default:
		quoted, _ := json.Marshal(string(cell))
		return append(dst, quoted...)
	}
}

// isPlainASCII reports whether text needs no quoting in CSV or JSON.
func isPlainASCII(text []byte) bool {
	for _, b := range text {
		if b < ' ' || b > '~' || b == '"' || b == '\\' || b == ',' {
			return false
		}
	}
	return true
}

// AppendCSVRow adds a line of text cells, none of which a spreadsheet will run.
func AppendCSVRow(dst []byte, cells ...string) []byte {
	for i, cell := range cells {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendCSVCell(dst, []byte(cell), textCell)
	}
	return append(dst, '\n')
}

func appendCSVCell(dst, cell []byte, kind cellKind) []byte {
	if kind != textCell || len(cell) == 0 {
		return append(dst, cell...)
	}
	quote := !isPlainASCII(cell) && bytes.ContainsAny(cell, "\",\r\n")
	if quote {
		dst = append(dst, '"')
		cell = bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))
	}
	if looksLikeFormula(cell) {
		dst = append(dst, '\'')
	}
	if dst = append(dst, cell...); quote {
		dst = append(dst, '"')
	}
	return dst
}

// looksLikeFormula reports whether a spreadsheet might run the text. A signed
// word such as +X or -12V can call nothing, and is a common label.
func looksLikeFormula(text []byte) bool {
	for len(text) > 1 && text[0] <= ' ' {
		text = text[1:]
	}
	switch text[0] {
	case '=', '@':
		return len(text) > 1
	case '+', '-':
		return bytes.ContainsAny(text[1:], "(|!+*&^=")
	default:
		return false
	}
}
