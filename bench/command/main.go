//go:build unix

// Command command measures the time from a request to its CLTU at the ground
// station, on the idle queue of a real "perigee up". See docs/testing.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/perigee-ground/perigee/examples/wise"
	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/pkg/client"
)

const goal = 20 * time.Millisecond

func main() {
	count := flag.Int("count", 500, "how many commands to send")
	binary := flag.String("binary", "", "the perigee to measure (default: built from this tree)")
	flag.Parse()
	if *count < 1 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "command: takes only flags, with --count at least 1")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *binary, *count)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "command:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, binary string, count int) error {
	dir, err := os.MkdirTemp("", "perigee-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if binary == "" {
		if binary, err = launch.Build(ctx, dir); err != nil {
			return err
		}
	}
	station, err := sim.Listen("127.0.0.1:0", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer station.Close()
	process, address, err := startPerigee(binary, dir, station)
	if err != nil {
		return err
	}
	defer process.Stop(syscall.SIGTERM)
	var delays []time.Duration
	if err = process.AwaitReady("http://" + address); err == nil {
		delays, err = measure(ctx, client.New(address), station, count)
	}
	if err != nil {
		return fmt.Errorf("%w\nperigee's log:\n%s", err, process.Log())
	}
	report(delays)
	return nil
}

func startPerigee(binary, dir string, station sim.Station) (process *launch.Process, address string, err error) {
	mission, err := wise.Write(dir, station.Downlink.Addr().String(), station.Uplink.Addr().String())
	if err != nil {
		return nil, "", err
	}
	if address, err = launch.FreeAddress(); err != nil {
		return nil, "", err
	}
	cmd := exec.Command(binary, "up", mission, "--listen", address, "--data", filepath.Join(dir, "data"))
	cmd.Env = append(os.Environ(), "GOMAXPROCS=2")
	process, err = launch.Start(cmd, filepath.Join(dir, "log"))
	return process, address, err
}

func report(delays []time.Duration) {
	slices.Sort(delays)
	// By nearest rank.
	percentile := func(p int) time.Duration { return delays[(len(delays)*p+99)/100-1].Round(10 * time.Microsecond) }
	verdict := "met"
	if percentile(99) >= goal {
		verdict = "MISSED"
	}
	fmt.Printf("%d commands, each carried out and verified\n", len(delays))
	fmt.Printf("request to socket: median %v, p90 %v, p99 %v, worst %v\n", percentile(50), percentile(90), percentile(99), percentile(100))
	fmt.Printf("goal, p99 under %v: %s\n", goal, verdict)
}
