package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// encoderFlags are shared by the commands that encode and decode offline.
type encoderFlags struct {
	paths, parameters []string
	options           encode.Options
	format            tc.Format
	coding            tc.Coding
}

func (f *encoderFlags) addDatabase(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.paths, "db", nil, "XTCE `FILE` or workbook; can be repeated")
	flags.BoolVar(&f.options.InvertCalibrators, "invert-calibrators", false, "read the calibrators of arguments as raw to engineering")
	flags.StringVar((*string)(&f.options.Header), "header", "", "ccsds if every command is a space packet, none if none is (default: by its layout)")
	flags.StringVar((*string)(&f.options.Checksum), "checksum", "", "a check that the database leaves out: cfs, crc16 or none (default: cfs, by its layout)")
}

func (f *encoderFlags) addLayers(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.parameters, "parameter", nil, "`NAME=VALUE` of a parameter that the command depends on; can be repeated")
	flags.BoolVar(&f.format.SegmentHeader, "segment-header", false, "frames have a segment header")
	flags.BoolVar(&f.format.FECW, "fecw", false, "frames end in an error control word")
	flags.BoolVar(&f.coding.Randomize, "randomize", false, "CLTUs are randomised")
	flags.BytesHexVar(&f.coding.Start, "start", nil, "start sequence of a CLTU, in `HEX` (default EB90)")
	flags.BytesHexVar(&f.coding.Tail, "tail", nil, "tail sequence of a CLTU, in `HEX` (default C5C5C5C5C5C5C579)")
}

// load compiles the database. Its telemetry need not have one root.
func (f *encoderFlags) load() (*database.Compiled, error) {
	if len(f.paths) == 0 {
		return nil, usagef("give the database with --db")
	} else if err := errors.Join(f.options.Validate(), f.coding.Validate()); err != nil {
		return nil, usageError{err}
	}
	files, err := database.ReadFiles(f.paths...)
	if err != nil {
		return nil, err
	}
	db, err := database.Build(files, decode.Options{Commands: f.options})
	if err != nil && db.Commands == nil {
		return nil, err
	}
	return db, nil
}

// context gives the values of --parameter. Unread holds those that it has not been asked for.
func (f *encoderFlags) context(db *database.Compiled) (context encode.Context, unread map[string]string, err error) {
	values, err := encode.ParseValues(f.parameters)
	if err != nil {
		return context, nil, usagef("--parameter: %w", err)
	}
	texts, err := db.Commands.ResolveParameters(values)
	if err != nil {
		return context, nil, fmt.Errorf("--parameter: %w", err)
	}
	unread = maps.Clone(texts)
	context.Parameter = func(name string, calibrated bool) (string, bool) {
		text, ok := texts[name]
		if calibrated {
			delete(unread, name)
		}
		return text, ok && calibrated
	}
	return context, unread, nil
}

type encodeFlags struct {
	encoderFlags
	as      string
	frame   tc.Frame
	count   uint16
	explain bool
}

