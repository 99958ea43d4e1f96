// Package textfile reads text as editors and spreadsheets really save it.
package textfile

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode gives UTF-8 with plain line feeds and no byte-order mark, from UTF-8 or
// UTF-16. Anything else is read as Windows-1252, and guessedLine is then the
// first line that this matters to.
func Decode(data []byte) (text string, guessedLine int) {
	unmarked := encoding.Nop.NewDecoder()
	switch {
	case len(data) < 2:
	case data[0] == 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case data[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	// These decoders replace what they cannot read, and do not fail.
	data, _, _ = transform.Bytes(unicode.BOMOverride(unmarked), data)
	text = lineEnds.Replace(strings.TrimRight(strings.TrimLeft(string(data), "\uFEFF"), "\x1A"))
	return Repair(text)
}

// Repair reads the bytes that are not UTF-8 as Windows-1252. guessedLine is the first line that has one.
func Repair(text string) (_ string, guessedLine int) {
	if utf8.ValidString(text) {
		return text, 0
	}
	var repaired strings.Builder
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			r = charmap.Windows1252.DecodeByte(text[i])
			if guessedLine == 0 {
				guessedLine = 1 + strings.Count(text[:i], "\n")
			}
		}
		repaired.WriteRune(r)
	}
	return repaired.String(), guessedLine
}
