package main

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/examples/wise"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

const anyLoopbackPort = "127.0.0.1:0"

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run everything, with a simulated spacecraft",
		Long: `Run all the services and a simulated spacecraft like WISE, and show its live
values. Its transmitter overheats, so an alarm comes within seconds. It obeys
the commands of "perigee cmd send".

The demo takes free loopback ports, and removes its data when it stops.`,
		Example: "  perigee demo\n  perigee demo --duration 30s --listen " + defaultListen,
		Args:    cobra.NoArgs,
	}
	options := defaultServerOptions()
	options.logLevel = slog.LevelError
	cmd.Flags().StringVar(&options.listen, "listen", anyLoopbackPort, "the `address` of the API; port 0 is a free one")
	duration := cmd.Flags().Duration("duration", 0, "stop after this long (default: when interrupted)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *duration < 0 {
			return usagef("--duration cannot be negative")
		}
		return runDemo(cmd, options, *duration)
	}
	return cmd
}

func runDemo(cmd *cobra.Command, options serverOptions, duration time.Duration) error {
	dir, err := os.MkdirTemp("", "perigee-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	options.data = filepath.Join(dir, "data")
	station, err := sim.Listen(anyLoopbackPort, anyLoopbackPort)
	if err != nil {
		return err
	}
	defer station.Close()
	missionFile, err := wise.Write(dir, station.Downlink.Addr().String(), station.Uplink.Addr().String())
	if err != nil {
		return err
	}
	mission, err := config.LoadMission(missionFile)
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	cmd.SetContext(ctx)
	return runUp(cmd, mission, options, func(ctx context.Context, url string) error {
		if duration > 0 {
			defer time.AfterFunc(duration, stop).Stop()
		}
		flight := sim.Options{Seed: 1, Start: tai.Now(), Interval: time.Second, BitErrorRate: simBitErrorRate}
		screen := demoScreen{out: cmd.OutOrStdout(), terminal: isTerminal(cmd.OutOrStdout()), url: url, client: client.New(url)}
		group, ctx := errgroup.WithContext(ctx)
		group.Go(func() error { return station.Serve(ctx, flight) })
		group.Go(func() error { return screen.run(ctx) })
		return group.Wait()
	})
}
