package main

import (
	"io"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
)

func newEventsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "events [KIND...]",
		Short: "Print the archived events of a spacecraft and of the system, in time order",
		Long: `Print the archived events of a spacecraft and of the system, in time order.

A kind is a name such as link.up, or its start, such as link. * and ? are
wildcards. Times are UTC, and both ends are included. CSV and JSON Lines also
have each event's details.`,
		Example: "  perigee events --from 2026-12-21T08:00 --severity warning\n  perigee events link packets.gap --format jsonl",
		Args:    cobra.ArbitraryArgs,
	}
	flags := addHistoryFlags(cmd)
	severity := cmd.Flags().String("severity", "", "only events of this `severity` or a worse one: info, warning or error")
	cmd.RunE = func(cmd *cobra.Command, kinds []string) error {
		return flags.print(cmd, "events", url.Values{"kind": kinds, "severity": {*severity}}, printEvents)
	}
	return cmd
}

func printEvents(w io.Writer, lines io.Reader) error {
	return printLines(newTable(w, "TIME", "SEVERITY", "KIND", "AUTHOR", "MESSAGE"), lines, func(e *api.Event) []any {
		return []any{e.Time, e.Severity, e.Kind, e.Author, e.Message}
	})
}
