package sheet

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
)

// uncalculated stands for a formula that was saved without its result.
const uncalculated = "#UNCALCULATED!"

func readXLSX(name string, data []byte) ([]*Sheet, error) {
	// Raw values, because a cell's display format would round a coefficient.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
	if err != nil {
		return nil, fmt.Errorf("not a readable .xlsx workbook: %w", err)
	}
	defer book.Close()
	var sheets []*Sheet
	cells := 0
	for _, title := range book.GetSheetList() {
		s := &Sheet{Name: title, File: name, cells: cells}
		if err := cmp.Or(s.readRows(book), s.spreadMerged(book)); err != nil && !isChart(err) {
			return nil, fmt.Errorf("sheet %s: %w", title, err)
		}
		sheets, cells = append(sheets, s), s.cells
	}
	if len(sheets) == 0 {
		return nil, errors.New("this zip file is not an .xlsx workbook")
	}
	return sheets, nil
}

// isChart goes by the text, since excelize has no type for this error.
func isChart(err error) bool { return strings.HasSuffix(err.Error(), " is not a worksheet") }

func (s *Sheet) readRows(book *excelize.File) error {
	rows, err := book.Rows(s.Name)
	if err != nil {
		return err
	}
	defer rows.Close()
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		if len(cells) > maxColumns {
			return errTooMany
		}
		for i, text := range cells {
			if cells[i], err = s.shown(book, i+1, number, text); err != nil {
				return err
			}
		}
		if err := s.set(number, cells); err != nil {
			return err
		}
	}
	return rows.Error()
}

// shown mends the raw values that mislead: TRUE is stored as 1, and a formula with no result as nothing.
func (s *Sheet) shown(book *excelize.File, column, row int, raw string) (string, error) {
	if raw != "" && raw != "0" && raw != "1" {
		return raw, nil
	}
	cell, err := excelize.CoordinatesToCellName(column, row)
	if err != nil {
		return "", err
	}
	kind, err := book.GetCellType(s.Name, cell)
	switch {
	case raw != "" && kind == excelize.CellTypeBool:
		return map[string]string{"0": "FALSE", "1": "TRUE"}[raw], err
	case raw != "" || err != nil:
		return raw, err
	}
	formula, err := book.GetCellFormula(s.Name, cell)
	if formula != "" && kind != excelize.CellTypeFormula { // that type is a formula whose result is text
		return uncalculated, err
	}
	return "", err
}

// spreadMerged gives the text of a cell that is merged downwards to each row that it spans.
func (s *Sheet) spreadMerged(book *excelize.File) error {
	merged, err := book.GetMergeCells(s.Name, true)
	for _, area := range merged {
		column, first, errStart := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, last, errEnd := excelize.CellNameToCoordinates(area.GetEndAxis())
		if err := cmp.Or(errStart, errEnd); err != nil {
			return err
		}
		if first > len(s.Rows) || column > len(s.Rows[first-1]) {
			continue
		}
		for i := first; i < min(last, len(s.Rows)); i++ {
			if row := s.Rows[i]; len(row) > 0 {
				s.Rows[i] = append(row, make([]string, max(column-len(row), 0))...)
				s.Rows[i][column-1] = s.Rows[first-1][column-1]
			}
		}
	}
	return err
}
