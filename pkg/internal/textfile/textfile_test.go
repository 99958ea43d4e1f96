package textfile

import (
	"testing"
	"unicode/utf8"
)

var saved = map[string]int{
	"a\n\xC2\xB0":                   0,
	"\xEF\xBB\xBFa\r\n\xC2\xB0\x1A": 0,
	"\xFF\xFEa\x00\r\x00\xB0\x00":   0,
	"\x00a\x00\r\x00\n\x00\xB0":     0,
	"a\x00\n\x00\xB0\x00":           0,
	"a\r\n\xB0":                     2,
}

func TestEveryWayOfSavingReadsAlike(t *testing.T) {
	for data, guess := range saved {
		if text, line := Decode([]byte(data)); text != "a\n°" || line != guess {
			t.Errorf("%q gives %q, guessed from line %d", data, text, line)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for data := range saved {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _ := Decode(data); !utf8.ValidString(text) {
			t.Errorf("%q is not UTF-8", text)
		}
	})
}
