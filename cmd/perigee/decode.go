package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/offline"
	"github.com/perigee-ground/perigee/pkg/decode"
)

type decodeFlags struct {
	databases []string
	settings  []string
	options   decode.Options
	format    export.Format
	view      export.View
	output    string
	framing   offline.Framing
	clock     *clockFlags
	strict    bool
	explain   explainFlags
}

func newDecodeCommand() *cobra.Command {
	f := &decodeFlags{format: export.CSV}
	cmd := &cobra.Command{
		Use:   "decode --db FILE... PACKETS",
		Short: "Decode a file of packets or frames to values",
		Long: `Decode a file of space packets to calibrated, limit-checked values, a row each.
A file of the bits of one of the database's streams is recognised, and read as frames.

Packets that the database does not fit, and bytes that are in no packet, are
reported on standard error. The exit status is 1 if bytes or segments of
packets were lost, or if a stream gave no frame.`,
		Example: "  perigee decode --db sat.xml pass.bin > values.csv\n" +
			"  perigee decode --db trivialsat.xml --stream Downlink capture.bin\n" +
			"  perigee frames pass.cadu --packets pass.bin && perigee decode --db sat.xml --format parquet -o pass.parquet pass.bin",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.databases, "db", nil, "an XTCE `file`; can be repeated")
	flags.StringVar(&f.options.Root, "root", "", "the `container` at which packets start (default: found from the database)")
	flags.Var(&f.format, "format", "the output's format")
	flags.StringVarP(&f.output, "output", "o", "-", "the `file` to write")
	addFramingFlags(cmd, &f.framing)
	flags.StringVar(&f.options.TimeParameter, "time", "", "the `parameter` that dates a packet (default: its first absolute time)")
	flags.BoolVar(&f.options.RoundIntegers, "round-integers", false, "round the calibrated values of integer types half up")
	flags.StringArrayVar(&f.settings, "set", nil, "give a local parameter a value, as `NAME=VALUE`; can be repeated")
	flags.BoolVar(&f.view.Formatted, "formatted", false, "write values as the database's ToString shows them")
	flags.BoolVar(&f.view.ChangesOnly, "changes-only", false, "leave out samples that repeat the last one written, or are within its changeThreshold")
	flags.BoolVar(&f.strict, "strict", false, "refuse a database that has warnings")
	f.clock = addClockFlags(cmd)
	cmd.Flags().IntVar(&f.clock.settings.Partition, "partition", 0, "the `number` of the clock's partition that the packets are from")
	f.explain.add(cmd)
	_ = cmd.MarkFlagRequired("db")
	return cmd
}

func (f *decodeFlags) run(cmd *cobra.Command, path string) (err error) {
	if err := checkFramingFlags(cmd, &f.framing); err != nil {
		return err
	}
	if err := f.explain.check(cmd, f.format); err != nil {
		return err
	}
	if f.format == export.Parquet && f.output == "-" && isTerminal(cmd.OutOrStdout()) {
		return usagef("Parquet is not text; name a file with --output")
	}
	if f.options.Clock, err = f.clock.source(); err != nil {
		return err
	}
	db, err := loadDatabase(cmd, f.databases, f.options, f.strict)
	if err != nil {
		return err
	}
	settings, err := readSettings(db.Plan, f.settings)
	if err != nil {
		return err
	}
	in, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	out, err := createOutput(cmd, f.output, append(f.databases, path)...)
	if err != nil {
		return errors.Join(err, in.Close())
	}
	if f.explain.wanted {
		return cmp.Or(f.writeExplanation(out, db, in, in.name, settings), out.Close(), in.Close())
	}
	rows := f.view.Of(export.NewWriter(out, f.format, export.Decoded))
	report, err := offline.Decode(db, in, f.framing, rows, settings...)
	if err := cmp.Or(err, rows.Close(), out.Close(), in.Close()); err != nil {
		return err
	}
	return printDecodeReport(cmd.ErrOrStderr(), in.name, report, f.framing.FrameLength > 0)
}

func printDecodeReport(w io.Writer, name string, report offline.Report, bare bool) error {
	for _, loss := range report.Losses {
		fmt.Fprintf(w, "%s: %s\n", name, loss)
	}
	for _, fault := range report.Faults {
		fmt.Fprintf(w, "%s: %s\n", name, fault)
	}
	for _, incident := range report.Incidents {
		fmt.Fprintf(w, "%s: %s\n", name, incident)
	}
	if report.Format != nil {
		return printFrameReport(w, name, report, bare)
	}
	fmt.Fprintf(w, "%s: %d values from %d packet(s)", name, report.Values, report.Packets)
	if report.Idle > 0 {
		fmt.Fprintf(w, ", %d of them idle", report.Idle)
	}
	if joined := report.Segments; joined.Joined > 0 {
		fmt.Fprintf(w, ", %d of them joined into %d", joined.Segments, joined.Joined)
	}
	fmt.Fprintln(w)
	switch {
	case report.Bytes == 0:
		return fmt.Errorf("%s is empty", name)
	case 2*report.LostBytes > report.Bytes:
		return fmt.Errorf("%s: %d of %d bytes are in no packet; if it holds frames, use \"perigee frames\", and if each packet has a prefix, --skip", name, report.LostBytes, report.Bytes)
	case report.LostBytes > 0:
		return fmt.Errorf("%s: %d of %d bytes are in no packet", name, report.LostBytes, report.Bytes)
	case report.Segments.LostSegments > 0:
		return fmt.Errorf("%s: %d segment(s) are in no joined packet", name, report.Segments.LostSegments)
	default:
		return nil
	}
}
