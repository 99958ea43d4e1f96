package encode

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A charset writes text with no byte order mark.
type charset struct {
	format mdb.Format
	codec  encoding.Encoding
	width  int // bytes in a code unit
	little bool
}

func charsetOf(from *mdb.DataEncoding) charset {
	c := charset{format: from.Format, codec: encoding.Nop, width: 1}
	switch from.Format {
	case mdb.UTF16, mdb.UTF32:
		c.little = from.ByteOrder == mdb.LeastSignificantByteFirst
	case mdb.UTF16LE, mdb.UTF32LE:
		c.little = true
	}
	switch from.Format {
	case mdb.UTF16, mdb.UTF16BE, mdb.UTF16LE:
		c.codec, c.width = unicode.UTF16(unicode.Endianness(c.little), unicode.IgnoreBOM), 2
	case mdb.UTF32, mdb.UTF32BE, mdb.UTF32LE:
		c.codec, c.width = utf32.UTF32(utf32.Endianness(c.little), utf32.IgnoreBOM), 4
	case mdb.ISO88591:
		c.codec = charmap.ISO8859_1
	case mdb.Windows1252:
		c.codec = charmap.Windows1252
	}
	return c
}

// widen makes a whole code unit of a terminator that was written as less.
func (c charset) widen(terminator []byte) []byte {
	if len(terminator) == 0 || len(terminator) >= c.width {
		return terminator
	}
	padding := make([]byte, c.width-len(terminator))
	if c.little {
		return append(bytes.Clone(terminator), padding...)
	}
	return append(padding, terminator...)
}

func (c charset) encode(text []byte) ([]byte, error) {
	if !utf8.Valid(text) {
		return nil, fmt.Errorf("%.60q is not UTF-8", text)
	}
	data, err := c.codec.NewEncoder().Bytes(text)
	if err != nil || c.format == mdb.USASCII && utf8.RuneCount(text) < len(text) {
		return nil, fmt.Errorf("%.60q has a character that %s lacks", text, c.format)
	}
	return data, nil
}

// decode leaves out the zeros that fill a buffer, if padded is set.
func (c charset) decode(data []byte, padded bool) ([]byte, error) {
	text, err := c.codec.NewDecoder().Bytes(data)
	if padded {
		text = bytes.TrimRight(text, "\x00")
	}
	return text, err
}
