package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

type framesOptions struct {
	linkFile, packetsFile string
	json                  bool
}

// framesResult is what `frames --json` prints.
type framesResult struct {
	link.Report
	DistinctOCFValues int          `json:"distinct_ocf_values,omitempty"`
	LastOCF           string       `json:"last_ocf,omitempty"`
	Link              link.Config  `json:"link"`
	Detected          bool         `json:"detected"`
	Uncertain         []link.Doubt `json:"uncertain,omitempty"`
}

func newFramesCommand() *cobra.Command {
	var options framesOptions
	cmd := &cobra.Command{
		Use:   "frames CAPTURE",
		Short: "Turn a capture into packets and a report",
		Long: `Reads a capture of TM, AOS or USLP frames, or standard input for "-", and reports
on its frames, packets and losses. Without --link it finds the link's settings
from the capture, and prints them ready to paste into a mission file.`,
		Example: `  perigee frames pass.bin
  perigee frames pass.bin --link link.yaml --packets pass.packets --json
  perigee frames pass.bin --packets - | perigee decode --db mission.xml -`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runFrames(cmd, args[0], options) },
	}
	cmd.Flags().StringVar(&options.linkFile, "link", "", "take the link's settings from this YAML or JSON `FILE`")
	cmd.Flags().StringVar(&options.packetsFile, "packets", "", "write the packets to `OUT`; with \"-\" the report goes to standard error")
	cmd.Flags().BoolVar(&options.json, "json", false, "print the report as JSON")
	return cmd
}

func runFrames(cmd *cobra.Command, path string, options framesOptions) error {
	if isSameFile(options.packetsFile, path) || isSameFile(options.packetsFile, options.linkFile) {
		return usagef("--packets would overwrite the input %s", options.packetsFile)
	}
	in, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	result, err := readCapture(cmd, in, options)
	if err = errors.Join(err, in.Close()); err != nil {
		return err
	}

	out := cmd.OutOrStdout()
	if options.packetsFile == "-" {
		out = cmd.ErrOrStderr()
	}
	if options.json {
		err = printJSON(out, result)
	} else {
		err = printFrames(out, result)
	}
	if err == nil && result.FramesAccepted == 0 {
		return fmt.Errorf("%s: no frame in its %d bytes fits these settings; leave out --link to have them found", in.name, result.Bytes.Received)
	}
	return err
}

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func readCapture(cmd *cobra.Command, in *input, options framesOptions) (result framesResult, err error) {
	var settings link.Detection
	var capture io.Reader = in
	if options.linkFile != "" {
		if settings.Config, err = config.LoadLink(options.linkFile); err != nil {
			return result, err
		}
	} else if settings, capture, err = link.DetectStream(in); errors.Is(err, link.ErrBarePackets) {
		return result, fmt.Errorf("%s %w; give it to `perigee decode`", in.name, err)
	} else if err != nil {
		return result, fmt.Errorf("%s: %w", in.name, err)
	}

	packets := io.Discard
	if options.packetsFile == "-" {
		packets = cmd.OutOrStdout()
	} else if options.packetsFile != "" {
		file, createErr := os.Create(options.packetsFile)
		if createErr != nil {
			return result, createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		packets = file
	}
	result, err = extractPackets(capture, settings.Config, packets)
	result.Detected, result.Uncertain = options.linkFile == "", settings.Doubts
	result.Bytes.Received += uint64(settings.Skipped)
	result.Bytes.Unsynchronized += uint64(settings.Skipped)
	return result, err
}

func extractPackets(capture io.Reader, settings link.Config, packets io.Writer) (framesResult, error) {
	const maxOCFValues = 1 << 16
	ocfValues := map[[4]byte]bool{}
	var lastOCF []byte
	buffered := bufio.NewWriterSize(packets, 256<<10)
	var writeErr error
	receiver, err := link.NewReceiver(settings, link.Handler{
		Frame: func(f *frame.Frame) {
			if f.OCF != nil {
				lastOCF = append(lastOCF[:0], f.OCF...)
				if len(ocfValues) < maxOCFValues {
					ocfValues[[4]byte(f.OCF)] = true
				}
			}
		},
		Packet: func(_ *frame.Frame, packet []byte) { _, writeErr = buffered.Write(packet) },
	})
	if err != nil {
		return framesResult{}, err
	}
	for chunk := make([]byte, 256<<10); err == nil && writeErr == nil; {
		var n int
		n, err = capture.Read(chunk)
		_, _ = receiver.Write(chunk[:n])
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	receiver.Finish()
	result := framesResult{Report: receiver.Report(), Link: settings, DistinctOCFValues: len(ocfValues), LastOCF: fmt.Sprintf("%x", lastOCF)}
	return result, errors.Join(err, buffered.Flush())
}

func printFrames(out io.Writer, r framesResult) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if r.Detected {
		fmt.Fprintln(w, "# Settings found from the capture. Paste them into a link of a mission file.")
		fmt.Fprintf(w, "link:\n%s\n", link.Detection{Config: r.Link, Doubts: r.Uncertain}.YAML("  "))
	}
	detail := func(name string, n uint64) {
		if n > 0 {
			fmt.Fprintf(w, "  %s\t%d\n", name, n)
		}
	}
	fmt.Fprintf(w, "Frames found\t%d\n  accepted\t%d\n", r.CADUs, r.FramesAccepted)
	detail("dropped: uncorrectable", r.UncorrectableFrames)
	detail("dropped: wrong FECF", r.FECFFailures)
	detail("dropped: other version or spacecraft", r.ForeignFrames)
	detail("dropped: malformed", r.MalformedFrames)
	detail("inverted", r.InvertedCADUs)
	detail("with a repeated count", r.RepeatedCounters)
	if r.Link.RS != nil {
		fmt.Fprintf(w, "Symbols corrected\t%d\n", r.CorrectedSymbols)
	}
	fmt.Fprintf(w, "Packets\t%d\n", r.Packets)
	detail("left out: idle", r.IdlePackets)
	detail("left out: encapsulation packets", r.EncapsulationPackets)
	detail("dropped: cut by a gap", r.PartialPacketsAtGaps)
	detail("dropped: length and pointer disagree", r.PointerMismatches)
	detail("dropped: wrong version", r.BadPacketVersions)
	fmt.Fprintf(w, "Bytes\t%d\n", r.Bytes.Received)
	detail("in packets", r.PacketBytes)
	detail("markers, headers and checks", r.Bytes.Overhead)
	detail("idle", r.Bytes.Idle)
	detail("data other than packets", r.Bytes.OtherData)
	detail("lost: in no frame", r.Bytes.Unsynchronized)
	detail("lost: in dropped frames", r.Bytes.RejectedFrames)
	detail("lost: in incomplete packets", r.Bytes.BrokenPackets)

	if r.FramesAccepted > 0 {
		fmt.Fprintln(w, "\nVC\tFrames\tGaps\tMissing")
	}
	for _, vc := range slices.Sorted(maps.Keys(r.FramesPerVC)) {
		fmt.Fprintf(w, "%d\t%d\t%d\t%d\n", vc, r.FramesPerVC[vc], r.CounterGapsPerVC[vc], r.MissingFramesPerVC[vc])
	}
	if r.Packets > 0 {
		fmt.Fprintln(w, "\nAPID\tPackets")
	}
	for _, apid := range slices.Sorted(maps.Keys(r.PacketsPerAPID)) {
		fmt.Fprintf(w, "%d\t%d\n", apid, r.PacketsPerAPID[apid])
	}
	return w.Flush()
}
