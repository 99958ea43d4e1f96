package main

import (
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
)

func newCmdHistoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "history [NAME...]",
		Short: "Print the archived steps of commands, files and the queue, in time order",
		Long: `Print the archived steps of commands, files and the queue, in time order.

A name is a command's, qualified or short, or a file's destination. * and ? are
wildcards, and case does not matter. Times are UTC, and both ends are included.
CSV and JSON Lines also have the bytes and the database version.`,
		Example: `  perigee cmd history --from 2026-12-21T08:00
  perigee cmd history 'HEATER_*' --format csv > heaters.csv`,
		Args: cobra.ArbitraryArgs,
	}
	flags := addHistoryFlags(cmd)
	names := cmd.Flags().StringArray("name", nil, "only this `name` or pattern; can be repeated")
	ids := cmd.Flags().StringArray("id", nil, "only the entry or the batch with this `id`; can be repeated")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return flags.print(cmd, "command-history", url.Values{"name": append(*names, args...), "id": *ids}, printHistory)
	}
	return cmd
}

func printHistory(w io.Writer, lines io.Reader) error {
	return printLines(newTable(w, "TIME", "ID", "NAME", "STEP", "AUTHOR", "DETAIL"), lines, func(step *api.HistoryStep) []any {
		kind := strings.ReplaceAll(step.Kind, "_", " ")
		if step.Void {
			kind += " (void)"
		}
		return []any{step.Time, step.ID, step.Name, kind, step.Author, historyDetail(step)}
	})
}

func historyDetail(step *api.HistoryStep) string {
	parts := []string{step.ArgumentText(), strings.TrimSpace(step.Stage + " " + step.Result), step.Mode, step.Message, step.Reason}
	switch step.Kind {
	case "sending":
		parts = append(parts, step.Packet)
	case "part":
		parts = append(parts, fmt.Sprintf("%d bytes of the file", step.Progress))
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}
