package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/client"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

type historyFlags struct {
	*clientFlags
	names, ids       []string
	from, to, format string
}

func newCmdHistoryCommand() *cobra.Command {
	flags := &historyFlags{}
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
		RunE: func(cmd *cobra.Command, args []string) error {
			flags.names, flags.format = append(flags.names, args...), strings.ToLower(flags.format)
			if !slices.Contains([]string{"table", "csv", "jsonl"}, flags.format) {
				return usagef("%q is not a format; choose table, csv or jsonl", flags.format)
			}
			for _, text := range []string{flags.from, flags.to} {
				if _, err := tai.Parse(text); text != "" && err != nil {
					return usagef("%v", err)
				}
			}
			return flags.run(cmd)
		},
	}
	flags.clientFlags = addClientFlags(cmd)
	cmd.Flags().StringArrayVar(&flags.names, "name", nil, "only this `name` or pattern; can be repeated")
	cmd.Flags().StringArrayVar(&flags.ids, "id", nil, "only the entry or the batch with this `id`; can be repeated")
	cmd.Flags().StringVar(&flags.from, "from", "", "the earliest `time`")
	cmd.Flags().StringVar(&flags.to, "to", "", "the latest `time`")
	cmd.Flags().StringVar(&flags.format, "format", "table", "the output `format`: table, csv or jsonl")
	return cmd
}

func (f *historyFlags) run(cmd *cobra.Command) error {
	server, spacecraft, err := f.connect(cmd.Context())
	if err != nil {
		return err
	}
	query := url.Values{"name": f.names, "id": f.ids, "from": {f.from}, "to": {f.to}}
	if f.format != "table" {
		query.Set("format", f.format)
	}
	answer, err := server.Open(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "command-history"), query, nil)
	if err != nil {
		return err
	}
	defer answer.Close()
	if f.format == "table" {
		err = printHistory(cmd.OutOrStdout(), answer)
	} else {
		_, err = io.Copy(cmd.OutOrStdout(), answer)
	}
	if err != nil {
		return fmt.Errorf("the answer was cut short: %w", err)
	}
	return nil
}

func printHistory(w io.Writer, lines io.Reader) error {
	const alignedRows = 10_000 // a table holds its rows until it is flushed
	out, steps := newTable(w, "TIME", "ID", "NAME", "STEP", "AUTHOR", "DETAIL"), json.NewDecoder(lines)
	for row := 1; ; row++ {
		var step api.HistoryStep
		if err := steps.Decode(&step); errors.Is(err, io.EOF) {
			return out.flush()
		} else if err != nil {
			return errors.Join(err, out.flush())
		}
		kind := strings.ReplaceAll(step.Kind, "_", " ")
		if step.Void {
			kind += " (void)"
		}
		if out.row(step.Time, step.ID, step.Name, kind, step.Author, historyDetail(&step)); row%alignedRows == 0 {
			if err := out.flush(); err != nil {
				return err
			}
		}
	}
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
