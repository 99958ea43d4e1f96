// Package xmltree parses XML into a compact tree that keeps line numbers and
// remembers which parts its user has read. It stands in for encoding/xml,
// which is too slow for a large mission database. It drops the namespace
// prefixes of elements, and never opens or expands an entity.
package xmltree

import (
	"iter"
	"strings"
)

// span is a piece of the source. Offsets keep the tree free of pointers, so
// the garbage collector has nothing in it to scan.
type span struct{ start, end uint32 }

type node struct {
	name, inner span
	firstAttr   uint32
	end         uint32 // the first node after this one's descendants
	line        uint32
	attrCount   uint8 // at most MaxAttributes
	hasText     bool
	taken       bool
	finished    uint8 // textTaken and closed; two more bools would make each node four bytes larger
}

const (
	textTaken = 1 << iota
	closed
)

type attribute struct {
	name, value span
	taken       bool
}

type document struct {
	source string
	nodes  []node // in document order
	attrs  []attribute
}

func (d *document) text(s span) string { return d.source[s.start:s.end] }

// Element is a handle on an element. The zero Element stands for one that is
// absent: it has no name, attributes, children or text.
type Element struct {
	doc   *document
	index uint32
}

// Exists reports whether the element is there.
func (e Element) Exists() bool { return e.doc != nil }

func (e Element) node() *node { return &e.doc.nodes[e.index] }

// Name returns the name without its prefix.
func (e Element) Name() string {
	if e.doc == nil {
		return ""
	}
	return e.doc.text(e.node().name)
}

// Prefix returns the namespace prefix of the element's name.
func (e Element) Prefix() string {
	before := e.doc.source[:e.node().name.start]
	return strings.TrimSuffix(before[strings.LastIndexByte(before, '<')+1:], ":")
}

// Line returns the line on which the element starts.
func (e Element) Line() int {
	if e.doc == nil {
		return 0
	}
	return int(e.node().line)
}

// Number returns the element's place in document order, from 1.
func (e Element) Number() int32 {
	if e.doc == nil {
		return 0
	}
	return int32(e.index) + 1
}

// Children yields the child elements, and does not mark them.
func (e Element) Children() iter.Seq[Element] {
	return func(yield func(Element) bool) {
		if e.doc == nil {
			return
		}
		for i, end := e.index+1, e.node().end; i < end; i = e.doc.nodes[i].end {
			if !yield(Element{e.doc, i}) {
				return
			}
		}
	}
}

// Take marks the element as read.
func (e Element) Take() { e.node().taken = true }

// Taken reports whether the element was read.
func (e Element) Taken() bool { return e.node().taken }

// Close marks the element and all within it as accounted for.
func (e Element) Close() { e.node().taken, e.node().finished = true, e.node().finished|closed }

// Closed reports whether Close was called.
func (e Element) Closed() bool { return e.node().finished&closed != 0 }

// Attr is a handle on an attribute.
type Attr struct {
	doc  *document
	attr *attribute
}

// Attrs yields the attributes, and does not mark them.
func (e Element) Attrs() iter.Seq[Attr] {
	return func(yield func(Attr) bool) {
		if e.doc == nil {
			return
		}
		for i, end := e.node().firstAttr, e.node().firstAttr+uint32(e.node().attrCount); i < end; i++ {
			if !yield(Attr{e.doc, &e.doc.attrs[i]}) {
				return
			}
		}
	}
}

// Name returns the attribute's name, with its prefix.
func (a Attr) Name() string { return a.doc.text(a.attr.name) }

// Taken reports whether the attribute was read.
func (a Attr) Taken() bool { return a.attr.taken }

// Take marks the attribute as read, and returns its value. The string may
// share memory with the whole source.
func (a Attr) Take() string {
	a.attr.taken = true
	value := a.doc.text(a.attr.value)
	for i := range len(value) {
		if c := value[i]; c == '&' || c < ' ' {
			// XML 1.0, 3.3.3: a literal line break or tab in a value is a space.
			return unescape(strings.ReplaceAll(strings.ReplaceAll(value, "\n", " "), "\t", " "))
		}
	}
	return value
}

// TakeText marks the element's text as read, and returns it. Child elements
// appear in it as they were written.
func (e Element) TakeText() string {
	if e.doc == nil {
		return ""
	}
	e.node().finished |= textTaken
	return unescape(e.doc.text(e.node().inner))
}

// HasUnreadText reports whether the element holds text, other than white
// space, that was not taken.
func (e Element) HasUnreadText() bool { return e.node().hasText && e.node().finished&textTaken == 0 }

// LastNumber returns the Number of the last element within e, or its own.
func (e Element) LastNumber() int32 { return int32(e.node().end) }
