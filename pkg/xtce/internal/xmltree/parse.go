package xmltree

import (
	"fmt"
	"strings"
)

// The limits on a document.
const (
	MaxDepth      = 200
	MaxElements   = 10_000_000
	MaxAttributes = 100 // of one element
)

// Error says where and why a document is refused.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

type openElement struct {
	index uint32
	name  string // with its prefix
}

type parser struct {
	*document
	pos           int
	line, counted int // line is that of the offset counted
	open          []openElement
}

// Parse returns the root element of a text from Decode, which must be shorter
// than 4 GiB. Any error is an *Error.
func Parse(text string) (Element, error) {
	tags := min(strings.Count(text, "<")-strings.Count(text, "</"), MaxElements)
	p := parser{line: 1, document: &document{
		source: text,
		nodes:  make([]node, 0, tags),
		attrs:  make([]attribute, 0, min(strings.Count(text, "="), 4*tags)),
	}}
	for p.pos < len(text) {
		if err := p.next(); err != nil {
			return Element{}, err
		}
	}
	if len(p.open) > 0 {
		last := p.open[len(p.open)-1]
		return Element{}, p.malformed("the file ends inside <%s> of line %d", last.name, p.nodes[last.index].line)
	}
	if len(p.nodes) == 0 {
		return Element{}, p.errorf("the file is empty: it holds no XML element")
	}
	return Element{doc: p.document}, nil
}

func (p *parser) currentLine() int {
	p.line += strings.Count(p.source[p.counted:p.pos], "\n")
	p.counted = p.pos
	return p.line
}

func (p *parser) errorf(format string, args ...any) error {
	return &Error{Line: p.currentLine(), Message: fmt.Sprintf(format, args...)}
}

func (p *parser) malformed(format string, args ...any) error {
	return p.errorf("not well-formed XML: "+format, args...)
}

func (p *parser) at(prefix string) bool { return strings.HasPrefix(p.source[p.pos:], prefix) }

func (p *parser) skipSpace() {
	i := p.pos
	for i < len(p.source) && (p.source[i] == ' ' || p.source[i] == '\t' || p.source[i] == '\n') {
		i++
	}
	p.pos = i
}

// next reads one tag, comment or run of text.
func (p *parser) next() error {
	p.skipSpace()
	switch {
	case p.pos == len(p.source):
		return nil
	case !p.at("<"):
		return p.characters()
	case p.at("</"):
		return p.endTag()
	case p.at("<?"):
		return p.skip("<?", "?>")
	case p.at(commentStart):
		return p.skip(commentStart, commentEnd)
	case p.at(cdataStart):
		if err := p.noteText(); err != nil {
			return err
		}
		return p.skip(cdataStart, cdataEnd)
	case p.at("<!DOCTYPE"):
		if head, _, _ := strings.Cut(p.source[p.pos:], ">"); strings.Contains(head, "[") {
			return p.errorf("a DOCTYPE that declares entities or defaults is refused; expand it first, as with xmllint --noent --dropdtd")
		}
		return p.skip("<!DOCTYPE", ">")
	}
	return p.startTag()
}

func (p *parser) skip(start, end string) error {
	length := strings.Index(p.source[p.pos+len(start):], end)
	if length < 0 {
		return p.malformed("%s has no closing %s", start, end)
	}
	p.pos += len(start) + length + len(end)
	return nil
}

func (p *parser) noteText() error {
	switch {
	case len(p.nodes) == 0:
		return p.errorf("not an XML file: it starts with %.20q", p.source[p.pos:])
	case len(p.open) == 0:
		return p.malformed("there is text after the root element")
	}
	p.nodes[p.open[len(p.open)-1].index].hasText = true
	return nil
}

func (p *parser) characters() error {
	if err := p.noteText(); err != nil {
		return err
	}
	text, _, _ := strings.Cut(p.source[p.pos:], "<")
	return p.passText(p.pos + len(text))
}

