package xtce

import (
	"iter"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

// element is an XML element, with the scope that its faults disable. Its
// methods mark what they read, and finish reports the rest. On an element that
// is absent they give the defaults, and report nothing.
type element struct {
	xmltree.Element
	*scope
}

func (e element) source() mdb.Source {
	return mdb.Source{File: e.doc.name, Line: e.Line(), Element: e.Number()}
}

// warnf reports something irregular whose meaning is clear.
func (e element) warnf(kind, format string, args ...any) {
	e.doc.report(mdb.Warning, e.source(), kind, format, args...)
}

// faultf reports something whose meaning is not clear, and disables its scope.
func (e element) faultf(kind, format string, args ...any) {
	if e.Exists() {
		e.fault(e.source(), kind, format, args...)
	}
}

// each takes the children that have one of the names, or all if none is given.
func (e element) each(names ...string) iter.Seq[element] {
	// Kept small so that it is inlined, and a loop over it allocates nothing.
	return func(yield func(element) bool) { e.visit(names, yield) }
}

func (e element) visit(names []string, yield func(element) bool) {
	for child := range e.Children() {
		if len(names) == 0 || slices.Contains(names, child.Name()) {
			child.Take()
			if !yield(element{child, e.scope}) {
				return
			}
		}
	}
}

// child takes the first child that has one of the names.
func (e element) child(names ...string) element {
	for child := range e.Children() {
		if slices.Contains(names, child.Name()) {
			child.Take()
			return element{child, e.scope}
		}
	}
	return element{scope: e.scope}
}

// needChild is child for one that must be there.
func (e element) needChild(names ...string) element {
	child := e.child(names...)
	if !child.Exists() && e.Exists() {
		e.faultf("missing", "<%s> has no <%s>", e.Name(), strings.Join(names, "> or <"))
	}
	return child
}

// attr takes an attribute. The value shares memory with the whole file.
func (e element) attr(name string) (string, bool) {
	var otherCase xmltree.Attr
	for a := range e.Attrs() {
		switch written := a.Name(); {
		case written == name:
			return a.Take(), true
		case len(written) == len(name) && strings.EqualFold(written, name):
			otherCase = a
		}
	}
	if otherCase == (xmltree.Attr{}) {
		return "", false
	}
	if !otherCase.Taken() {
		e.warnf("spelling", "attribute %s of <%s> is read as %s", otherCase.Name(), e.Name(), name)
	}
	return otherCase.Take(), true
}

// need makes a fault of each attribute that is absent.
func (e element) need(names ...string) {
	for _, name := range names {
		if _, ok := e.attr(name); !ok {
			e.faultf("missing", "<%s> has no %s", e.Name(), name)
		}
	}
}

// str returns an attribute for the model to keep.
func (e element) str(name, otherwise string) string {
	if value, ok := e.attr(name); ok {
		return strings.Clone(value)
	}
	return otherwise
}

func (e element) optionalStr(name string, otherwise *string) *string {
	if value, ok := e.attr(name); ok {
		return new(strings.Clone(value))
	}
	return otherwise
}

// text returns the element's text, trimmed, for the model to keep.
func (e element) text() string { return strings.Clone(strings.TrimSpace(e.TakeText())) }

// literal returns text that is a value. Blanks may be part of a string, but
// those around a line break are layout.
func (e element) literal() string {
	text := e.TakeText()
	if strings.Contains(text, "\n") {
		text = strings.TrimSpace(text)
	}
	return strings.Clone(text)
}

// prose is text that may hold markup of its own.
func (e element) prose() string {
	for child := range e.Children() {
		child.Close()
	}
	return e.text()
}

// oneOf reads an attribute that has a fixed set of values.
func oneOf[T ~string](e element, name string, otherwise T, allowed ...T) T {
	value, ok := e.attr(name)
	if !ok {
		return otherwise
	}
	return choose(e, name, value, otherwise, allowed)
}

func choose[T ~string](e element, name, value string, otherwise T, allowed []T) T {
	value = strings.TrimSpace(value)
	if i := slices.Index(allowed, T(value)); i >= 0 {
		return allowed[i]
	}
	meant, standard := otherSpelling(value)
	for _, choice := range allowed {
		if strings.EqualFold(string(choice), meant) {
			if !standard {
				e.warnf("spelling", "%s %q of <%s> is read as %q", name, value, e.Name(), choice)
			}
			return choice
		}
	}
	e.faultf("value", "%s %q of <%s> is not one of %q", name, value, e.Name(), slices.Clone(allowed))
	return otherwise
}

// otherSpelling gives the model's word for a value, and says whether some
// version of XTCE spells it that way.
func otherSpelling(value string) (meant string, standard bool) {
	switch value {
	case "twosCompliment":
		return string(mdb.TwosComplement), true
	case "onesCompliment":
		return string(mdb.OnesComplement), true
	case "IEEE754":
		return string(mdb.IEEE754), true
	case "picoSeconds", "si_nanosecond", "si_microsecond", "si_second", "minute", "day", "month":
		return strings.TrimSuffix(strings.TrimPrefix(value, "si_"), "s") + "s", true
	case "si_millsecond":
		return string(mdb.Milliseconds), true
	case "julianYear":
		return string(mdb.Years), true
	}
	switch strings.ToLower(value) {
	case "signed", "twoscompliment":
		return string(mdb.TwosComplement), false
	case "ieee-754", "ieee_754", "ieee754":
		return string(mdb.IEEE754), false
	case "mil-std-1750a", "milstd1750a":
		return string(mdb.MILSTD1750A), false
	case "ascii":
		return string(mdb.USASCII), false
	case "utf8":
		return string(mdb.UTF8), false
	case "=":
		return string(mdb.Equal), false
	case "1":
		return "true", true
	case "0":
		return "false", true
	}
	return value, false
}

func (e element) boolean(name string, otherwise bool) bool {
	if word := oneOf(e, name, "", "true", "false"); word != "" {
		return word == "true"
	}
	return otherwise
}
