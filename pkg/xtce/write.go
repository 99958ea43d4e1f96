package xtce

import (
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce/internal/writer"
)

// WriteOptions adjusts Write.
type WriteOptions struct {
	// Version is "1.1", "1.2" or "1.3". The default is "1.2".
	Version string
}

// Write turns a database into XTCE that is valid against the version's schema.
// It gives one file for each top-level SpaceSystem, named after it.
//
// The problems name each place where the files would load to another model. A
// Note marks an equivalent form, and a Warning something renamed or left out
// that bears on no value. An Error marks what the version cannot express: the
// files are still valid, but would give other values or alarms, or hold a
// command that is disabled. docs/export.md has the details.
func Write(db *mdb.Database, opts WriteOptions) ([]File, mdb.Problems) {
	var problems mdb.Problems
	version, ok := map[string]writer.Version{"1.1": writer.V11, "": writer.V12, "1.2": writer.V12, "1.3": writer.V13}[opts.Version]
	if !ok {
		problems.Addf(mdb.Error, mdb.Source{}, "options", "XTCE version %q is not 1.1, 1.2 or 1.3", opts.Version)
		return nil, problems
	}
	w := writer.New(db, version)
	files := make([]File, len(db.Systems))
	for i, system := range db.Systems {
		name, data := w.Document(system)
		files[i] = File{Name: name + ".xml", Data: data}
	}
	return files, w.Problems()
}
