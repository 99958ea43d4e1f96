// Package xtce reads mission databases written in XTCE 1.0 to 1.3 into the
// model of package mdb. It accepts the irregular files that missions really
// have, and reports each element or attribute that it does not read.
// docs/xtce.md states its rules.
package xtce

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/xmltree"
)

// MaxFileSize is the size in bytes of the largest file that is read.
const MaxFileSize = 256 << 20

const (
	maxWarnings    = 100_000
	manyParameters = 50_000
)

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB; split it into several", MaxFileSize>>20)

// File is one XTCE document. Its Name appears in problems.
type File struct {
	Name string
	Data []byte
}

// Options adjusts Load.
type Options struct {
	// Strict makes every warning an error.
	Strict bool
}

// ReadFiles reads files from disk.
func ReadFiles(paths ...string) ([]File, error) {
	files := make([]File, len(paths))
	for i, path := range paths {
		var err error
		if files[i], err = readPath(path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func readPath(path string) (File, error) {
	source, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer source.Close()
	info, err := source.Stat()
	switch {
	case err != nil:
		return File{}, err
	case info.IsDir():
		return File{}, fmt.Errorf("%s is a folder; name the XTCE files in it", path)
	case info.Size() > MaxFileSize:
		return File{}, fmt.Errorf("%s: %w", path, errTooLarge)
	case info.Mode().IsRegular():
		data, err := os.ReadFile(path)
		return File{path, data}, err
	}
	return ReadFile(path, source)
}

// ReadFile reads one file from a stream, and stops once it passes MaxFileSize.
func ReadFile(name string, r io.Reader) (File, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxFileSize+1))
	if err == nil && len(data) > MaxFileSize {
		err = errTooLarge
	}
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", name, err)
	}
	return File{name, data}, nil
}

// Load resolves files into one database, with the root of each as a top-level
// SpaceSystem. Their order does not matter. The database is never nil, but is
// fit for use only if Problems.Err is nil. It keeps no part of the files' Data.
func Load(files []File, opts Options) (*mdb.Database, mdb.Problems) {
	db, problems := loadFiles(files)
	if opts.Strict {
		problems.MakeStrict()
	}
	// The element trees are as large as the model. Left to itself, the
	// collector would let the heap grow to twice both before it freed them.
	if len(db.Parameters) >= manyParameters {
		runtime.GC()
	}
	return db, problems
}

func loadFiles(files []File) (*mdb.Database, mdb.Problems) {
	l := &loader{db: &mdb.Database{}, root: &system{}, units: map[mdb.Unit][]mdb.Unit{},
		commands: map[*mdb.Definition]*definition{}, sharedContainerNames: map[*definition]bool{}, argumentUses: map[*scope][]argumentUse{},
		argumentMembers: map[*scope][]*mdb.Member{}, unencoded: map[*mdb.DataType]*mdb.DataType{}}
	var docs []*document
	for _, file := range files {
		if doc := l.parse(file); doc != nil {
			docs = append(docs, doc)
		}
	}
	if len(files) == 0 {
		l.report(mdb.Error, mdb.Source{}, "file", "no database file was given")
	}
	// With a file missing, each reference into it would add a misleading warning.
	if l.problems.Err() == nil {
		l.resolve(docs)
	}
	if l.omitted > 0 {
		l.problems.Addf(mdb.Warning, mdb.Source{}, "limit", "%d more problems are not listed", l.omitted)
	}
	slices.SortStableFunc(l.problems, func(a, b mdb.Problem) int {
		return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line)
	})
	return l.db, l.problems
}

type loader struct {
	db       *mdb.Database
	problems mdb.Problems
	omitted  int
	hints    hints
	units    map[mdb.Unit][]mdb.Unit

	root        *system // the nameless parent of the top-level SpaceSystems
	definitions []*definition
	commands    map[*mdb.Definition]*definition
	// The commands whose container has the name of a later one's.
	sharedContainerNames map[*definition]bool
	// Checks that need every definition to have been read.
	paths           []pendingPath
	entries         []pendingEntry
	argumentUses    map[*scope][]argumentUse
	argumentMembers map[*scope][]*mdb.Member
	unencoded       map[*mdb.DataType]*mdb.DataType
	faulty          []*scope // disabled, but not yet passed on to their dependents
}

func (l *loader) report(severity mdb.Severity, at mdb.Source, kind, format string, args ...any) {
	if severity != mdb.Error && len(l.problems) >= maxWarnings {
		l.omitted++
		return
	}
	l.problems.Addf(severity, at, kind, format, args...)
}

func (l *loader) parse(file File) *document {
	at := mdb.Source{File: file.Name}
	if len(file.Data) > MaxFileSize {
		l.report(mdb.Error, at, "limit", "%v", errTooLarge)
		return nil
	}
	var root xmltree.Element
	text, guessedLine, err := xmltree.Decode(file.Data)
	if err == nil {
		root, err = xmltree.Parse(text)
	}
	if refusal, ok := errors.AsType[*xmltree.Error](err); ok {
		at.Line = refusal.Line
		l.report(mdb.Error, at, "xml", "%s", refusal.Message)
		return nil
	}
	if guessedLine > 0 {
		at.Line = guessedLine
		l.report(mdb.Warning, at, "charset", "the text is not UTF-8 and is read as Windows-1252; name its encoding in the XML declaration")
	}
	if word := findDraftWord(root); word.Exists() {
		l.report(mdb.Error, mdb.Source{File: file.Name, Line: word.Line(), Element: word.Number()}, "draft",
			"<%s> is from the 2003 draft of XTCE, whose vocabulary the standard replaced; convert the file to XTCE 1.0 or later, "+
				"with its definitions in <TelemetryMetaData> and <CommandMetaData>", word.Name())
		return nil
	}
	if root.Name() != "SpaceSystem" {
		at.Line = root.Line()
		l.report(mdb.Error, at, "xml", "not an XTCE file: the root element is <%s>, not <SpaceSystem>", root.Name())
		return nil
	}
	return l.newDocument(file.Name, root)
}

// resolve first declares every name, so that reading can follow a reference
// whatever the order of definitions.
func (l *loader) resolve(docs []*document) {
	slices.SortStableFunc(docs, func(a, b *document) int {
		return cmp.Or(strings.Compare(a.systemName, b.systemName), strings.Compare(a.name, b.name))
	})
	var systems []element
	for _, doc := range docs {
		systems = l.declareSystem(systems, doc, doc.root, l.root)
	}
	for _, def := range l.definitions {
		def.read(0)
	}
	for _, e := range slices.Backward(systems) {
		readParameterRefs(e)
		readCommandRefs(e)
		checkDefaults(e)
		e.finish()
	}
	l.checkPaths()
	l.checkNesting()
	l.spreadFaults()
	l.checkEntries()
	l.checkCommandContainers()
	l.checkCommands()
}
