package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/examples/wise"
	"github.com/perigee-ground/perigee/internal/sim"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// simBitErrorRate damages most frames, and leaves Reed-Solomon a wide margin.
const simBitErrorRate = 2e-4

type simFlags struct {
	options             sim.Options
	listen, uplink, out string
	count, cycles       int
	packets             bool
}

func newSimCommand() *cobra.Command {
	var f simFlags
	cmd := &cobra.Command{
		Use:   "sim",
		Short: "Simulate the spacecraft of examples/wise and its ground station",
		Long: `Sim sends a simulated spacecraft's housekeeping, as 1264-byte CADUs with channel
errors, to whoever connects. The spacecraft obeys the CLTUs that come to --uplink,
and prints a line for each command and file. With --out, sim writes a capture instead.

With --pass, it sends one pass on all six virtual channels, with images, recordings,
files and known losses, and prints as JSON what a perfect receiver gets of it.`,
		Example: `  perigee sim &
  perigee up examples/wise/mission.yaml

  perigee sim --out pass.bin --count 600 --start 2026-12-21T08:30:00Z
  perigee sim --pass 6 > losses.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", wise.Downlink, "the `address` of the ground station's downlink")
	flags.StringVar(&f.uplink, "uplink", wise.Uplink, "the `address` of the ground station's uplink")
	flags.BoolVar(&f.options.COP1, "cop1", false, "run a FARM-1 on virtual channel 1, and put CLCWs in the downlink")
	flags.Float64Var(&f.options.FrameLoss, "frame-loss", 0, "the chance that a frame is lost, up or down")
	flags.Func("send-file", "send this `file` down by CFDP, on APID 4 after 14 bytes of header", func(name string) error {
		data, err := os.ReadFile(name)
		f.options.File = &cfdp.File{SourceName: filepath.Base(name), DestinationName: filepath.Base(name), Data: data}
		return err
	})
	flags.BoolVar(&f.options.Acknowledged, "acknowledged", false, "make --send-file use class 2")
	flags.StringVarP(&f.out, "out", "o", "", "write to this `file` (- for standard output), and stop")
	flags.IntVar(&f.count, "count", 600, "the number of packets that --out writes")
	flags.BoolVar(&f.packets, "packets", false, "make --out write bare packets, not CADUs")
	flags.Uint64Var(&f.options.Seed, "seed", 1, "the seed of sensor noise, channel errors and frame loss")
	flags.DurationVar(&f.options.Interval, "interval", time.Second, "the time between packets")
	flags.Float64Var(&f.options.BitErrorRate, "bit-error-rate", simBitErrorRate, "the chance that the channel flips a bit")
	flags.Func("start", "the `time` of the first packet (default now)", func(text string) error {
		return f.options.Start.UnmarshalText([]byte(text))
	})
	flags.IntVar(&f.cycles, "pass", 0, "send one pass of this many image `cycles`, and stop")
	for _, other := range []string{"uplink", "cop1", "frame-loss", "count", "packets", "bit-error-rate"} {
		cmd.MarkFlagsMutuallyExclusive("pass", other)
	}
	cmd.MarkFlagsMutuallyExclusive("listen", "out")
	cmd.MarkFlagsMutuallyExclusive("uplink", "out")
	cmd.MarkFlagsMutuallyExclusive("send-file", "out")
	return cmd
}

func (f *simFlags) run(cmd *cobra.Command) error {
	if !cmd.Flags().Changed("start") {
		f.options.Start = tai.Now()
	}
	switch err := f.options.Validate(); {
	case err != nil:
		return usageError{err}
	case f.count < 1:
		return usagef("--count must be at least 1")
	case cmd.Flags().Changed("pass") && (f.cycles < 1 || f.cycles > sim.MaxCycles):
		return usagef("--pass must be from 1 to %d", sim.MaxCycles)
	case f.out == "-":
		return f.write(cmd, cmd.OutOrStdout())
	case f.out != "":
		file, err := os.Create(f.out)
		if err != nil {
			return err
		}
		return errors.Join(f.write(cmd, file), file.Close())
	case f.cycles > 0:
		return f.servePass(cmd)
	case f.packets || cmd.Flags().Changed("count"):
		return usagef("--packets and --count need --out")
	}
	station, err := sim.Listen(f.listen, f.uplink)
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "The ground station's downlink is at %v, and its uplink at %v\n", station.Downlink.Addr(), station.Uplink.Addr())
	f.options.Report = func(arrival sim.Arrival) { fmt.Fprintln(cmd.OutOrStdout(), arrival) }
	return station.Serve(cmd.Context(), f.options)
}

func (f *simFlags) write(cmd *cobra.Command, w io.Writer) error {
	if f.cycles > 0 {
		return f.writePass(cmd, w)
	}
	if f.packets {
		return sim.WritePackets(cmd.Context(), w, f.options, f.count)
	}
	return sim.WriteCADUs(cmd.Context(), w, f.options, f.count)
}
