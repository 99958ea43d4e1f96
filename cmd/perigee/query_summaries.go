package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

// printRows writes CSV or JSON Lines. A cell is a string, a number, a pointer to a number, a time or nil.
func (f *queryFlags) printRows(cmd *cobra.Command, columns []string, rows [][]any) error {
	var out bytes.Buffer
	if f.format == export.CSV {
		out.Write(export.AppendCSVRow(nil, columns...))
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			text, err := json.Marshal(cell)
			if err != nil {
				return err
			}
			if words, isText := cell.(string); f.format == export.JSONL {
				cells[i] = fmt.Sprintf("%q:%s", columns[i], text)
			} else if isText && words != "" {
				cells[i] = strings.TrimSuffix(string(export.AppendCSVRow(nil, words)), "\n")
			} else if string(text) != "null" {
				cells[i] = strings.Trim(string(text), `"`)
			}
		}
		line := strings.Join(cells, ",")
		if f.format == export.JSONL {
			line = "{" + line + "}"
		}
		out.WriteString(line + "\n")
	}
	_, err := out.WriteTo(cmd.OutOrStdout())
	return err
}

func (f *queryFlags) printPlot(cmd *cobra.Command, server *client.Client, spacecraft string, query url.Values) error {
	query["parameter"], query["buckets"] = f.query.Parameters, []string{strconv.Itoa(f.buckets)}
	var plot api.Plot
	if err := server.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "plot"), query, nil, &plot); err != nil {
		return err
	}
	var rows [][]any
	for _, s := range plot.Series {
		if p := s.Previous; p != nil {
			rows = append(rows, []any{p.Time, s.Parameter, "previous", nil, nil, nil, nil, p.Value, p.Label, s.Unit})
		}
		for _, b := range s.Buckets {
			last, label := any(nil), ""
			if b.Last != nil {
				last, label = b.Last.Value, b.Last.Label
			}
			rows = append(rows, []any{b.Time, s.Parameter, "bucket", b.Count, b.Min, b.Max, b.Mean, last, label, s.Unit})
		}
	}
	return f.printRows(cmd, []string{"time", "parameter", "kind", "count", "min", "max", "mean", "last", "label", "unit"}, rows)
}

func (f *queryFlags) printGaps(cmd *cobra.Command, server *client.Client, spacecraft string, query url.Values) error {
	query.Set("longer_than", f.longerThan.String())
	var answer api.Completeness
	if err := server.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "gaps"), query, nil, &answer); err != nil {
		return err
	}
	var rows [][]any
	for _, c := range answer.APIDs {
		start, times := len(rows), "received"
		if c.PacketTimes {
			times = "packet"
		}
		for _, span := range c.Spans {
			rows = append(rows, []any{span.From, span.To, c.APID, c.Key, "data", nil, nil, times})
		}
		for _, gap := range c.Gaps {
			var missing any
			if gap.Missing > 0 {
				missing = gap.Missing
			}
			rows = append(rows, []any{gap.From, gap.To, c.APID, c.Key, gap.Kind + "-gap", missing, gap.FirstCount, times})
		}
		slices.SortStableFunc(rows[start:], func(a, b []any) int {
			return slices.Compare([]tai.Time{a[0].(tai.Time), a[1].(tai.Time)}, []tai.Time{b[0].(tai.Time), b[1].(tai.Time)})
		})
	}
	return f.printRows(cmd, []string{"from", "to", "apid", "key", "kind", "missing", "first_count", "times"}, rows)
}
