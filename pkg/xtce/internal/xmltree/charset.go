package xmltree

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/perigee-ground/perigee/pkg/internal/textfile"
)

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)["']`)

// Decode turns a file into UTF-8 with plain line feeds (XML 1.0, 2.11 and
// appendix F). Bytes that should be UTF-8 but are not are read as
// Windows-1252, and guessedLine is then the first line that holds one.
// The text may share memory with data, which must not change while it is in use.
func Decode(data []byte) (text string, guessedLine int, err error) {
	charset, err := detect(data)
	if err != nil {
		return "", 0, err
	}
	if charset != nil {
		if data, err = charset.NewDecoder().Bytes(data); err != nil {
			return "", 0, &Error{Line: 1, Message: "the text cannot be decoded: " + err.Error()}
		}
	}
	text = strings.TrimLeft(unsafe.String(unsafe.SliceData(data), len(data)), "\uFEFF") // a copy would double the file in memory
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	text, guessedLine = textfile.Repair(text)
	return text, guessedLine, nil
}

// detect returns nil for UTF-8.
func detect(data []byte) (encoding.Encoding, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xFF\xFE\x00\x00"), starts("<\x00\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case starts("\x00\x00\xFE\xFF"), starts("\x00\x00\x00<"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case starts("\xFF\xFE"), starts("<\x00"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case starts("\xFE\xFF"), starts("\x00<"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	}
	match := declaration.FindSubmatch(data[:min(len(data), 1024)])
	if match == nil {
		return nil, nil
	}
	name := string(match[1])
	// A declaration that reads as ASCII is not in UTF-16, whatever it says.
	if upper := strings.ToUpper(name); strings.HasPrefix(upper, "UTF") || strings.HasSuffix(upper, "ASCII") {
		return nil, nil
	}
	if charset, err := htmlindex.Get(name); err == nil {
		return charset, nil
	}
	if charset, err := ianaindex.IANA.Encoding(name); err == nil && charset != nil {
		return charset, nil
	}
	return nil, &Error{Line: 1, Message: fmt.Sprintf("the encoding %q is unknown; save the file as UTF-8", name)}
}
