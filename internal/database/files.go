package database

import (
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// ReadFiles reads a database's files.
func ReadFiles(paths ...string) ([]xtce.File, error) { return xtce.ReadFiles(paths...) }

// Load is the first half of Build: it gives the model alone.
func Load(files []xtce.File) (*mdb.Database, mdb.Problems) { return xtce.Load(files, xtce.Options{}) }
