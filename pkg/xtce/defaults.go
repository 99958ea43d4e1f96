package xtce

import "github.com/perigee-ground/perigee/pkg/mdb"

// noteDefaults remembers the <Defaults> of XTCE 1.0, which hold for a
// SpaceSystem and those below it. Each definition reads them as if they were
// its own, and so is disabled by a fault in them.
func noteDefaults(e element) {
	defaults := e.child("Defaults")
	if encoding := defaults.child("DefaultDataEncoding"); encoding.Exists() {
		e.system.defaultEncoding = encoding
	}
	if time := defaults.child("ParameterTimeAssociation"); time.Exists() {
		e.system.defaultTime = time
	}
}

// checkDefaults reads them once for themselves, since no definition may have.
func checkDefaults(e element) {
	defaults := e.child("Defaults")
	readLayout(defaults.child("DefaultDataEncoding"), &mdb.DataEncoding{})
	readTimeAssociation(defaults.child("ParameterTimeAssociation"))
}

// borrow has read take an element that lies outside e's definition. Names are
// looked up where it was written, and faults fall on e's scope.
func (e element) borrow(from element, read func(element)) {
	doc, system := e.doc, e.system
	e.doc, e.system = from.doc, from.system
	read(element{from.Element, e.scope})
	e.doc, e.system = doc, system
}

func applyDefaultEncoding(e element, enc *mdb.DataEncoding) {
	if !e.system.defaultEncoding.Exists() {
		return
	}
	e.borrow(e.system.defaultEncoding, func(defaults element) { readLayout(defaults, enc) })
	// Only a number of more than one byte has bytes of differing significance.
	if enc.SizeInBits == 0 || e.integer("sizeInBits", enc.SizeInBits, 1) <= 8 {
		enc.ByteOrder, enc.ByteSignificance = mdb.MostSignificantByteFirst, nil
	}
}

func applyDefaultTime(e element, p *mdb.Parameter) {
	if !e.system.defaultTime.Exists() {
		return
	}
	e.borrow(e.system.defaultTime, func(defaults element) { p.TimeAssociation = readTimeAssociation(defaults) })
	if ref := p.TimeAssociation.Ref; ref != nil && ref.Parameter == p { // the clock does not date itself
		p.TimeAssociation = nil
	}
}
