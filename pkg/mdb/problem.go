package mdb

import (
	"errors"
	"fmt"
)

// Source is the place where something was written.
type Source struct {
	File string `json:"file"`
	Line int    `json:"line"` // from 1; 0 if the file as a whole is meant
	// Element counts the XML elements of the file up to this one, from 1, since
	// a line may hold many. It is 0 if no element is meant.
	Element int32 `json:"-"`
}

// String returns file:line.
func (s Source) String() string {
	if s.Line == 0 {
		return s.File
	}
	return fmt.Sprintf("%s:%d", s.File, s.Line)
}

// Severity says how much a Problem matters.
type Severity string

// The severities.
const (
	Error   Severity = "error"   // the database cannot be used
	Warning Severity = "warning" // something is irregular or disabled; the rest works
	Note    Severity = "note"    // the database is right, but there is something to know
)

// Problem is one finding about a database.
type Problem struct {
	Severity Severity `json:"severity"`
	Source
	// Kind is a short fixed word, such as "unresolved", shared by the problems
	// that have one cause, so that a report can group them.
	Kind    string `json:"kind,omitempty"`
	Message string `json:"message"`
	// Path leads from the root of the file to the element; see xtce.Locate.
	Path string `json:"path,omitempty"`
}

// String returns "file:line: severity: message".
func (p Problem) String() string {
	if p.File == "" {
		return fmt.Sprintf("%s: %s", p.Severity, p.Message)
	}
	return fmt.Sprintf("%s: %s: %s", p.Source, p.Severity, p.Message)
}

// Problems is all that was found in one run.
type Problems []Problem

// Addf appends a problem.
func (ps *Problems) Addf(severity Severity, at Source, kind, format string, args ...any) {
	*ps = append(*ps, Problem{Severity: severity, Source: at, Kind: kind, Message: fmt.Sprintf(format, args...)})
}

// Count returns how many problems have the given severity.
func (ps Problems) Count(severity Severity) int {
	n := 0
	for _, p := range ps {
		if p.Severity == severity {
			n++
		}
	}
	return n
}

// Err describes the first Error and counts the others. It is nil if there is none.
func (ps Problems) Err() error {
	for _, p := range ps {
		if p.Severity != Error {
			continue
		}
		text := p.Message
		if p.File != "" {
			text = p.Source.String() + ": " + text
		}
		if n := ps.Count(Error); n > 1 {
			text += fmt.Sprintf(" (the first of %d errors)", n)
		}
		return errors.New(text)
	}
	return nil
}

// MakeStrict turns every Warning into an Error.
func (ps Problems) MakeStrict() {
	for i := range ps {
		if ps[i].Severity == Warning {
			ps[i].Severity = Error
		}
	}
}
