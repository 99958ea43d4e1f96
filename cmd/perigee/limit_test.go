package main

import (
	"strings"
	"testing"
)

func TestParseBand(t *testing.T) {
	for text, want := range map[string]string{
		"-5..45": "-5..45", "..1.5": "..1.5", "3 ..": "3..", "OFF": "off", "5": "", "..": "", "0...5": "", "": "",
	} {
		if band, err := parseBand(text); (err != nil) != (want == "") || err == nil && band.String() != want {
			t.Errorf("%q gives %v, %v; want %q", text, band, err, want)
		}
	}
}

func FuzzParseBand(f *testing.F) {
	f.Add("-5..45")
	f.Fuzz(func(t *testing.T, text string) {
		if band, err := parseBand(text); err == nil && (!strings.Contains(text, band.Min) || !strings.Contains(text, band.Max)) {
			t.Errorf("%q gives %v", text, band)
		}
	})
}
