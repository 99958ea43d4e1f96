// Package sheet reads tables from .xlsx and CSV files as people really save
// them, and reports each fault with its sheet, row and column.
package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Limits for one file.
const (
	MaxBytes   = 128 << 20 // also once it is unzipped
	maxRows    = 500_000
	maxColumns = 256
	maxCells   = 16 << 20
)

var (
	errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)
	errTooMany  = fmt.Errorf("there are more than %d rows, %d columns or %d cells", maxRows, maxColumns, maxCells)
	errOldExcel = errors.New("this is an .xls or a password-protected workbook; save it as a plain .xlsx")
)

// Sheet is a grid of trimmed text. Row i is the one that a spreadsheet shows as i+1.
type Sheet struct {
	Name string
	File string
	Rows [][]string

	decimalComma bool // the file writes 1,5 for 1.5
	cells        int
}

func isZip(data []byte) bool      { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }
func isOldExcel(data []byte) bool { return bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")) }

// HasExtension says whether a file's name is that of a spreadsheet.
func HasExtension(name string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls"}, strings.ToLower(path.Ext(name)))
}

// Is says whether Read is meant for a file, which is never so for XML.
func Is(name string, data []byte) bool {
	return isZip(data) || isOldExcel(data) ||
		HasExtension(name) && !bytes.HasPrefix(bytes.TrimLeft(data, "\xEF\xBB\xBF\xFE\xFF\x00 \t\r\n"), []byte("<"))
}

// Read returns the sheets of a workbook, or the one sheet of a CSV file.
func Read(name string, data []byte, problems *mdb.Problems) []*Sheet {
	var sheets []*Sheet
	var err error
	switch {
	case len(data) > MaxBytes:
		err = errTooLarge
	case isOldExcel(data):
		err = errOldExcel
	case isZip(data):
		sheets, err = readXLSX(name, data)
	default:
		sheets = readCSV(name, data, problems)
	}
	if err != nil {
		problems.Addf(mdb.Error, mdb.Source{File: name}, "file", "%v", err)
	}
	return sheets
}

// set stores the row with a number from 1, which is after all rows so far.
func (s *Sheet) set(number int, cells []string) error {
	for i := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(cells[i], "\x00\u200B\uFEFF"))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) == 0 {
		return nil
	}
	if s.cells += cap(cells); number > maxRows || len(cells) > maxColumns || s.cells > maxCells {
		return errTooMany
	}
	s.Rows = append(s.Rows, make([][]string, number-len(s.Rows))...)
	s.Rows[number-1] = cells
	return nil
}
