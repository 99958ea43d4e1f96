package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestDecode(t *testing.T) {
	db := filepath.Join(testkit.Root(t), "e2e", "testdata", "counter.xml")
	// APID 100, the leap second of 2016, a count of 7, and 102/2-10 = 41 degrees.
	const hot = "\x00\x64\xc0\x00\x00\x09\x6e\xfa\xa5\x24\x00\x00\x00\x07\x00\x66"
	const idle, foreign = "\x07\xff\xc0\x00\x00\x00\x55", "\x00\x65\xc0\x00\x00\x00\x55"
	const row = ",/Counter/TEMP,102,41,warning,degC,,2016-12-31T23:59:60Z\n"
	for name, c := range map[string]struct {
		input          string
		flags          []string
		status         int
		stdout, stderr string
	}{
		"csv":            {hot, nil, 0, "\n0" + row, "6 values from 1 packet"},
		"jsonl":          {hot, []string{"--format", "jsonl"}, 0, `{"packet":0,"parameter":"/Counter/TEMP","raw":102,"value":41,"alarm":"warning"`, ""},
		"parquet":        {hot, []string{"--format", "parquet"}, 0, "PAR1", ""},
		"prefix":         {"abcd" + hot + "efgh" + hot, []string{"--skip", "4"}, 0, "\n1" + row, ""},
		"idle packet":    {idle + hot, nil, 0, "time\n1,/Counter/KIND", "1 of them idle"},
		"unknown packet": {foreign + hot, nil, 0, "\n1" + row, "1 packet unidentified"},
		"cut file":       {hot + hot[:9], nil, exitFailed, "\n0" + row, "9 of 25 bytes are in no packet"},
		"empty file":     {"", nil, exitFailed, "", "standard input is empty"},
		"unknown root":   {hot, []string{"--root", "Nonsense"}, exitFailed, "", "Nonsense"},
		"unknown format": {hot, []string{"--format", "xls"}, exitUsage, "", "choose csv, jsonl or parquet"},
		"overwrite":      {hot, []string{"--db", "", "--output", ""}, exitUsage, "", "would be overwritten"},
	} {
		if name == "overwrite" {
			other := testkit.WriteFile(t, "other.xml", `<SpaceSystem name="Other"/>`)
			c.flags[1], c.flags[3] = other, other
		}
		got := perigee(t, c.input, append([]string{"decode", "--db", db, "-"}, c.flags...)...)
		if got.status != c.status || !strings.Contains(got.stdout, c.stdout) || !strings.Contains(got.stderr, c.stderr) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
