package e2e

import (
	"os"
	"syscall"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestKillInMidIngestLeavesEachSampleOnce(t *testing.T) {
	t.Parallel()
	const packets = 200_000
	file := testkit.WriteFile(t, "dump.bin", readings(0, packets))
	s := newSystem(t)
	process := s.up("--db", counterDatabase(t))

	upload := s.command("ingest", file, "--wait")
	s.must(upload.Start())
	tail[struct{}](s, "playback.parameters", 1)
	process.Stop(os.Kill)
	_ = upload.Process.Kill()
	if upload.Wait() == nil {
		t.Fatal("the ingest was over before the kill; it needs a longer file")
	}

	process = s.up("--db", counterDatabase(t))
	s.run("ingest", file, "--wait")
	s.must(s.hasCounts(0, packets))

	// What could be queried is still there after another crash, and a third copy adds nothing.
	process.Stop(os.Kill)
	s.up("--db", counterDatabase(t))
	testkit.Eventually(t, func() error { return s.hasCounts(0, packets) })
	s.run("ingest", file, "--wait")
	s.must(s.hasCounts(0, packets))
}

func TestGracefulStopKeepsEverything(t *testing.T) {
	t.Parallel()
	s := newSystem(t)
	for i, signal := range []os.Signal{syscall.SIGTERM, os.Interrupt} {
		process := s.up("--db", counterDatabase(t))
		s.run("ingest", testkit.WriteFile(t, "pass.bin", readings(1000*i, 1000*(i+1))), "--live")
		if state := process.Stop(signal); !state.Success() {
			t.Fatalf("after %v: %v", signal, state)
		}
	}
	s.up("--db", counterDatabase(t))
	testkit.Eventually(t, func() error { return s.hasCounts(0, 2000) })
	testkit.Eventually(t, func() error { return s.shows("COUNT", "1999") })
}
