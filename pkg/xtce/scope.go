package xtce

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxNesting limits chains of inheritance and containment.
const maxNesting = 100

// scope is what a fault disables: a definition, one entry of a container, or
// the alarms of a type.
//
// A large database has several for each parameter, so it is kept to 64 bytes.
type scope struct {
	doc      *document
	system   *system         // where names are looked up
	owner    *mdb.Definition // nil in a SpaceSystem, which cannot be disabled
	disabled *bool

	dependents *link
	parts      *link // what it inherits or contains; these must form no cycle

	line, element int32
	height        int32 // 0 until checkNesting visits it
	what          class
}

// link is a list of scopes, the last added first.
type link struct {
	scope *scope
	next  *link
}

func (s *scope) String() string { return s.what.String() + " " + s.owner.QualifiedName }

func (s *scope) source() mdb.Source {
	return mdb.Source{File: s.doc.name, Line: int(s.line), Element: s.element}
}

// within makes a scope for a part of s that can be disabled by itself.
func (s *scope) within(at mdb.Source, what class, disabled *bool) *scope {
	return &scope{doc: s.doc, system: s.system, owner: s.owner, line: int32(at.Line), element: at.Element, what: what, disabled: disabled}
}

// fault reports a cause, and disables s.
func (s *scope) fault(at mdb.Source, kind, format string, args ...any) {
	cause := fmt.Sprintf(format, args...)
	if s.owner == nil {
		s.doc.report(mdb.Warning, at, kind, "%s", cause)
		return
	}
	s.doc.report(mdb.Warning, at, kind, "%s; this disables %s", cause, s)
	s.disable()
}

func (s *scope) disable() {
	if !*s.disabled {
		*s.disabled = true
		s.doc.faulty = append(s.doc.faulty, s)
	}
}

// leanOn has s disabled whenever other is.
func (s *scope) leanOn(other *scope) {
	if s.owner != nil {
		other.dependents = &link{s, other.dependents}
	}
}

// spreadFaults disables all that leans on something disabled.
func (l *loader) spreadFaults() {
	for len(l.faulty) > 0 {
		cause := l.faulty[0]
		l.faulty = l.faulty[1:]
		for at := cause.dependents; at != nil; at = at.next {
			if s := at.scope; !*s.disabled {
				s.fault(s.source(), "disabled", "%s cannot be used", cause)
			}
		}
	}
	for _, def := range l.definitions {
		if def.alarms != nil && *def.alarms.disabled {
			t := modelOf[mdb.DataType](def)
			t.DefaultAlarm, t.ContextAlarms = nil, nil
		}
	}
}

// checkNesting breaks each cycle of parts, and each chain that is too long.
func (l *loader) checkNesting() {
	for _, def := range l.definitions {
		def.measure(0)
	}
}

func (s *scope) measure(depth int) {
	const measuring = -1
	if s.height != 0 {
		return
	}
	s.height = measuring
	height := int32(1)
	for at := s.parts; at != nil; at = at.next {
		switch part := at.scope; {
		case part.height == measuring:
			s.fault(s.source(), "cycle", "there is a cycle: %s inherits from or contains itself", part)
		case depth > 100*maxNesting: // far past the limit; spare the stack
			height = maxNesting + 1
		default:
			part.measure(depth + 1)
			if part.owner == s.owner { // its own entry is no further level
				height = max(height, part.height)
			} else {
				height = max(height, part.height+1)
			}
		}
	}
	if height > maxNesting {
		s.tooDeep()
		height = 1
	}
	s.height = height
}

func (s *scope) tooDeep() {
	s.fault(s.source(), "limit", "inheritance and containment go more than %d deep, which is the limit", maxNesting)
}
