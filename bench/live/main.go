//go:build unix

// Command live measures the time from a packet's sending to its samples' arrival
// at the subscribers of a real "perigee up", while one of them reads nothing.
// See docs/testing.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/perigee-ground/perigee/internal/launch"
)

type settings struct {
	duration          time.Duration
	subscribers, each int
	binary            string
}

func main() {
	var s settings
	flag.DurationVar(&s.duration, "duration", 30*time.Second, "how long to send")
	flag.IntVar(&s.subscribers, "subscribers", 200, "how many subscribers read; one more is stalled")
	flag.IntVar(&s.each, "parameters", 50, "how many of the 500 parameters each of them follows")
	flag.StringVar(&s.binary, "binary", "", "the perigee to measure (default: built from this tree)")
	flag.Parse()
	if s.duration < 10*time.Second || s.subscribers < 1 || s.each < 1 || s.each > parameters || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "live: takes only flags, with --duration at least 10s, --subscribers at least 1 and --parameters from 1 to 500")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, s)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "live:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, s settings) error {
	dir, err := os.MkdirTemp("", "perigee-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if s.binary == "" {
		if s.binary, err = launch.Build(ctx, dir); err != nil {
			return err
		}
	}
	station, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	defer station.Close()
	mission, err := writeMission(dir, station.Addr().String())
	if err != nil {
		return err
	}
	address, err := launch.FreeAddress()
	if err != nil {
		return err
	}
	cmd := exec.Command(s.binary, "up", mission, "--listen", address, "--data", filepath.Join(dir, "data"))
	cmd.Env = append(os.Environ(), "GOMAXPROCS=2")
	process, err := launch.Start(cmd, filepath.Join(dir, "log"))
	if err != nil {
		return err
	}
	defer process.Stop(syscall.SIGTERM)
	if err = process.AwaitReady("http://" + address); err == nil {
		err = measure(ctx, s, address, station)
	}
	if err != nil {
		return fmt.Errorf("%w\nperigee's log:\n%s", err, process.Log())
	}
	return nil
}
