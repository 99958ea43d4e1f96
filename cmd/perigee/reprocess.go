package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/wise/sclk"
)

func newReprocessCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reprocess --from TIME --to TIME [--database VERSION] [--clock FILE]",
		Short: "Decode archived packets again, and replace their values",
		Long: `Decode a range of archived packets again, as a live run with one database
version would have. Queries give the old values until the new ones are complete.

Times are packet times, as in a query. Give --all for the whole archive.
Current values, alarms and commands are not touched.`,
		Example: `  perigee reprocess --from 2026-12-21T08:00 --to 2026-12-21T09:00 --database 3fa9c1 --wait
  perigee reprocess --all --clock wise.tsc --reason 'drift measured'
  perigee reprocess list`,
		Args: cobra.NoArgs,
	}
	var request api.ReprocessStart
	flags, by, checkSpan := addClientFlags(cmd), addAuthorFlags(cmd), addSpanFlags(cmd, &request.Span)
	all := cmd.Flags().Bool("all", false, "every packet, whatever its time")
	database := cmd.Flags().String("database", "active", "the `version` to decode with, or the start of its name")
	clock := cmd.Flags().String("clock", "", "a SCLK kernel or SCLK-SCET `file` to use in place of that version's correlation")
	warmUp := cmd.Flags().Duration("warm-up", 0, "decode only the packets received within this `time` of the range's (default all)")
	wait := cmd.Flags().Bool("wait", false, "return when the job has ended")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *all == (request.Span != api.Span{}) {
			return usagef("give a range with --from and --to, or else --all")
		}
		if err := checkSpan(); err != nil {
			return err
		}
		if request.Authorship = *by; cmd.Flags().Changed("warm-up") {
			request.WarmUp = warmUp.String()
		}
		c, versions, err := fetchVersions(cmd.Context(), flags)
		if err != nil {
			return err
		}
		if request.Database, err = versions.Find(*database); err != nil {
			return err
		}
		if *clock != "" {
			if request.Clock, err = sclk.ReadSource(*clock); err != nil {
				return err
			}
		}
		var job api.Reprocessing
		if err := c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(versions.Spacecraft, "reprocessing"), nil, request, &job); err != nil {
			return err
		}
		if *wait {
			return awaitReprocessing(cmd, c, job)
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), job.ID)
		return err
	}
	cmd.AddCommand(newReprocessListCommand(), newReprocessStopCommand())
	return cmd
}

func reprocessingPath(spacecraft, id string) string {
	return client.SpacecraftPath(spacecraft, "reprocessing/"+url.PathEscape(id))
}

func awaitReprocessing(cmd *cobra.Command, c *client.Client, job api.Reprocessing) error {
	const poll, pollsPerLine = 50 * time.Millisecond, 100
	for polls := 1; job.State == api.JobRunning; polls++ {
		time.Sleep(poll)
		if err := c.JSON(cmd.Context(), http.MethodGet, reprocessingPath(job.Spacecraft, job.ID), nil, nil, &job); err != nil {
			return fmt.Errorf("job %s may still be running; see 'perigee reprocess list': %w", job.ID, err)
		}
		if polls%pollsPerLine == 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "job %s: %d of %d packets read\n", job.ID, job.Read, job.Total)
		}
	}
	if job.State != api.JobFinished {
		return fmt.Errorf("job %s did not finish: %s", job.ID, cmp.Or(job.Error, job.State))
	}
	for _, fault := range slices.Sorted(maps.Keys(job.Faults)) {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %d packets\n", fault, job.Faults[fault])
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "job %s: %d packets gave %d values with database %s\n", job.ID, job.Packets, job.Values, job.Database)
	return err
}

func newReprocessListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the reprocessing jobs", Example: "  perigee reprocess list", Args: cobra.NoArgs}
	flags := addClientFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var list api.ReprocessingList
		if err := c.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "reprocessing"), wholeList(), nil, &list); err != nil {
			return err
		}
		return printReprocessing(cmd.OutOrStdout(), list.Jobs...)
	}
	return cmd
}

func newReprocessStopCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "stop ID", Aliases: []string{"cancel"}, Short: "Stop a job, and keep the old values",
		Example: "  perigee reprocess stop 5f0c2a9e41d7b3a1", Args: cobra.ExactArgs(1),
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var job api.Reprocessing
		if err := c.JSON(cmd.Context(), http.MethodPost, reprocessingPath(spacecraft, args[0])+"/stop", nil, by, &job); err != nil {
			return err
		}
		if job.State == api.JobFinished {
			return fmt.Errorf("job %s has already finished, and its values are in place", job.ID)
		}
		return printReprocessing(cmd.OutOrStdout(), job)
	}
	return cmd
}

func printReprocessing(w io.Writer, jobs ...api.Reprocessing) error {
	t := newTable(w, "ID", "STATE", "READ", "PACKETS", "VALUES", "DATABASE", "FROM", "TO", "STARTED", "AUTHOR", "ERROR")
	for _, j := range jobs {
		t.row(j.ID, j.State, fmt.Sprintf("%d/%d", j.Read, j.Total), j.Packets, j.Values, j.Database,
			cmp.Or(j.From, "-"), cmp.Or(j.To, "-"), j.Started, j.Author, j.Error)
	}
	return t.flush()
}
