package product

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/pkg/record"
)

// AppendValue adds a sample's line of a TLM_CSVF file to dst.
func AppendValue(dst []byte, mnemonic string, s *record.Sample) []byte {
	dst = append(appendDayTime(dst, s.Time, 3), ',')
	dst = append(asCell(append(dst, mnemonic...), len(dst), ','), ',')
	dst = append(asCell(s.Raw.AppendText(dst), len(dst), ','), ',')
	value, isNumber := s.Value.Float()
	isFloat := s.Value.Kind == record.Float32 || s.Value.Kind == record.Float64
	if s.Field.Converted && s.Status&record.NoValue == 0 && isNumber && isFloat && !math.IsNaN(value) && !math.IsInf(value, 0) {
		return append(appendExponential(dst, value), '\n')
	}
	return append(asCell(s.AppendValue(dst), len(dst), ','), '\n')
}

// appendExponential writes a number as in +5.095541e+000.
func appendExponential(dst []byte, value float64) []byte {
	if !math.Signbit(value) {
		dst = append(dst, '+')
	}
	dst = strconv.AppendFloat(dst, value, 'e', 6, 64)
	if dst[len(dst)-4] == 'e' {
		dst = slices.Insert(dst, len(dst)-2, '0')
	}
	return dst
}

// asCell rewrites the text from start on, if it would break its line or run in a spreadsheet.
func asCell(dst []byte, start int, separator byte) []byte {
	if looksLikeFormula(bytes.TrimSpace(dst[start:])) {
		dst = slices.Insert(dst, start, '\'')
	}
	if cell := dst[start:]; bytes.IndexByte(cell, separator) >= 0 || bytes.ContainsAny(cell, "\"\r\n") {
		quoted := `"` + strings.ReplaceAll(string(cell), `"`, `""`) + `"`
		dst = append(dst[:start], quoted...)
	}
	return dst
}

// looksLikeFormula lets numbers pass, and signed labels such as +X.
func looksLikeFormula(text []byte) bool {
	if len(text) < 2 {
		return false
	}
	if text[0] != '+' && text[0] != '-' {
		return text[0] == '=' || text[0] == '@'
	}
	if !bytes.ContainsAny(text[1:], "(|!+*&^=") {
		return false
	}
	_, err := strconv.ParseFloat(string(text), 64)
	return err != nil
}
