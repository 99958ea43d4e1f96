package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/framing"
	"github.com/perigee-ground/perigee/internal/offline"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/stream"
)

func addStreamFlags(cmd *cobra.Command, settings *framing.Settings) {
	cmd.Flags().StringVar(&settings.Stream, "stream", "", "read the frames of the XTCE stream with this `name` (default: found from the file)")
	cmd.Flags().IntVar(&settings.FrameLength, "frame-length", 0, "read frames of this many `bytes` that lie back to back, with no search")
}

func checkStreamFlags(cmd *cobra.Command, settings framing.Settings) error {
	if n := settings.FrameLength; cmd.Flags().Changed("frame-length") && (n < 1 || n > stream.MaxFrameLength) {
		return usagef("--frame-length must be from 1 to %d", stream.MaxFrameLength)
	}
	return nil
}

// addFramingFlags adds the flags that say what a local file holds.
func addFramingFlags(cmd *cobra.Command, how *offline.Framing) {
	addStreamFlags(cmd, &how.Settings)
	cmd.Flags().IntVar(&how.Prefix, "skip", 0, "`bytes` to skip before each packet")
	cmd.Flags().Func("join", "join the segmented packets of an `APID[:BYTES]`, without the BYTES of each later one's secondary header; can be repeated", func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			rule, err := parseJoinRule(item)
			if err != nil {
				return err
			}
			if slices.ContainsFunc(how.Join, func(r packet.JoinRule) bool { return r.APID == rule.APID }) {
				return fmt.Errorf("APID %d is given twice", rule.APID)
			}
			how.Join = append(how.Join, rule)
		}
		return nil
	})
}

func parseJoinRule(text string) (packet.JoinRule, error) {
	apidText, headerText, hasHeader := strings.Cut(strings.ToLower(strings.TrimSpace(text)), ":")
	base := 10
	if digits, ok := strings.CutPrefix(apidText, "0x"); ok {
		apidText, base = digits, 16
	}
	apid, err := strconv.ParseUint(apidText, base, 16)
	if err != nil || apid >= packet.IdleAPID {
		return packet.JoinRule{}, fmt.Errorf("an APID is from 0 to %d", packet.IdleAPID-1)
	}
	header, err := strconv.ParseUint(headerText, 10, 16)
	if hasHeader && err != nil {
		return packet.JoinRule{}, fmt.Errorf("%q is not the length of a secondary header in bytes", headerText)
	}
	return packet.JoinRule{APID: int(apid), SecondaryHeader: int(header)}, nil
}

func checkFramingFlags(cmd *cobra.Command, how *offline.Framing) error {
	how.Packets = cmd.Flags().Changed("skip")
	how.Root, _ = cmd.Flags().GetString("root")
	switch {
	case how.Prefix < 0 || how.Prefix > config.MaxPrefix:
		return usagef("--skip must be 0 to %d", config.MaxPrefix)
	case how.Given() && (how.Prefix > 0 || len(how.Join) > 0):
		return usagef("a file holds either packets (--skip, --join) or frames (--stream, --frame-length)")
	case how.Stream != "" && how.Root != "":
		return usagef("a stream names its own container, so --root cannot go with --stream")
	}
	return checkStreamFlags(cmd, how.Settings)
}

// printFrameReport fails only if there is no frame, or bare frames do not fill the
// file: a capture of bits begins and ends where it will.
func printFrameReport(w io.Writer, name string, report offline.Report, bare bool) error {
	stats := report.Frames
	fmt.Fprintf(w, "%s: %d values from %s, read as %s\n", name, report.Values, countOf(int(stats.Frames), "frame"), framing.Describe(report.Format))
	var counts []string
	for _, c := range []struct {
		n    uint64
		what string
	}{
		{stats.SkippedBits, "bits in no frame"}, {stats.BadFrames, "bad frames"}, {stats.SyncLosses, "losses of lock"}, {stats.Slips, "slips"},
		{stats.SyncBitErrors, "wrong marker bits"}, {stats.InvertedFrames, "inverted frames"}, {stats.CodeViolations, "code violations"},
	} {
		if c.n > 0 {
			counts = append(counts, fmt.Sprintf("%s %d", c.what, c.n))
		}
	}
	if len(counts) > 0 {
		fmt.Fprintf(w, "%s: %s\n", name, strings.Join(counts, ", "))
	}
	switch {
	case stats.Bits == 0:
		return fmt.Errorf("%s is empty", name)
	case bare && stats.SkippedBits > 0:
		return fmt.Errorf("%s: its last %d bytes are less than a frame; check --frame-length", name, stats.SkippedBits/8)
	case stats.Frames == 0:
		return fmt.Errorf("%s: stream %s never locked; check its sync strategy, frame length and pcmType, or give --frame-length for frames that are already cut", name, report.Format.Name())
	}
	return nil
}
