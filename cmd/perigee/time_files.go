package main

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

const maxPointBytes = 256 << 20

// addClockOutput returns the function that writes a correlation as the flags ask.
func addClockOutput(cmd *cobra.Command) func(clock *sclk.Clock, inputs ...string) error {
	as := cmd.Flags().String("as", "kernel", "the `format` to write: kernel or scet")
	path := cmd.Flags().StringP("output", "o", "-", "the `file` to write")
	version := cmd.Flags().Int("file-version", 0, "a SCLK-SCET file's version `number`")
	return func(clock *sclk.Clock, inputs ...string) (err error) {
		var data []byte
		switch *as {
		case "kernel":
			if data, err = clock.Kernel(tai.Now()); err != nil {
				return usagef("%v; give --clock-id", err)
			}
		case "scet":
			data = clock.SCET(sclk.Label{FileName: filepath.Base(*path), Version: *version, Created: tai.Now()})
			written, err := (&sclk.Source{Name: "the output", Text: string(data)}).Open()
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "the format's rounding moves the times checked by up to %v\n", clock.Differences(written))
		default:
			return usagef("--as is kernel or scet, not %q", *as)
		}
		out, err := createOutput(cmd, *path, inputs...)
		if err != nil {
			return err
		}
		_, err = out.Write(data)
		return cmp.Or(err, out.Close())
	}
}

func newTimeConvertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "convert --clock FILE --as kernel|scet", Short: "Write a correlation as a SPICE kernel or a SCLK-SCET file",
		Example: "  perigee time convert --clock WIS_SCLKSCET.00020 --clock-id 163 --as kernel -o wise.tsc", Args: cobra.NoArgs,
	}
	flags, write := addClockFlags(cmd), addClockOutput(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		clock, err := flags.open(cmd, "")
		if clock == nil {
			return cmp.Or(err, usagef("name a file with --clock"))
		}
		return write(clock, flags.path)
	}
	return cmd
}

func newTimeFitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "fit --delay DURATION [CSV]", Short: "Fit a correlation to the receive times of real-time packets, from the archive or a CSV file",
		Example: "  perigee time fit --delay 12ms --from 2026-355T08:00 --clock old.tsc -o new.tsc", Args: cobra.MaximumNArgs(1),
	}
	flags, write, server := addClockFlags(cmd), addClockOutput(cmd), addClientFlags(cmd)
	delay := cmd.Flags().Duration("delay", 0, "the usual time from a packet's stamp to its receipt")
	from, to := cmd.Flags().String("from", "", "the archive's earliest receive `time`"), cmd.Flags().String("to", "", "its latest receive `time`")
	apids := cmd.Flags().StringSlice("apid", nil, "only the archive's packets of these `APIDs`")
	_ = cmd.MarkFlagRequired("delay")
	open := func(args []string) (io.ReadCloser, error) {
		if len(args) > 0 {
			if *from+*to != "" || len(*apids) > 0 {
				return nil, usagef("--from, --to and --apid are for the archive, not for a file")
			}
			return openInput(cmd, args[0])
		}
		c, spacecraft, err := server.connect(cmd.Context())
		if err != nil {
			return nil, err
		}
		return c.Open(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "clock-points"), url.Values{"from": {*from}, "to": {*to}, "apid": *apids}, nil)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		clock, err := flags.open(cmd, "")
		if err != nil {
			return err
		}
		in, err := open(args)
		if err != nil {
			return err
		}
		defer in.Close()
		name := append(args, "the archive")[0]
		data, err := io.ReadAll(io.LimitReader(in, maxPointBytes+1))
		if err != nil || len(data) > maxPointBytes {
			return cmp.Or(err, fmt.Errorf("%s: a fit takes at most %d MiB of points", name, maxPointBytes>>20))
		}
		points, err := sclk.ParsePoints(name, data)
		if err != nil {
			return err
		}
		fit, err := sclk.Fit(points, *delay)
		if err == nil {
			clock, err = fit.Clock(clock)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		clock.ID = cmp.Or(clock.ID, min(flags.settings.ID, -flags.settings.ID))
		fmt.Fprintf(cmd.ErrOrStderr(), "count %d is %v, at %.10f s a count\n%d packets used, %d late, %d early; residuals: rms %v, worst %v\n",
			fit.Count, fit.At, fit.Rate, fit.Used, fit.Late, fit.Early, fit.Deviation.Round(time.Microsecond), fit.Worst.Round(time.Microsecond))
		return write(clock, append(args, flags.path)...)
	}
	return cmd
}

func newTimePushCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "push --clock FILE", Short: "Add a version that is the active database with another correlation",
		Example: `  perigee time push --clock wise.tsc --reason "drift of week 51" --activate`, Args: cobra.NoArgs,
	}
	clock, flags := addClockFlags(cmd), addActivateFlags(cmd)
	activate := cmd.Flags().Bool("activate", false, "activate the version too")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		source, err := clock.source()
		if source == nil {
			return cmp.Or(err, usagef("name a file with --clock"))
		}
		return flags.push(cmd, "clocks", api.ClockRequest{Authorship: *flags.by, Clock: *source}, *activate)
	}
	return cmd
}
