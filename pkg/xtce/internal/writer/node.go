package writer

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// node is an XML element under construction. A nil node stands for one that is
// left out.
type node struct {
	name     string
	attrs    [][2]string
	children []*node
	text     string
}

func element(name string, children ...*node) *node { return (&node{name: name}).add(children...) }

func textElement(name, text string) *node { return &node{name: name, text: text} }

// wrap is element for one that the schema forbids to be empty.
func wrap(name string, children ...*node) *node {
	if n := element(name, children...); len(n.children) > 0 {
		return n
	}
	return nil
}

func each[T any](items []T, write func(T) *node) []*node {
	nodes := make([]*node, len(items))
	for i, item := range items {
		nodes[i] = write(item)
	}
	return nodes
}

func (n *node) add(children ...*node) *node {
	for _, child := range children {
		if child != nil {
			n.children = append(n.children, child)
		}
	}
	return n
}

func (n *node) set(name string, value any) *node {
	n.attrs = append(n.attrs, [2]string{name, format(value)})
	return n
}

func (n *node) setIf(condition bool, name string, value any) *node {
	if condition {
		n.set(name, value)
	}
	return n
}

// unless sets an attribute that differs from its default.
func (n *node) unless(otherwise any, name string, value any) *node {
	return n.setIf(format(value) != format(otherwise), name, value)
}

// format writes a value as XML Schema spells it.
func format(value any) string {
	switch v := value.(type) {
	case string:
		return v
	case float64:
		switch size := math.Abs(v); {
		case math.IsInf(v, 0):
			return strings.TrimPrefix(strings.ToUpper(fmt.Sprint(v)), "+")
		case size == 0 || size >= 1e-6 && size < 1e21:
			return decimal(v)
		}
		return strconv.FormatFloat(v, 'g', -1, 64)
	case []byte:
		return fmt.Sprintf("%X", v)
	}
	return fmt.Sprint(value)
}

// decimal writes an xs:decimal, which has no exponent.
func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// A parser would turn white space in an attribute into blanks, and a carriage
// return anywhere into a line feed.
var (
	textEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")
	attrEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;", `"`, "&quot;", "\n", "&#10;", "\t", "&#9;")
)

// print writes the element, one to a line.
func (w *Writer) print(out *bytes.Buffer, n *node, depth int) {
	indent := strings.Repeat("  ", depth)
	out.WriteString(indent + "<" + n.name)
	for _, attr := range n.attrs {
		out.WriteString(" " + attr[0] + `="` + attrEscaper.Replace(w.legalText(attr[1])) + `"`)
	}
	switch {
	case len(n.children) > 0:
		out.WriteString(">\n")
		for _, child := range n.children {
			w.print(out, child, depth+1)
		}
		out.WriteString(indent + "</" + n.name + ">\n")
	case n.text != "":
		out.WriteString(">" + textEscaper.Replace(w.legalText(n.text)) + "</" + n.name + ">\n")
	default:
		out.WriteString("/>\n")
	}
}

// legalText replaces the characters that XML 1.0 forbids (section 2.2).
func (w *Writer) legalText(text string) string {
	legal := strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF {
			return unicode.ReplacementChar
		}
		return r
	}, text)
	if legal != text {
		w.lose("text", "the control characters in %q", text)
	}
	return legal
}
