package sheet

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/suggest"
)

var (
	hexadecimal      = regexp.MustCompile(`^([-+]?)0?[xX]([[:xdigit:]]+)$`)
	decimal          = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	grouped          = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)
	typography       = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00A0", "", "\u202F", "", "'", "")
	swapMarks        = strings.NewReplacer(",", ".", ".", ",")
)

// Text returns a cell, which is empty if the sheet lacks the column.
func (r Row) Text(column string) string {
	if place, ok := r.places[column]; ok && place < len(r.cells) {
		return r.cells[place]
	}
	return ""
}

// Need reports each of the cells that is empty, and says whether none is.
func (r Row) Need(columns ...string) bool {
	ok := true
	for _, column := range columns {
		if r.Text(column) == "" {
			r.Errorf(column, "a value is required")
			ok = false
		}
	}
	return ok
}

// Float reads a decimal number or a hexadecimal one, as in xF5CF. It returns
// false for an empty cell, and for a bad one, which it reports.
func (r Row) Float(column string) (float64, bool) {
	cell := r.Text(column)
	text := typography.Replace(cell)
	if r.sheet.decimalComma && (strings.Contains(text, ",") || grouped.MatchString(swapMarks.Replace(text))) {
		text = swapMarks.Replace(text)
	}
	if grouped.MatchString(text) {
		if strings.Count(text, ",") == 1 && !strings.Contains(text, ".") {
			r.Errorf(column, "%q could be a fraction or thousands; write it without a thousands separator", cell)
			return 0, false
		}
		text = strings.ReplaceAll(text, ",", "")
	}
	match := hexadecimal.FindStringSubmatch(text)
	if match != nil {
		text = match[1] + "0x" + match[2] + "p0"
	}
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case cell == "":
	case cell == uncalculated:
		r.Errorf(column, "the formula was saved without its result; open the workbook in a spreadsheet and save it again")
	case spreadsheetError.MatchString(cell):
		r.Errorf(column, "the formula gives the error %s", cell)
	case err != nil || match == nil && !decimal.MatchString(text):
		r.Errorf(column, "%q is not a number", cell)
	default:
		return value, true
	}
	return 0, false
}

// Int is Float for a whole number from low to high.
func (r Row) Int(column string, low, high int64) (int64, bool) {
	value, ok := r.Float(column)
	if ok && (value != math.Trunc(value) || value < float64(low) || value > float64(high)) {
		r.Errorf(column, "%s is not a whole number from %d to %d", r.Text(column), low, high)
		return 0, false
	}
	return int64(value), ok
}

// Choice returns the one of choices that a cell holds, in any case. It returns
// fallback for an empty cell, and for a bad one, which it reports.
func (r Row) Choice(column, fallback string, choices ...string) string {
	cell := r.Text(column)
	if i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, cell) }); i >= 0 {
		return choices[i]
	}
	if cell != "" {
		r.Errorf(column, "%q is not one of %s%s", cell, strings.Join(choices, ", "), suggest.Hint(cell, slices.Values(choices)))
	}
	return fallback
}

// Bool reads TRUE or FALSE, also as spreadsheets in other languages save them.
func (r Row) Bool(column string, fallback bool) bool {
	switch strings.ToUpper(r.Text(column)) {
	case "":
		return fallback
	case "TRUE", "T", "YES", "Y", "1", "WAHR", "VRAI", "VERDADERO", "VERO":
		return true
	case "FALSE", "F", "NO", "N", "0", "FALSCH", "FAUX", "FALSO":
		return false
	}
	r.Errorf(column, "%q is not TRUE or FALSE", r.Text(column))
	return fallback
}
