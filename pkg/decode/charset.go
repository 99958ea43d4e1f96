package decode

import (
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/perigee-ground/perigee/pkg/internal/bitfield"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A charset turns a string's bytes into UTF-8, without allocating. What is no
// character becomes U+FFFD.
type charset struct {
	format mdb.Format
	width  int // bytes in a code unit
	little bool
}

func charsetOf(from *mdb.DataEncoding) charset {
	switch little := from.ByteOrder == mdb.LeastSignificantByteFirst; from.Format {
	case mdb.UTF16:
		return charset{from.Format, 2, little}
	case mdb.UTF32:
		return charset{from.Format, 4, little}
	case mdb.UTF16LE, mdb.UTF16BE:
		return charset{from.Format, 2, from.Format == mdb.UTF16LE}
	case mdb.UTF32LE, mdb.UTF32BE:
		return charset{from.Format, 4, from.Format == mdb.UTF32LE}
	}
	return charset{from.Format, 1, false}
}

// widen makes a whole code unit of a terminator that was written as less.
func (c charset) widen(terminator []byte) []byte {
	if len(terminator) == 0 || len(terminator) >= c.width {
		return terminator
	}
	unit := make([]byte, c.width)
	if c.little {
		copy(unit, terminator)
	} else {
		copy(unit[c.width-len(terminator):], terminator)
	}
	return unit
}

func (c charset) appendUTF8(dst, text []byte) []byte {
	const byteOrderMark = 0xFEFF
	switch c.format {
	case mdb.UTF16, mdb.UTF32:
		for _, marked := range [...]charset{{c.format, c.width, false}, {c.format, c.width, true}} {
			if len(text) >= c.width && marked.unit(text) == byteOrderMark {
				c, text = marked, text[c.width:]
				break
			}
		}
	case mdb.UTF8:
		if utf8.Valid(text) {
			return append(dst, text...)
		}
	}
	for len(text) > 0 {
		character, size := c.next(text)
		dst, text = utf8.AppendRune(dst, character), text[size:]
	}
	return dst
}

func (c charset) next(text []byte) (character rune, size int) {
	switch {
	case len(text) < c.width:
		return utf8.RuneError, len(text)
	case c.width == 2 && len(text) >= 4:
		if pair := utf16.DecodeRune(c.unit(text), c.unit(text[2:])); pair != utf8.RuneError {
			return pair, 4
		}
		return c.unit(text), 2
	case c.width > 1:
		return c.unit(text), c.width
	case c.format == mdb.ISO88591:
		return rune(text[0]), 1
	case c.format == mdb.Windows1252:
		return charmap.Windows1252.DecodeByte(text[0]), 1
	case c.format == mdb.USASCII && text[0] >= utf8.RuneSelf:
		return utf8.RuneError, 1
	}
	return utf8.DecodeRune(text)
}

func (c charset) unit(text []byte) rune {
	if c.little {
		return rune(bitfield.ReadLittle(text, 0, 8*c.width))
	}
	return rune(bitfield.Read(text, 0, 8*c.width))
}
