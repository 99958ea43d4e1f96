package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestDemoShowsValuesAndAnAlarmAndObeys(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	cmd := exec.Command(suite.binary, "demo", "--duration", "2m")
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "TMPDIR="+folder)
	demo, err := launch.Start(cmd, filepath.Join(t.TempDir(), "screen"))
	if err != nil {
		t.Fatal(err)
	}
	defer demo.Stop(os.Kill)

	testkit.Eventually(t, func() error {
		return contains(demo.Log(), "http://127.0.0.1:", "symbols corrected", "BUS_VOLTAGE", "ALARM warning: TRANSMITTER_TEMP")
	})
	hint := regexp.MustCompile(`PERIGEE_URL=(\S+)[^$]*?perigee (cmd send [^;]+)`).FindStringSubmatch(demo.Log())
	if hint == nil {
		t.Fatalf("the demo suggests no command:\n%s", demo.Log())
	}
	if _, err := output(exec.Command(suite.binary, append(strings.Fields(hint[2]), "--url", hint[1], "--wait")...)); err != nil {
		t.Error(err)
	}
	if contains(demo.Log(), "\x1b") == nil {
		t.Error("the output is not a terminal, but has escape sequences")
	}
	if state := demo.Stop(os.Interrupt); !state.Success() {
		t.Errorf("%v\n%s", state, demo.Log())
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("the demo left %v behind", left)
	}
}
