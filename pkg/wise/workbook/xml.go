package workbook

import (
	"bytes"
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
)

// A node is an XML element that remembers its row.
type node struct {
	name       string
	attributes []string // name, value, ...; an empty value is left out
	text       string
	children   []*node
	row        *sheet.Row
}

func element(name string, attributes ...string) *node {
	return &node{name: name, attributes: attributes}
}

// textElement is nil for no text.
func textElement(name, text string, attributes ...string) *node {
	if text == "" {
		return nil
	}
	return &node{name: name, attributes: attributes, text: text}
}

// group is nil for no children.
func group(name string, children ...*node) *node {
	if n := element(name).add(children...); len(n.children) > 0 {
		return n
	}
	return nil
}

// add skips children that are nil.
func (n *node) add(children ...*node) *node {
	for _, child := range children {
		if child != nil {
			n.children = append(n.children, child)
		}
	}
	return n
}

func (n *node) from(row sheet.Row) *node {
	n.row = &row
	return n
}

// writeTo starts a line wherever the row changes, and adds that row to lines.
func (n *node) writeTo(out *bytes.Buffer, lines *[]*sheet.Row, row *sheet.Row) {
	if n.row != nil {
		row = n.row
	}
	if len(*lines) == 0 || (*lines)[len(*lines)-1] != row {
		if len(*lines) > 0 {
			out.WriteByte('\n')
		}
		*lines = append(*lines, row)
	}
	out.WriteString("<" + n.name)
	for i := 0; i < len(n.attributes); i += 2 {
		if value := n.attributes[i+1]; value != "" {
			out.WriteString(" " + n.attributes[i] + `="`)
			_ = xml.EscapeText(out, []byte(value)) // a Buffer does not fail
			out.WriteByte('"')
		}
	}
	out.WriteByte('>')
	_ = xml.EscapeText(out, []byte(n.text))
	for _, child := range n.children {
		child.writeTo(out, lines, row)
	}
	out.WriteString("</" + n.name + ">")
}

func whole(n int64) string { return strconv.FormatInt(n, 10) }

func fraction(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

var notInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// toName makes free text into a name that every version of XTCE allows.
func toName(text, fallback string) string {
	if name := strings.Trim(notInName.ReplaceAllString(text, "_"), "_"); name != "" {
		return name
	}
	return fallback
}

// ancillary keeps the cells of a row that only describe.
func ancillary(row sheet.Row, columns []string) []*node {
	var kept []*node
	for _, column := range columns {
		kept = append(kept, textElement("AncillaryData", row.Text(column), "name", column))
	}
	return kept
}

func fixedValue(name string, value int64) *node {
	return element(name).add(textElement("FixedValue", whole(value)))
}

func comparison(parameter, operator, value string) *node {
	return element("Comparison", "parameterRef", parameter, "comparisonOperator", operator, "value", value)
}
