//go:build unix

// Command pipeline measures the whole downlink: it sends the simulated
// spacecraft's CADUs to a real "perigee up" at a steady rate, and watches how
// far the limit checks and the archive fall behind. See docs/testing.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/perigee-ground/perigee/examples/wise"
	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/pkg/client"
)

type settings struct {
	duration time.Duration
	mbps     float64
	binary   string
}

func main() {
	var s settings
	flag.DurationVar(&s.duration, "duration", time.Minute, "how long to send")
	flag.Float64Var(&s.mbps, "mbps", 110, "the rate of CADUs, in Mbit/s")
	flag.StringVar(&s.binary, "binary", "", "the perigee to measure (default: built from this tree)")
	flag.Parse()
	if s.duration < time.Second || !(s.mbps >= 0.1) || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "pipeline: takes only flags, with --duration at least 1s and --mbps at least 0.1")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, s)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "pipeline:", err)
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
	load, err := prepareLoad(ctx, dir, s)
	if err != nil {
		return err
	}
	station, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	defer station.Close()
	uplink, err := net.Listen("tcp", "127.0.0.1:0") // no command is sent
	if err != nil {
		return err
	}
	defer uplink.Close()
	process, address, err := startPerigee(s.binary, dir, station.Addr().String(), uplink.Addr().String())
	if err != nil {
		return err
	}
	var outcome *result
	if err = process.AwaitReady("http://" + address); err == nil {
		outcome, err = measure(ctx, load, station, &observer{api: client.New(address)})
	}
	state := process.Stop(syscall.SIGTERM)
	if err == nil && !state.Success() {
		err = errors.New("perigee did not stop cleanly: " + state.String())
	}
	if err != nil {
		return fmt.Errorf("%w\nperigee's log:\n%s", err, process.Log())
	}
	outcome.print(load, state)
	return nil
}

func startPerigee(binary, dir, downlink, uplink string) (process *launch.Process, address string, err error) {
	mission, err := wise.Write(dir, downlink, uplink)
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
