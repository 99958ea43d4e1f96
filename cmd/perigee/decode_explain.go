package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/offline"
	"github.com/perigee-ground/perigee/pkg/decode"
)

type explainFlags struct {
	wanted bool
	packet int64
}

func (f *explainFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.wanted, "explain", false, "for one packet, show which containers matched and which bits gave each value")
	cmd.Flags().Int64Var(&f.packet, "packet", 0, "the `number` of the packet to explain, from 0 (default: the first that is not idle)")
	cmd.Example += "\n  perigee decode --db sat.xml --explain --packet 12 pass.bin"
}

func (f *explainFlags) check(cmd *cobra.Command, format export.Format) error {
	switch given := cmd.Flags().Changed; {
	case given("packet") && !f.wanted:
		return usagef("--packet needs --explain")
	case f.packet < 0:
		return usagef("--packet counts from 0")
	case f.wanted && given("format") && format != export.JSONL:
		return usagef("--explain gives text or, with --format jsonl, JSON")
	case !given("packet"):
		f.packet = offline.FirstPacket
	}
	return nil
}

func (f *decodeFlags) writeExplanation(out io.Writer, db *database.Compiled, in io.Reader, name string, settings []decode.Setting) error {
	explained, err := offline.Explain(db, in, f.framing, f.explain.packet, settings...)
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case f.format == export.JSONL:
		return explained.WriteJSON(out, db.Plan.Dictionary())
	}
	return explained.WriteText(out, db.Plan.Dictionary())
}
