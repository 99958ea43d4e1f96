package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestFramesMatchesTheReferenceCases(t *testing.T) {
	cases, _ := filepath.Glob(testkit.Shared(t, "link", "frames", "*", "case.json"))
	for _, path := range cases {
		var c struct {
			Link         json.RawMessage
			Expected     map[string]any
			WithFlywheel map[string]any `json:"expected_with_flywheel"`
		}
		if err := json.Unmarshal(testkit.ReadFile(t, path), &c); err != nil {
			t.Fatal(err)
		}
		if c.WithFlywheel != nil {
			c.Expected = c.WithFlywheel
		}
		out := filepath.Join(t.TempDir(), "packets")
		got := perigee(t, "", "frames", filepath.Join(filepath.Dir(path), "data.bin"), "--json", "--packets", out,
			"--link", testkit.WriteFile(t, "link.json", []byte(c.Link)))
		var report map[string]any
		if err := json.Unmarshal([]byte(got.stdout), &report); err != nil || got.status != 0 {
			t.Fatalf("%s: %+v", path, got)
		}
		report["packets_sha256"] = fmt.Sprintf("%x", sha256.Sum256(testkit.ReadFile(t, out)))
		for _, key := range []string{"frames", "corrected_symbols", "frames_per_vc", "packets_per_apid", "packets_sha256", "last_ocf", "distinct_ocf_values"} {
			if want, given := c.Expected[key]; given && !reflect.DeepEqual(report[key], want) {
				t.Errorf("%s: %s is %v, want %v", path, key, report[key], want)
			}
		}
	}
}

func TestFramesPrintsSettingsThatItReadsBack(t *testing.T) {
	capture := string(testkit.ReadFile(t, testkit.Shared(t, "link", "frames", "emm-insert-zone", "data.bin")))
	settings, report, _ := strings.Cut(perigee(t, capture, "frames", "-").stdout, "\n\n")
	if again := perigee(t, capture, "frames", "-", "--link", testkit.WriteFile(t, "link.yaml", settings)); again.stdout != report || again.status != 0 {
		t.Errorf("with\n%s\ngot %+v, want\n%s", settings, again, report)
	}
}

func TestFramesExplainsBadInput(t *testing.T) {
	settings := testkit.WriteFile(t, "link.yaml", "frame_type: aos\nframe_length: 20\n")
	for _, c := range []struct {
		stdin, message string
		status         int
		args           []string
	}{
		{"", "is empty", 1, nil},
		{strings.Repeat("no frames here", 99), "found no TM, AOS or USLP frames", 1, nil},
		{"\x08\x64\xc0\x00\x00\x00\x2a", "perigee decode", 1, nil},
		{strings.Repeat("\xff", 99), "fits these settings", 1, []string{"--link", settings}},
		{"", "would overwrite", exitUsage, []string{"--link", settings, "--packets", settings}},
	} {
		if got := perigee(t, c.stdin, append([]string{"frames", "-"}, c.args...)...); got.status != c.status || !strings.Contains(got.stderr, c.message) {
			t.Errorf("want %q, got %+v", c.message, got)
		}
	}
}
