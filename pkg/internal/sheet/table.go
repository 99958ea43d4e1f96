package sheet

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/xuri/excelize/v2"

	"github.com/perigee-ground/perigee/pkg/internal/suggest"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

const (
	maxTitleRows = 50
	maxProblems  = 1000
)

// Layout describes a kind of worksheet.
type Layout struct {
	Name string
	// Required columns must be there, though a cell in one may be empty.
	Required, Optional []string
	// Guarded makes a misspelt column an error, for sheets whose columns keep commands safe.
	Guarded bool
}

// fold reduces a name to its letters and digits, so that "App ID" is app_id.
func fold(name string) string {
	name, _, _ = strings.Cut(name, "[") // as in "app_id [required]"
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func (l *Layout) columns() []string { return slices.Concat(l.Required, l.Optional) }

// heading finds the row that has the most column names, and counts them.
func (l *Layout) heading(s *Sheet) (row, known, required int) {
	isRequired := map[string]bool{}
	for _, name := range l.columns() {
		isRequired[fold(name)] = slices.Contains(l.Required, name)
	}
	for i, cells := range s.Rows[:min(len(s.Rows), maxTitleRows)] {
		found, needed := 0, 0
		for _, cell := range cells {
			if must, ok := isRequired[fold(cell)]; ok {
				found++
				if must {
					needed++
				}
			}
		}
		if found > known {
			row, known, required = i, found, needed
		}
	}
	return row, known, required
}

// Recognize picks a sheet's layout by the end of its name, or else by its columns. It may return nil.
func Recognize(s *Sheet, layouts []*Layout) *Layout {
	name := strings.TrimSuffix(fold(strings.NewReplacer("[", "", "]", "").Replace(s.Name)), "s")
	var best *Layout
	most := 0
	for _, layout := range layouts {
		own := strings.TrimSuffix(fold(layout.Name), "s")
		if name == own {
			return layout
		}
		_, known, required := layout.heading(s)
		if strings.HasSuffix(name, own) && known > 0 {
			required = len(layout.Required)
		}
		if required >= len(layout.Required) && known > most {
			best, most = layout, known
		}
	}
	return best
}

// Row is one row of a table, whose cells are found by their column's name.
type Row struct {
	*table
	number int
	cells  []string
}

type table struct {
	sheet    *Sheet
	places   map[string]int
	problems *mdb.Problems
}

// Table returns the rows under a sheet's heading, without empty ones and repeated headings.
func (l *Layout) Table(s *Sheet, problems *mdb.Problems) []Row {
	if len(s.Rows) == 0 {
		return nil
	}
	t := &table{sheet: s, places: map[string]int{}, problems: problems}
	first, _, _ := l.heading(s)
	heading := Row{t, first + 1, s.Rows[first]}
	if !l.placeColumns(heading) {
		return nil
	}
	var rows []Row
	for i := first + 1; i < len(s.Rows); i++ {
		row := Row{t, i + 1, s.Rows[i]}
		switch {
		case len(row.cells) == 0 || slices.Equal(row.cells, heading.cells) || strings.HasPrefix(row.cells[0], "# "):
		case len(row.cells) > len(heading.cells):
			row.reportAt(mdb.Error, len(row.cells)-1, "", "this cell has no heading; a separator in unquoted text may have shifted the row")
		default:
			rows = append(rows, row)
		}
	}
	return rows
}

func (l *Layout) placeColumns(heading Row) (complete bool) {
	columns := l.columns()
	for place, text := range heading.cells {
		i := slices.IndexFunc(columns, func(name string) bool { return fold(name) == fold(text) })
		switch {
		case text == "":
		case i < 0:
			severity, hint := mdb.Warning, suggest.Hint(text, slices.Values(slices.DeleteFunc(l.columns(), heading.holds)))
			if l.Guarded && hint != "" {
				severity = mdb.Error
			}
			heading.reportAt(severity, place, "", fmt.Sprintf("the column %q is not read%s", text, hint))
		case heading.has(columns[i]):
			heading.reportAt(mdb.Error, place, columns[i], "the column is there twice")
		default:
			heading.places[columns[i]] = place
		}
	}
	missing := slices.DeleteFunc(slices.Clone(l.Required), heading.has)
	if len(missing) > 0 {
		heading.Errorf("", "the heading of a %s sheet needs the column %s", l.Name, strings.Join(missing, ", "))
	}
	return len(missing) == 0
}

// holds says whether a heading has a column, placed yet or not.
func (r Row) holds(column string) bool {
	return slices.ContainsFunc(r.cells, func(text string) bool { return fold(text) == fold(column) })
}

func (t *table) has(column string) bool {
	_, ok := t.places[column]
	return ok
}

// Source gives the row's file, with its number as the line.
func (r Row) Source() mdb.Source { return mdb.Source{File: r.sheet.File, Line: r.number} }

// String names the sheet and the row.
func (r Row) String() string { return fmt.Sprintf("sheet %s, row %d", r.sheet.Name, r.number) }

// Errorf reports an error in a cell, or in the whole row if column is empty.
func (r Row) Errorf(column, format string, args ...any) { r.Report(mdb.Error, column, format, args...) }

// Report is Errorf for any severity.
func (r Row) Report(severity mdb.Severity, column, format string, args ...any) {
	place, ok := r.places[column]
	if !ok {
		place = -1
	}
	r.reportAt(severity, place, column, fmt.Sprintf(format, args...))
}

func (r Row) reportAt(severity mdb.Severity, place int, column, message string) {
	where := r.String()
	letters, err := excelize.ColumnNumberToName(place + 1)
	switch {
	case err == nil && column != "":
		where += fmt.Sprintf(", column %s (%s)", letters, column)
	case err == nil || column != "":
		where += ", column " + letters + column
	}
	switch n := len(*r.problems); {
	case n < maxProblems:
		r.problems.Addf(severity, r.Source(), "workbook", "%s: %s", where, message)
	case n == maxProblems:
		r.problems.Addf(mdb.Error, mdb.Source{File: r.sheet.File}, "limit", "there are more than %d problems; the rest are not listed", maxProblems)
	}
}
