package database

import (
	"os"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/wise/workbook"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// ReadFiles reads a database's files. A folder stands for the spreadsheets in it.
func ReadFiles(paths ...string) ([]xtce.File, error) {
	var files []xtce.File
	for _, path := range paths {
		read := func(path string) ([]xtce.File, error) { return xtce.ReadFiles(path) }
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			read = workbook.ReadFolder
		}
		more, err := read(path)
		if err != nil {
			return nil, err
		}
		files = append(files, more...)
	}
	return files, nil
}

// Load is the first half of Build: it gives the model alone.
func Load(files []xtce.File) (*mdb.Database, mdb.Problems) {
	model, problems, conversion := load(files)
	placeInWorkbook(conversion, model, problems)
	return model, problems
}

// load also returns what became of the spreadsheets among the files, or nil.
func load(files []xtce.File) (*mdb.Database, mdb.Problems, *workbook.Conversion) {
	documents := slices.DeleteFunc(slices.Clone(files), workbook.Is)
	if len(documents) == len(files) {
		model, problems := xtce.Load(files, xtce.Options{})
		return model, problems, nil
	}
	conversion, problems := workbook.Convert(slices.DeleteFunc(slices.Clone(files), func(f xtce.File) bool { return !workbook.Is(f) }))
	if conversion == nil {
		return &mdb.Database{}, problems, nil
	}
	model, more := xtce.Load(append(documents, conversion.File), xtce.Options{})
	return model, append(problems, more...), conversion
}

// placeInWorkbook replaces places in a workbook's XTCE, which no user sees, by its rows.
func placeInWorkbook(conversion *workbook.Conversion, model *mdb.Database, problems mdb.Problems) {
	if conversion == nil {
		return
	}
	for i, p := range problems {
		if source, row := conversion.Locate(p.Source); row != "" {
			problems[i].Source, problems[i].Message = source, row+": "+p.Message
		}
	}
	for _, p := range model.Parameters {
		p.Source, _ = conversion.Locate(p.Source)
	}
	for _, c := range model.Containers {
		c.Source, _ = conversion.Locate(c.Source)
	}
	for _, c := range model.Commands {
		c.Source, _ = conversion.Locate(c.Source)
	}
	for _, system := range model.Systems {
		for _, t := range slices.Concat(system.ParameterTypes, system.ArgumentTypes) {
			t.Source, _ = conversion.Locate(t.Source)
		}
	}
}
