package xmltree

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	cdataStart, cdataEnd     = "<![CDATA[", "]]>"
	commentStart, commentEnd = "<!--", "-->"
	longestReference         = 16
)

// reference reads the entity or character reference with which s starts.
func reference(s string) (r rune, length int, ok bool) {
	name, _, found := strings.Cut(s[1:min(len(s), longestReference)], ";")
	if !found {
		return 0, 0, false
	}
	length = len(name) + len("&;")
	switch name {
	case "lt":
		return '<', length, true
	case "gt":
		return '>', length, true
	case "amp":
		return '&', length, true
	case "quot":
		return '"', length, true
	case "apos":
		return '\'', length, true
	}
	digits, numeric := strings.CutPrefix(name, "#")
	base := 10
	if hex, isHex := strings.CutPrefix(digits, "x"); isHex {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(digits, base, 31)
	return rune(code), length, numeric && err == nil && code != 0 && utf8.ValidRune(rune(code))
}

// unescape resolves references, unwraps CDATA sections and drops comments.
func unescape(s string) string {
	if !strings.ContainsAny(s, "&<") {
		return s
	}
	var out strings.Builder
	for {
		i := strings.IndexAny(s, "&<")
		if i < 0 {
			out.WriteString(s)
			return out.String()
		}
		out.WriteString(s[:i])
		s = s[i:]
		if rest, ok := strings.CutPrefix(s, cdataStart); ok {
			var literal string
			literal, s, _ = strings.Cut(rest, cdataEnd)
			out.WriteString(literal)
		} else if rest, ok := strings.CutPrefix(s, commentStart); ok {
			_, s, _ = strings.Cut(rest, commentEnd)
		} else if r, length, ok := reference(s); ok && s[0] == '&' {
			out.WriteRune(r)
			s = s[length:]
		} else {
			out.WriteByte(s[0])
			s = s[1:]
		}
	}
}
