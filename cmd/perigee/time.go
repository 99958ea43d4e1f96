package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

// clockFlags name a correlation.
type clockFlags struct {
	path     string
	settings sclk.Settings
}

func addClockFlags(cmd *cobra.Command) *clockFlags {
	f := &clockFlags{}
	cmd.Flags().StringVar(&f.path, "clock", "", "a SCLK-SCET `file` or a SPICE SCLK kernel")
	cmd.Flags().IntVar(&f.settings.ID, "clock-id", 0, "the clock's NAIF `id`, if the file has several or none")
	cmd.Flags().IntVar(&f.settings.Subticks, "subticks", 0, "`ticks` in a count, if a SCLK-SCET file's fractions are not decimal")
	return f
}

// source is nil if no file is named.
func (f *clockFlags) source() (source *sclk.Source, err error) {
	if f.path != "" {
		if source, err = sclk.ReadSource(f.path); err == nil {
			source.Settings = f.settings
		}
	}
	return source, err
}

func (f *clockFlags) open(cmd *cobra.Command, reading string) (*sclk.Clock, error) {
	source, err := f.source()
	if source == nil {
		return nil, err
	}
	clock, err := source.OpenFor(reading)
	if err != nil {
		return nil, err
	}
	for _, note := range clock.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), note)
	}
	return clock, nil
}

func newTimeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "time [--clock FILE] READING|TIME",
		Short: "Convert a spacecraft clock reading to UTC and back, or a time between scales",
		Example: "  perigee time --clock wise.tsc 1/0804634543.000\n" +
			"  perigee time --clock wise.tsc --reverse 2010-014T12:00\n  perigee time --to gps 2026-12-21T08:30:00Z",
		Args: cobra.ExactArgs(1),
	}
	flags := addClockFlags(cmd)
	reverse := cmd.Flags().Bool("reverse", false, "give the clock's reading at a time")
	from := cmd.Flags().String("from", "utc", "the `scale` of the time given: utc, tai, gps, tt or tdb")
	to := cmd.Flags().String("to", "utc", "the `scale` of the time printed")
	dayOfYear := cmd.Flags().Bool("day-of-year", false, "print ASCII code B")
	decimals := cmd.Flags().Int("decimals", 6, "`digits` after the second, up to 9")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in, badFrom := tai.ParseScale(*from)
		out, badTo := tai.ParseScale(*to)
		if err := cmp.Or(badFrom, badTo); err != nil {
			return usageError{err}
		} else if *reverse && flags.path == "" {
			return usagef("--reverse needs --clock")
		}
		clock, err := flags.open(cmd, args[0])
		if err != nil {
			return err
		}
		var t tai.Time
		var reading sclk.Reading
		if clock == nil || *reverse {
			t, err = in.Parse(args[0])
		} else if reading, err = clock.Parse(args[0]); err == nil {
			t, err = clock.Time(reading)
		}
		code := tai.ASCIIA
		if *dayOfYear {
			code = tai.ASCIIB
		}
		text := out.Format(t, code, *decimals)
		if err == nil && *reverse {
			reading, err = clock.Reading(t)
			text = clock.Format(reading)
		}
		if err == nil {
			_, err = fmt.Fprintln(cmd.OutOrStdout(), text)
		}
		return err
	}
	cmd.AddCommand(newTimeConvertCommand(), newTimeFitCommand(), newTimePushCommand())
	return cmd
}

// addLeapSecondsFlag lets every command take a newer table.
func addLeapSecondsFlag(root *cobra.Command) {
	flag := root.PersistentFlags().String("leap-seconds", "", "a NAIF .tls or IETF leap-seconds.list `file` (default $PERIGEE_LEAP_SECONDS)")
	for _, cmd := range root.Commands() {
		useLeapSeconds(cmd, flag)
	}
}

func useLeapSeconds(cmd *cobra.Command, flag *string) {
	for _, child := range cmd.Commands() {
		useLeapSeconds(child, flag)
	}
	if body := cmd.RunE; body != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if err := loadLeapSeconds(cmd, cmp.Or(*flag, os.Getenv("PERIGEE_LEAP_SECONDS"))); err != nil {
				return err
			}
			return body(cmd, args)
		}
	}
}

func loadLeapSeconds(cmd *cobra.Command, path string) error {
	if path == "" {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	data, err := io.ReadAll(io.LimitReader(file, tai.MaxLeapFile+1))
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	table, err := tai.ParseLeapTable(path, data)
	if err != nil {
		return err
	}
	if table.Use(); table.Expires != 0 && table.Expires < tai.Now() {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s expired on %v, and may lack a leap second\n", path, table.Expires)
	}
	return nil
}
