package main

import (
	"bytes"
	"strings"
	"testing"
)

type result struct {
	status         int
	stdout, stderr string
}

// perigee runs the program in this process.
func perigee(t *testing.T, stdin string, args ...string) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return result{status, stdout.String(), stderr.String()}
}

func TestWrongUsageExitsWith2(t *testing.T) {
	for _, args := range [][]string{{"nonsense"}, {"--nonsense"}, {"db"}, {"db", "nonsense"}, {"decode"}} {
		if got := perigee(t, "", args...); got.status != exitUsage || !strings.Contains(got.stderr, "--help") {
			t.Errorf("%v: status %d, stderr %q", args, got.status, got.stderr)
		}
	}
}
