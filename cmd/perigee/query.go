package main

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

type queryFlags struct {
	*clientFlags
	query                 api.SampleQuery
	format                export.Format
	packets, gaps, copies bool
	id                    string
	apids                 []uint
	buckets               int
	longerThan            time.Duration
}

func newQueryCommand() *cobra.Command {
	flags := &queryFlags{format: export.CSV}
	cmd := &cobra.Command{
		Use:   "query --parameter NAME... [--from TIME] [--to TIME]",
		Short: "Print values, packets, a plot's buckets or the gaps from the archive",
		Long: `Print values or packets from the archive in time order, a plot's buckets, or the gaps.

A name may be qualified or short, and may pick a member (a.b), an element (a[2])
or a whole aggregate or array. * and ? are wildcards. Times are UTC, as
2026-12-21T08:30:00.5Z or 2026-355T08:30, and both ends are included.`,
		Example: `  perigee query --parameter BUS_VOLTAGE --parameter 'cells[2]' --from 2026-12-21T08:00
  perigee query --parameter '*' --format jsonl --limit 1000
  perigee query --parameter BUS_VOLTAGE --buckets 1000
  perigee query --packets --apid 11 > apid11.bin
  perigee query --gaps --from 2026-12-21 --longer-than 10s`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			flags.query.Parameters = append(flags.query.Parameters, args...)
			if err := flags.check(cmd); err != nil {
				return err
			}
			return flags.run(cmd)
		},
	}
	flags.clientFlags = addClientFlags(cmd)
	set := cmd.Flags()
	set.StringArrayVarP(&flags.query.Parameters, "parameter", "p", nil, "a parameter's `name`, or a pattern; can be repeated")
	set.StringVar(&flags.query.From, "from", "", "the earliest `time`")
	set.StringVar(&flags.query.To, "to", "", "the latest `time`")
	set.Var(&flags.format, "format", "the output format; without it, packets are written raw")
	set.IntVar(&flags.query.Limit, "limit", 0, "write at most so many `rows`, and the next page's cursor on standard error")
	set.StringVar(&flags.query.Cursor, "cursor", "", "go on from the `cursor` that a page ended with")
	set.IntVar(&flags.buckets, "buckets", 0, "give the count, minimum, maximum and mean in a `number` of equal buckets")
	set.BoolVar(&flags.packets, "packets", false, "write packets, by receive time")
	set.BoolVar(&flags.copies, "copies", false, "with --packets, also those that had already come by another route")
	set.StringVar(&flags.id, "id", "", "print the packet with this `id` as JSON")
	set.BoolVar(&flags.gaps, "gaps", false, "list each APID's gaps, and the spans that have data")
	set.DurationVar(&flags.longerThan, "longer-than", api.DefaultSilence, "with --gaps, the longest silence that is no gap; 0 goes by sequence counts alone")
	set.UintSliceVar(&flags.apids, "apid", nil, "with --packets or --gaps, only these `APIDs`")
	return cmd
}

// mode names the flag that says what kind of query this is, and those that go with it.
func (f *queryFlags) mode(given func(string) bool) (flag string, takes []string) {
	switch {
	case given("id"):
		return "id", []string{"packets"}
	case f.gaps:
		return "gaps", []string{"apid", "format", "longer-than"}
	case f.packets:
		return "packets", []string{"apid", "format", "limit", "cursor", "copies"}
	case given("buckets"):
		return "buckets", []string{"parameter", "format"}
	default:
		return "parameter", []string{"format", "limit", "cursor"}
	}
}

func (f *queryFlags) check(cmd *cobra.Command) error {
	given := func(name string) bool {
		return cmd.Flags().Changed(name) || name == "parameter" && len(f.query.Parameters) > 0
	}
	mode, takes := f.mode(given)
	if (mode == "parameter" || mode == "buckets") && !given("parameter") {
		return usagef("name at least one --parameter, or ask for --packets or --gaps")
	}
	for _, name := range []string{"parameter", "format", "limit", "cursor", "buckets", "packets", "copies", "gaps", "longer-than", "apid"} {
		if given(name) && name != mode && !slices.Contains(takes, name) {
			return usagef("--%s does not go with --%s", name, mode)
		}
	}
	switch {
	case given("limit") && (f.query.Limit < 1 || f.query.Limit > api.MaxPageRows):
		return usagef("--limit is from 1 to %d", api.MaxPageRows)
	case given("buckets") && (f.buckets < 1 || f.buckets > api.MaxBuckets):
		return usagef("--buckets is from 1 to %d", api.MaxBuckets)
	case given("id") && f.id == "":
		return usagef("--id needs a packet's id")
	case f.longerThan < 0:
		return usagef("--longer-than cannot be negative")
	case (mode == "gaps" || mode == "buckets") && f.format == export.Parquet:
		return usagef("--%s is written as csv or jsonl", mode)
	}
	for _, text := range []string{f.query.From, f.query.To} {
		if _, err := tai.Parse(text); text != "" && err != nil {
			return usagef("%v", err)
		}
	}
	return nil
}

func (f *queryFlags) run(cmd *cobra.Command) error {
	ctx := cmd.Context()
	server, spacecraft, err := f.connect(ctx)
	if err != nil {
		return err
	}
	query := url.Values{"from": {f.query.From}, "to": {f.query.To}}
	for _, apid := range f.apids {
		query.Add("apid", strconv.FormatUint(uint64(apid), 10))
	}
	method, resource, body := http.MethodGet, "packets", any(nil)
	switch {
	case f.gaps:
		return f.printGaps(cmd, server, spacecraft, query)
	case f.buckets > 0:
		return f.printPlot(cmd, server, spacecraft, query)
	case f.id != "":
		resource += "/" + url.PathEscape(f.id)
	case f.packets:
		query.Set("cursor", f.query.Cursor)
		query.Set("copies", strconv.FormatBool(f.copies))
		if cmd.Flags().Changed("format") {
			query.Set("format", string(f.format))
		}
		if f.query.Limit > 0 {
			query.Set("limit", strconv.Itoa(f.query.Limit))
		}
	default:
		// Thousands of names do not fit a URL.
		f.query.Format = string(f.format)
		method, resource, query, body = http.MethodPost, "samples", nil, f.query
	}
	answer, err := server.Do(ctx, method, client.SpacecraftPath(spacecraft, resource), query, body)
	if err != nil {
		return err
	}
	defer answer.Body.Close()
	if _, err := io.Copy(cmd.OutOrStdout(), answer.Body); err != nil {
		return fmt.Errorf("the answer was cut short: %w", err)
	}
	if next := answer.Header.Get(api.NextCursorHeader); next != "" {
		cmd.PrintErrln("There is more: --cursor", next)
	}
	return nil
}
