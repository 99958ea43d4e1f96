package cmf

import (
	"errors"
	"fmt"
	"strings"
)

// splitRecord cuts a record at its commas, and at the semicolon that starts its
// comment. Double quotes and brackets protect both. The empty fields with which
// a spreadsheet pads a row are dropped.
func splitRecord(record string) (fields []string, comment string, err error) {
	start, depth, quoted := 0, 0, false
	for i := 0; i < len(record); i++ {
		switch c := record[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			if depth--; depth < 0 {
				return nil, "", fmt.Errorf("the %q closes nothing", c)
			}
		case depth > 0:
		case c == ',':
			fields = append(fields, strings.TrimSpace(record[start:i]))
			start = i + 1
		case c == ';':
			record, comment = record[:i], strings.TrimSpace(record[i+1:])
		}
	}
	if quoted {
		return nil, "", errors.New("a double quote is not closed")
	}
	if depth > 0 {
		return nil, "", errors.New("a bracket is not closed")
	}
	fields = append(fields, strings.TrimSpace(record[start:]))
	for len(fields) > 0 && (fields[len(fields)-1] == "") {
		fields = fields[:len(fields)-1]
	}
	return fields, comment, nil
}

// unquote takes off the double quotes around a field. Two inside stand for one.
func unquote(field string) (text string, quoted bool) {
	if len(field) < 2 || field[0] != '"' || field[len(field)-1] != '"' {
		return field, false
	}
	inner := field[1 : len(field)-1]
	if strings.Contains(strings.ReplaceAll(inner, `""`, ""), `"`) {
		return field, false
	}
	return strings.ReplaceAll(inner, `""`, `"`), true
}

func unquoted(field string) string {
	text, _ := unquote(field)
	return strings.TrimSpace(text)
}

func parseValue(field string) (Value, error) {
	if text, quoted := unquote(field); quoted {
		return Value{Text: text}, nil
	}
	switch {
	case field == "":
		return Value{}, errors.New(`the value is missing; an empty string is written ""`)
	case field[0] == '"':
		return Value{}, fmt.Errorf("%s has text after its closing quote", field)
	case strings.ContainsAny(field, "‘’“”"):
		return Value{}, fmt.Errorf(`%s has typographic quotes; use ' or "`, field)
	case field[0] != '\'':
		return Value{Text: field}, nil
	}
	digits, ok := strings.CutSuffix(strings.ToUpper(field[1:]), "'H")
	if !ok || digits == "" || strings.Trim(digits, "0123456789ABCDEF") != "" {
		return Value{}, fmt.Errorf("%s is not a hexadecimal number such as '1F'H; a string takes double quotes", field)
	}
	return Value{Text: digits, Hex: true}, nil
}

// parseParameter reads VALUE or NAME=VALUE.
func parseParameter(field string) (p Parameter, err error) {
	if name, value, ok := strings.Cut(field, "="); ok && !strings.ContainsAny(name, `"{`) && !strings.HasPrefix(name, "[") {
		if p.Name, field = strings.TrimSpace(name), strings.TrimSpace(value); p.Name == "" {
			return p, errors.New("the name before the = is missing")
		}
	}
	p.Value, err = parseValue(field)
	return p, err
}

// String is the value as a file may give it.
func (v Value) String() string {
	switch {
	case v.Hex:
		return "'" + v.Text + "'H"
	case v.Text == "" || v.Text != strings.TrimSpace(v.Text) || strings.ContainsAny(v.Text, `,;="'[]{}‘’“”`):
		return `"` + strings.ReplaceAll(v.Text, `"`, `""`) + `"`
	}
	return v.Text
}
