// Package writer turns the model into XTCE. Each file mirrors one of the
// reader's. Where a schema has no place for something, the writer says so with
// recast, omit or lose, and goes on to give a valid document.
package writer

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Version is a version of XTCE. A later one is greater.
type Version int

// The versions that can be written.
const (
	V11 Version = iota + 1
	V12
	V13
)

func (v Version) String() string { return fmt.Sprintf("XTCE 1.%d", int(v)) }

func (v Version) namespace() string {
	return [...]string{V11: "http://www.omg.org/space/xtce", V12: "http://www.omg.org/spec/XTCE/20180204", V13: "http://www.omg.org/spec/XTCE/20250214"}[v]
}

// Writer writes the documents of one database.
type Writer struct {
	db       *mdb.Database
	version  Version
	lost     int // how often lose was called
	problems mdb.Problems
	said     map[mdb.Problem]bool

	renamed          map[*mdb.Description]string
	renamedParameter bool
	arrays           map[*mdb.DataType]*arrayUse
	segments         map[whole]segmentOrders
	argumentNames    map[string]string // those that are renamed
	lossyTypes       map[*mdb.DataType]bool
	announced        map[*mdb.SequenceContainer]bool

	// What is being written.
	what          string
	subject       *mdb.Definition
	system        *mdb.SpaceSystem
	command       *mdb.MetaCommand
	argumentForms bool
}

// New prepares to write db, which it does not change.
func New(db *mdb.Database, version Version) *Writer {
	w := &Writer{db: db, version: version, said: map[mdb.Problem]bool{}, renamed: map[*mdb.Description]string{}, arrays: findArrayUses(db)}
	w.segments, w.announced = findSegmentOrders(db), findAnnounced(db)
	w.argumentNames, w.lossyTypes = map[string]string{}, map[*mdb.DataType]bool{}
	w.chooseSystemNames(db.Systems)
	w.chooseArgumentNames()
	return w
}

// Document writes a top-level SpaceSystem, and returns the name that it has there.
func (w *Writer) Document(s *mdb.SpaceSystem) (name string, data []byte) {
	root := w.spaceSystem(s)
	root.attrs = slices.Insert(root.attrs, 0, [2]string{"xmlns", w.version.namespace()})
	w.enter("SpaceSystem", &s.Definition)
	out := bytes.NewBufferString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	w.print(out, root, 0)
	return w.nameOf(&s.Description), out.Bytes()
}

// Problems returns what there is to say of the documents so far.
func (w *Writer) Problems() mdb.Problems { return w.problems }

func (w *Writer) enter(what string, d *mdb.Definition) { w.what, w.subject = what, d }

func (w *Writer) report(severity mdb.Severity, kind, message string) {
	p := mdb.Problem{Severity: severity, Source: w.subject.Source, Kind: kind, Message: w.what + " " + w.subject.QualifiedName + ": " + message}
	if !w.said[p] {
		w.said[p] = true
		w.problems = append(w.problems, p)
	}
}

// recast reports something that is written in an equivalent form.
func (w *Writer) recast(kind, format string, args ...any) {
	w.report(mdb.Note, kind, fmt.Sprintf("in %s, ", w.version)+fmt.Sprintf(format, args...))
}

// omit reports something that is left out, and bears on no value or alarm.
func (w *Writer) omit(kind, format string, args ...any) {
	w.report(mdb.Warning, kind, fmt.Sprintf("%s has no place for %s; it is left out", w.version, fmt.Sprintf(format, args...)))
}

// lose reports something without which a value, an alarm or a command may differ.
func (w *Writer) lose(kind, format string, args ...any) {
	w.lost++
	w.report(mdb.Error, kind, fmt.Sprintf("%s cannot express %s", w.version, fmt.Sprintf(format, args...)))
}

// atLeast gives a number that the schema bounds from below.
func (w *Writer) atLeast(low int, attr string, value int) int {
	if value < low {
		w.lose("number", "%s %d, which must be at least %d", attr, value, low)
	}
	return max(low, value)
}
