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

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

// historyFlags are the flags of the commands that print archived records, one to a line.
type historyFlags struct {
	*clientFlags
	from, to, format string
}

func addHistoryFlags(cmd *cobra.Command) *historyFlags {
	flags := &historyFlags{clientFlags: addClientFlags(cmd)}
	cmd.Flags().StringVar(&flags.from, "from", "", "the earliest `time`")
	cmd.Flags().StringVar(&flags.to, "to", "", "the latest `time`")
	cmd.Flags().StringVar(&flags.format, "format", "table", "the output `format`: table, csv or jsonl")
	return flags
}

// print asks for a resource, and passes the answer on or has tabulate make a table of its JSON lines.
func (f *historyFlags) print(cmd *cobra.Command, resource string, query url.Values, tabulate func(io.Writer, io.Reader) error) error {
	format := strings.ToLower(f.format)
	if !slices.Contains([]string{"table", "csv", "jsonl"}, format) {
		return usagef("%q is not a format; choose table, csv or jsonl", format)
	}
	for key, text := range map[string]string{"from": f.from, "to": f.to} {
		if _, err := tai.Parse(text); text != "" && err != nil {
			return usagef("%v", err)
		}
		query.Set(key, text)
	}
	if format != "table" {
		query.Set("format", format)
	}
	server, spacecraft, err := f.connect(cmd.Context())
	if err != nil {
		return err
	}
	answer, err := server.Open(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, resource), query, nil)
	if err != nil {
		return err
	}
	defer answer.Close()
	if format == "table" {
		err = tabulate(cmd.OutOrStdout(), answer)
	} else {
		_, err = io.Copy(cmd.OutOrStdout(), answer)
	}
	if err != nil {
		return fmt.Errorf("the answer was cut short: %w", err)
	}
	return nil
}

func printLines[T any](out table, lines io.Reader, cells func(*T) []any) error {
	const alignedRows = 10_000 // a table holds its rows until it is flushed
	items := json.NewDecoder(lines)
	for row := 1; ; row++ {
		var item T
		if err := items.Decode(&item); errors.Is(err, io.EOF) {
			return out.flush()
		} else if err != nil {
			return errors.Join(err, out.flush())
		}
		if out.row(cells(&item)...); row%alignedRows == 0 {
			if err := out.flush(); err != nil {
				return err
			}
		}
	}
}
