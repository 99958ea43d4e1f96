package writer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// room is the parts of a description that an element has a place for.
type room uint8

const (
	forName room = 1 << iota
	forShort
	forAncillary
	forLong // and aliases

	forNothing room = 0
	forAll          = forName | forShort | forAncillary | forLong
)

// brief is the room in alarms, which have none before XTCE 1.2.
func (w *Writer) brief() room {
	if w.version == V11 {
		return forNothing
	}
	return forName | forShort | forAncillary
}

// described starts an element with its description.
func (w *Writer) described(name string, d *mdb.Description, has room) *node {
	n := element(name)
	fits := func(part room, present bool, what string) bool {
		if present && has&part == 0 {
			w.omit("description", "the %s of <%s>", what, name)
		}
		return present && has&part != 0
	}
	if fits(forName, d.Name != "", "name") {
		legal := d.Name
		if has == forAll || w.version == V11 { // elsewhere a name is any text
			legal = w.nameOf(d)
		}
		if legal != d.Name {
			w.report(mdb.Warning, "name", fmt.Sprintf("%s does not allow the name %q; it is written as %q", w.version, d.Name, legal))
		}
		n.set("name", legal)
	}
	if fits(forShort, d.ShortDescription != "", "shortDescription") {
		n.set("shortDescription", d.ShortDescription)
	}
	if fits(forLong, d.LongDescription != "", "LongDescription") {
		n.add(textElement("LongDescription", d.LongDescription))
	}
	if fits(forLong, len(d.Aliases) > 0, "AliasSet") {
		n.add(element("AliasSet", each(d.Aliases, func(a mdb.Alias) *node {
			return element("Alias").set("nameSpace", a.NameSpace).set("alias", a.Alias)
		})...))
	}
	if fits(forAncillary, len(d.AncillaryData) > 0, "AncillaryDataSet") {
		n.add(element("AncillaryDataSet", each(d.AncillaryData, func(a mdb.AncillaryData) *node {
			return textElement("AncillaryData", a.Value).set("name", a.Name).unless("text/plain", "mimeType", a.MimeType).unless("", "href", a.Href)
		})...))
	}
	return n
}

// word sets a descriptive attribute that has a fixed set of values.
func (w *Writer) word(n *node, attr, value string, allowed ...string) bool {
	i := slices.IndexFunc(allowed, func(word string) bool { return strings.EqualFold(word, value) })
	if i < 0 {
		w.omit("description", "%s %q", attr, value)
		return false
	}
	if allowed[i] != value {
		w.recast("description", "%s %q is spelt %q", attr, value, allowed[i])
	}
	n.set(attr, allowed[i])
	return true
}

func (w *Writer) header(h *mdb.Header) *node {
	if h == nil {
		return nil
	}
	list := func(item string, lines []string) *node {
		return wrap(item+"Set", each(lines, func(line string) *node { return textElement(item, line) })...)
	}
	n := element("Header", list("Author", h.Authors), list("Note", h.Notes), list("History", h.History)).
		unless("", "version", h.Version).unless("", "date", h.Date).
		unless("NotClassified", "classification", h.Classification).unless("", "classificationInstructions", h.ClassificationInstructions)
	if !w.word(n, "validationStatus", h.ValidationStatus, "Unknown", "Working", "Draft", "Test", "Validated", "Released", "Withdrawn") {
		n.set("validationStatus", "Unknown")
	}
	return n
}

func (w *Writer) unit(u mdb.Unit) *node {
	n := textElement("Unit", u.Name).unless("1", "power", decimal(u.Power)).unless("1", "factor", u.Factor).unless("", "description", u.Description)
	switch {
	case u.Form == "calibrated" || u.Form == "":
	case w.version == V11: // without its form, it would pass for the unit of the calibrated value
		w.omit("unit", "the %s unit %q", u.Form, u.Name)
		return nil
	default:
		w.word(n, "form", u.Form, "calibrated", "uncalibrated", "raw")
	}
	return n
}

func (w *Writer) toString(s *mdb.ToString) *node {
	if s == nil {
		return nil
	}
	has := forNothing
	if w.version == V11 {
		has = forAll
	}
	n := w.described("ToString", &s.Description, has)
	if len(s.RangeEnumerations) > 0 { // the schema of 1.1 forgets their labels
		w.omit("to-string", "a <RangeEnumeration> with a label in <ToString>")
	}
	if len(s.ValueEnumerations) > 0 && w.version > V11 {
		w.omit("to-string", "a <ValueEnumeration> in <ToString>")
	}
	useLabels := len(s.ValueEnumerations) > 0 && w.version == V11
	if len(s.NumberFormats) > 1 || useLabels && len(s.NumberFormats) > 0 {
		w.omit("to-string", "a further <NumberFormat> in <ToString>")
	}
	switch {
	case useLabels:
		return n.add(w.enumerations("ValueEnumeration", s.ValueEnumerations, false)...)
	case len(s.NumberFormats) > 0:
		return n.add(numberFormat(s.NumberFormats[0]))
	}
	w.omit("to-string", "a <ToString> with no <NumberFormat>")
	return nil
}

func numberFormat(f mdb.NumberFormat) *node {
	return element("NumberFormat").set("numberBase", f.NumberBase).unless("normal", "notation", f.Notation).
		unless(0, "minimumFractionDigits", f.MinimumFractionDigits).unless(-1, "maximumFractionDigits", f.MaximumFractionDigits).
		unless(1, "minimumIntegerDigits", f.MinimumIntegerDigits).unless(-1, "maximumIntegerDigits", f.MaximumIntegerDigits).
		unless("-", "negativePrefix", f.NegativePrefix).unless("", "negativeSuffix", f.NegativeSuffix).
		unless("", "positivePrefix", f.PositivePrefix).unless("", "positiveSuffix", f.PositiveSuffix).
		set("showThousandsGrouping", f.ShowThousandsGrouping) // its default differs between versions
}
