package xtce

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxNesting limits chains of inheritance and containment.
const maxNesting = 100

// scope is what a fault disables: a definition, one entry of a container, or
// the alarms of a type.
type scope struct {
	doc           *document
	system        *system // where names are looked up
	line, element int32
	what          string          // such as "parameter", or "an entry of container"
	owner         *mdb.Definition // nil in a SpaceSystem, which cannot be disabled

	disabled   *bool
	onDisable  func()
	dependents []*scope

	parts  []*scope // what it inherits or contains; these must form no cycle
	height int      // 0 until checkNesting visits it
}

func (s *scope) String() string { return s.what + " " + s.owner.QualifiedName }

func (s *scope) source() mdb.Source {
	return mdb.Source{File: s.doc.name, Line: int(s.line), Element: s.element}
}

// within makes a scope for a part of s that can be disabled by itself.
func (s *scope) within(at mdb.Source, what string, disabled *bool) *scope {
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
		other.dependents = append(other.dependents, s)
	}
}

// spreadFaults disables all that leans on something disabled.
func (l *loader) spreadFaults() {
	for len(l.faulty) > 0 {
		cause := l.faulty[0]
		l.faulty = l.faulty[1:]
		if cause.onDisable != nil {
			cause.onDisable()
		}
		for _, s := range cause.dependents {
			if !*s.disabled {
				s.fault(s.source(), "disabled", "%s cannot be used", cause)
			}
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
	height := 1
	for _, part := range s.parts {
		switch {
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
