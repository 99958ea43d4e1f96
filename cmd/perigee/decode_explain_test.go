package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestDecodeExplain(t *testing.T) {
	db := filepath.Join(testkit.Root(t), "e2e", "testdata", "counter.xml")
	// TEMP is the last two of 16 bytes: 102/2-10 = 41 degrees.
	const hot = "\x00\x64\xc0\x00\x00\x09\x6e\xfa\xa5\x24\x00\x00\x00\x07\x00\x66"
	const idle, foreign = "\x07\xff\xc0\x00\x00\x00\x55", "\x00\x65\xc0\x00\x00\x00\x55"
	const temperature = "112 16 0x0066 /Counter/TEMP = 41 degC (raw 102)"
	for flags, c := range map[string]struct {
		status int
		want   string
	}{
		"--explain":                {0, temperature},
		"--explain --packet 1":     {0, temperature},
		"--explain --packet 2":     {0, "is 101 (needs == 100)"},
		"--explain --format jsonl": {0, `"bit":112,"size":16`},
		"--explain --packet 0":     {exitFailed, "packet 0 is idle"},
		"--explain --packet 3":     {exitFailed, "there is no packet 3; they are numbered 0 to 2"},
		"--explain --packet -1":    {exitUsage, "counts from 0"},
		"--explain --format csv":   {exitUsage, "--format jsonl"},
		"--packet 1":               {exitUsage, "needs --explain"},
	} {
		got := perigee(t, idle+hot+foreign, append([]string{"decode", "--db", db, "-"}, strings.Fields(flags)...)...)
		if text := strings.Join(strings.Fields(got.stdout+got.stderr), " "); got.status != c.status || !strings.Contains(text, c.want) {
			t.Errorf("%s: %+v", flags, got)
		}
	}
}
