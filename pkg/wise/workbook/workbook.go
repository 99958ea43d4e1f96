// Package workbook turns the database workbooks of the WISE ground interface
// document into XTCE, from .xlsx or CSV files. docs/workbook.md states its rules.
package workbook

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

var layouts = []*sheet.Layout{itemSheet, polynomialSheet, stateSheet, limitSheet, commandSheet, argumentSheet, argumentStateSheet, responseSheet}

// Is says whether a file is a spreadsheet, not XTCE.
func Is(file xtce.File) bool { return sheet.Is(file.Name, file.Data) }

// ReadFolder reads the spreadsheets in a folder, apart from hidden files and Excel's lock files.
func ReadFolder(folder string) ([]xtce.File, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && sheet.HasExtension(name) && !strings.ContainsAny(name[:1], ".~") {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s is a folder with no CSV files; for XTCE, name the files in it", folder)
	}
	return xtce.ReadFiles(paths...)
}

// Conversion is a workbook as XTCE.
type Conversion struct {
	File xtce.File
	rows []*sheet.Row // for each line of File, the row that it came from
}

// Convert joins the sheets of all the files into one SpaceSystem. The result is nil after an error.
func Convert(files []xtce.File) (*Conversion, mdb.Problems) {
	if len(files) == 0 {
		return nil, mdb.Problems{{Severity: mdb.Error, Kind: "file", Message: "no workbook was given"}}
	}
	b := &book{rows: map[*sheet.Layout][]sheet.Row{}, at: mdb.Source{File: files[0].Name}}
	for _, file := range files {
		for _, s := range sheet.Read(file.Name, file.Data, &b.problems) {
			if layout := sheet.Recognize(s, layouts); layout != nil {
				b.rows[layout] = append(b.rows[layout], layout.Table(s, &b.problems)...)
			} else if len(s.Rows) > 0 {
				b.problems.Addf(mdb.Warning, mdb.Source{File: s.File}, "workbook", "sheet %s is not read: by name and columns it is none of %s", s.Name, layoutNames())
			}
		}
	}
	// With a sheet missing, each reference into it would add a misleading error.
	if b.problems.Err() != nil {
		return nil, b.problems
	}
	system := b.spaceSystem()
	slices.SortStableFunc(b.problems, func(p, q mdb.Problem) int { return strings.Compare(p.File, q.File) })
	if b.problems.Err() != nil {
		return nil, b.problems
	}
	result := &Conversion{}
	var out bytes.Buffer
	system.writeTo(&out, &result.rows, nil)
	result.File = xtce.File{Name: b.at.File + " (as XTCE)", Data: out.Bytes()}
	return result, b.problems
}

// Locate turns a place in File into the workbook's file and row, and names that row.
// It leaves any other place as it is.
func (c *Conversion) Locate(at mdb.Source) (source mdb.Source, row string) {
	if at.File != c.File.Name || at.Line < 1 || at.Line > len(c.rows) || c.rows[at.Line-1] == nil {
		return at, ""
	}
	return c.rows[at.Line-1].Source(), c.rows[at.Line-1].String()
}

func layoutNames() string {
	var names []string
	for _, layout := range layouts {
		names = append(names, layout.Name)
	}
	return strings.Join(names, ", ")
}

// A book is the rows of each kind of sheet.
type book struct {
	at       mdb.Source
	rows     map[*sheet.Layout][]sheet.Row
	problems mdb.Problems
}

func (b *book) spaceSystem() *node {
	if len(b.rows[itemSheet])+len(b.rows[commandSheet]) == 0 {
		b.problems.Addf(mdb.Error, b.at, "workbook", "there is no %s or %s sheet with rows", itemSheet.Name, commandSheet.Name)
		return nil
	}
	system := element("SpaceSystem", "name", b.spacecraft(), "xmlns", "http://www.omg.org/spec/XTCE/20180204")
	t := readTelemetry(b.rows)
	if len(t.packets) == 0 {
		return system.add(readCommanding(b.rows, nil).metaData())
	}
	return system.add(t.metaData(), readCommanding(b.rows, t).metaData(), headerSystem())
}

// spacecraft returns the name that the rows agree on.
func (b *book) spacecraft() string {
	name := ""
	for _, layout := range layouts {
		for _, row := range b.rows[layout] {
			switch text := row.Text("spacecraft"); {
			case name == "":
				name = text
			case text != "" && !strings.EqualFold(text, name):
				row.Errorf("spacecraft", "%q differs from %q in earlier rows; a workbook is for one spacecraft", text, name)
			}
		}
	}
	return toName(name, "WISE")
}
