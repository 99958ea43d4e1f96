package main

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

type queryFlags struct {
	*clientFlags
	query   api.SampleQuery
	format  export.Format
	packets bool
	apids   []uint
}

func newQueryCommand() *cobra.Command {
	flags := &queryFlags{format: export.CSV}
	cmd := &cobra.Command{
		Use:   "query --parameter NAME... [--from TIME] [--to TIME]",
		Short: "Print values or raw packets from the archive, in time order",
		Long: `Print values or raw packets from the archive, in time order.

A name may be qualified or short, and may pick a member (a.b), an element (a[2])
or a whole aggregate or array. * and ? are wildcards. Times are UTC, as
2026-12-21T08:30:00.5Z or 2026-355T08:30, and both ends are included.`,
		Example: `  perigee query --parameter BUS_VOLTAGE --parameter 'cells[2]' --from 2026-12-21T08:00
  perigee query --parameter '*' --format jsonl
  perigee query --packets --apid 11 > apid11.bin`,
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
	cmd.Flags().StringArrayVarP(&flags.query.Parameters, "parameter", "p", nil, "a parameter's `name`, or a pattern; can be repeated")
	cmd.Flags().StringVar(&flags.query.From, "from", "", "the earliest `time`")
	cmd.Flags().StringVar(&flags.query.To, "to", "", "the latest `time`")
	cmd.Flags().Var(&flags.format, "format", "the output format")
	cmd.Flags().BoolVar(&flags.packets, "packets", false, "write raw packets back to back, by receive time")
	cmd.Flags().UintSliceVar(&flags.apids, "apid", nil, "with --packets, only these `APIDs`")
	return cmd
}

func (f *queryFlags) check(cmd *cobra.Command) error {
	switch {
	case f.packets && (len(f.query.Parameters) > 0 || cmd.Flags().Changed("format")):
		return usagef("--packets takes no --parameter and no --format")
	case !f.packets && len(f.apids) > 0:
		return usagef("--apid needs --packets")
	case !f.packets && len(f.query.Parameters) == 0:
		return usagef("name at least one --parameter, or ask for --packets")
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
	var answer io.ReadCloser
	if f.packets {
		query := url.Values{"from": {f.query.From}, "to": {f.query.To}}
		for _, apid := range f.apids {
			query.Add("apid", strconv.FormatUint(uint64(apid), 10))
		}
		answer, err = server.Open(ctx, http.MethodGet, client.SpacecraftPath(spacecraft, "packets"), query, nil)
	} else {
		// Thousands of names do not fit a URL.
		f.query.Format = string(f.format)
		answer, err = server.Open(ctx, http.MethodPost, client.SpacecraftPath(spacecraft, "samples"), nil, f.query)
	}
	if err != nil {
		return err
	}
	defer answer.Close()
	if _, err := io.Copy(cmd.OutOrStdout(), answer); err != nil {
		return fmt.Errorf("the answer was cut short: %w", err)
	}
	return nil
}