// passText moves on to end, and checks the references on the way.
func (p *parser) passText(end int) error {
	for {
		i := strings.IndexByte(p.source[p.pos:end], '&')
		if i < 0 {
			p.pos = end
			return nil
		}
		p.pos += i
		_, length, ok := reference(p.source[p.pos:end])
		if !ok {
			return p.malformed("%.12q starts no reference that XML defines; write & as &amp;", p.source[p.pos:end])
		}
		p.pos += length
	}
}

func isNameByte(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= ':' || c == '_' || c == '-' || c == '.' || c >= 0x80
}

func (p *parser) name() span {
	start, end := p.pos, p.pos
	for end < len(p.source) && isNameByte(p.source[end]) {
		end++
	}
	p.pos = end
	return span{uint32(start), uint32(end)}
}

func (p *parser) startTag() error {
	p.pos++
	n := node{line: uint32(p.currentLine()), name: p.name(), firstAttr: uint32(len(p.attrs))}
	name := p.text(n.name)
	n.name.start += uint32(strings.IndexByte(name, ':') + 1)
	switch {
	case n.name.start == n.name.end:
		return p.malformed("no element name follows <; in text, write it as &lt;")
	case len(p.open) == 0 && len(p.nodes) > 0:
		return p.malformed("<%s> is a second root element", name)
	case len(p.open) == MaxDepth:
		return p.errorf("elements are nested more than %d deep, which is the limit", MaxDepth)
	case len(p.nodes) == MaxElements:
		return p.errorf("there are more than %d elements, which is the limit", MaxElements)
	}
	for p.skipSpace(); !p.at(">") && !p.at("/>"); p.skipSpace() {
		if err := p.attribute(name, p.attrs[n.firstAttr:]); err != nil {
			return err
		}
	}
	index := uint32(len(p.nodes))
	n.attrCount, n.end = uint8(len(p.attrs)-int(n.firstAttr)), index+1
	if p.at("/>") {
		p.pos += len("/>")
	} else {
		p.pos++
		n.inner.start = uint32(p.pos)
		p.open = append(p.open, openElement{index, name})
	}
	p.nodes = append(p.nodes, n)
	return nil
}

func (p *parser) attribute(element string, earlier []attribute) error {
	a := attribute{name: p.name()}
	name := p.text(a.name)
	p.skipSpace()
	switch {
	case p.pos == len(p.source):
		return p.malformed("the file ends inside the tag <%s>", element)
	case name == "":
		return p.malformed("%.1q is out of place in the tag <%s>", p.source[p.pos:], element)
	case !p.at("="):
		return p.malformed("attribute %s of <%s> has no value", name, element)
	case len(earlier) == MaxAttributes:
		return p.errorf("<%s> has more than %d attributes, which is the limit", element, MaxAttributes)
	}
	for _, other := range earlier {
		if p.text(other.name) == name {
			return p.malformed("<%s> has attribute %s twice", element, name)
		}
	}
	p.pos++
	p.skipSpace()
	if !p.at(`"`) && !p.at("'") {
		return p.malformed("the value of %s in <%s> is not in plain quotes", name, element)
	}
	start := p.pos + 1
	length := strings.IndexByte(p.source[start:], p.source[p.pos])
	if length < 0 || strings.IndexByte(p.source[start:start+length], '<') >= 0 {
		return p.malformed("the value of %s in <%s> has no closing quote, or holds a < that must be written as &lt;", name, element)
	}
	a.value = span{uint32(start), uint32(start + length)}
	p.attrs = append(p.attrs, a)
	if err := p.passText(start + length); err != nil {
		return err
	}
	p.pos++
	return nil
}

func (p *parser) endTag() error {
	innerEnd := uint32(p.pos)
	p.pos += len("</")
	name := p.text(p.name())
	p.skipSpace()
	if !p.at(">") {
		return p.malformed("the tag </%s has no closing >", name)
	}
	if len(p.open) == 0 {
		return p.malformed("</%s> closes nothing", name)
	}
	last := p.open[len(p.open)-1]
	n := &p.nodes[last.index]
	if name != last.name {
		return p.malformed("mismatched tags: </%s> comes where <%s> of line %d should be closed", name, last.name, n.line)
	}
	n.inner.end, n.end = innerEnd, uint32(len(p.nodes))
	p.open = p.open[:len(p.open)-1]
	p.pos++
	return nil
}