func newCmdEncodeCommand() *cobra.Command {
	var f encodeFlags
	cmd := &cobra.Command{
		Use:   "encode --db FILE... NAME [ARG=VALUE]...",
		Short: "Print a command as one line of hex, offline",
		Long: "Print a command as one line of hex, offline. A block gives a line for each step, and a packet\n" +
			"that needs several frames gives a line for each. Rounding is shown on standard error.",
		Example: "  perigee cmd encode --db sat.xml SET_MODE mode=SAFE --explain\n" +
			"  perigee cmd encode --db sat.xml LOAD 'table=[1, 2, 3]' --as cltu --scid 42 --vc 1",
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.addDatabase(cmd)
	f.addLayers(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.as, "as", "packet", "what to print: packet, frame or cltu")
	flags.IntVar(&f.frame.SCID, "scid", 0, "spacecraft id of the frame")
	flags.IntVar(&f.frame.VC, "vc", 0, "virtual channel of the frame (default: the command's own, or 0)")
	flags.IntVar(&f.frame.MAP, "map", 0, "MAP id in the segment header")
	flags.Uint8Var(&f.frame.Sequence, "frame-sequence", 0, "make frames of type AD, numbered from `N` (default: type BD)")
	flags.Uint16Var(&f.count, "sequence-count", 0, "sequence count of the first space packet")
	flags.BoolVar(&f.explain, "explain", false, "show on standard error which bits came from which argument")
	return cmd
}

func (f *encodeFlags) run(cmd *cobra.Command, args []string) error {
	const counts = 1 << 14
	values, err := encode.ParseValues(args[1:])
	switch {
	case err != nil:
		return usageError{err}
	case f.as != "packet" && f.as != "frame" && f.as != "cltu":
		return usagef("--as must be packet, frame or cltu, not %q", f.as)
	case f.count >= counts:
		return usagef("--sequence-count must be 0 to %d", counts-1)
	}
	db, err := f.load()
	if err != nil {
		return err
	}
	context, unread, err := f.context(db)
	if err != nil {
		return err
	}
	command, err := db.Commands.Find(args[0])
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("sequence-count") || command.Steps != nil {
		taken := map[uint16]uint16{}
		context.SequenceCount = func(_ *encode.Command, apid uint16) uint16 {
			taken[apid]++
			return (f.count + taken[apid] - 1) % counts
		}
	}
	packets, err := command.Encode(values, context)
	for _, name := range slices.Sorted(maps.Keys(unread)) {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: --parameter %s has no effect on this command\n", printable(name))
	}
	if err != nil {
		return err
	}
	var lines strings.Builder // so that a step that fails prints nothing
	for _, packet := range packets {
		if err := f.wrap(cmd, &lines, packet); err != nil {
			return err
		}
		warnOfCalibrators(cmd.ErrOrStderr(), db, packet.Command)
		if err := showFields(cmd.ErrOrStderr(), packet, f.explain); err != nil {
			return err
		}
	}
	_, err = io.WriteString(cmd.OutOrStdout(), lines.String())
	return err
}

// wrap writes a packet in the layers that --as asks for.
func (f *encodeFlags) wrap(cmd *cobra.Command, w io.Writer, packet *encode.Packet) error {
	if f.as == "packet" {
		fmt.Fprintf(w, "%x\n", packet.Bytes)
		return nil
	}
	whole := f.frame
	whole.Data, whole.Bypass = packet.Bytes, !cmd.Flags().Changed("frame-sequence")
	if handling, err := packet.Command.Definition.Handling(); err == nil && handling.VirtualChannel != nil && !cmd.Flags().Changed("vc") {
		whole.VC = *handling.VirtualChannel
	}
	for _, frame := range f.format.Split(whole) {
		if !frame.Bypass {
			frame.Sequence = f.frame.Sequence
			f.frame.Sequence++
		}
		data, err := f.format.Append(nil, frame)
		if err != nil {
			return err
		} else if f.as == "cltu" {
			data = f.coding.Append(nil, data)
		}
		fmt.Fprintf(w, "%x\n", data)
	}
	return nil
}

// warnOfCalibrators repeats the database's warnings about the types of one command's arguments.
func warnOfCalibrators(w io.Writer, db *database.Compiled, command *encode.Command) {
	sources := map[mdb.Source]bool{}
	for _, argument := range command.Arguments {
		sources[argument.Type.Source] = true
	}
	for _, problem := range db.Commands.Problems() {
		if sources[problem.Source] {
			fmt.Fprintln(w, problem)
		}
	}
}

// showFields prints a packet's notes and, if asked, its fields.
func showFields(w io.Writer, packet *encode.Packet, explain bool) error {
	for _, note := range packet.Notes {
		fmt.Fprintln(w, "note:", printable(note))
	}
	if !explain {
		return nil
	}
	fmt.Fprintf(w, "%s, %d bytes\n", printable(packet.Command.Definition.QualifiedName), len(packet.Bytes))
	t := newTable(w, "BIT", "SIZE", "BITS", "FIELD", "VALUE", "RAW", "FROM")
	for _, f := range packet.Fields {
		t.row(f.Bit, f.Size, packet.Bits(f), f.Name, f.Value, f.Raw, f.Origin)
	}
	return t.flush()
}
