package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/store"
)

const retainUsage = "delete data this long after it was received, as in frames=7d,packets=2y (default: keep everything)"

func (f *archiveFlags) openExisting(cmd *cobra.Command) (*store.Store, error) {
	storage, err := f.open(cmd.Context())
	if err != nil {
		return nil, err
	}
	archive := store.New(storage, 0)
	// An archive that has yet to make its first commit is an empty folder.
	if entries, err := os.ReadDir(f.location()); err == nil && (len(entries) == 0 || f.archive == "") {
		return archive, nil
	}
	if found, err := archive.Exists(cmd.Context()); err != nil {
		return nil, fmt.Errorf("%s: %w", f.location(), err)
	} else if !found {
		return nil, fmt.Errorf("%s holds no archive; name one with --data or --archive", f.location())
	}
	return archive, nil
}

func newArchiveCompactCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compact",
		Short: "Merge small files, and drop repeated, replaced and expired rows",
		Long:  "Compact does at once what a running archive does in the background. It is safe to run beside one, and to kill.",
		Example: `  perigee archive compact --data /var/lib/perigee
  perigee archive compact --archive s3://mission/archive --retain frames=7d`,
		Args: cobra.NoArgs,
	}
	flags, upkeep := addArchiveFlags(cmd), store.Upkeep{Thorough: true}
	cmd.Flags().Var(&upkeep.Retention, "retain", retainUsage)
	asJSON := cmd.Flags().Bool("json", false, "print the counts as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		archive, err := flags.openExisting(cmd)
		if err != nil {
			return err
		}
		done, err := archive.Compact(cmd.Context(), upkeep)
		if err != nil {
			return fmt.Errorf("compact %s: %w", flags.location(), err)
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(done)
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%d files became %d; dropped %d repeated or replaced rows and %d expired ones; set aside %d copies of raw packets\n",
			done.Read, done.Written, done.Repeats, done.Expired, done.Moved)
		return err
	}
	return cmd
}

func newArchiveVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Check every file of the archive against its log",
		Long: "Verify reads each file that the log lists, and checks its size, checksums, row counts and order. It changes nothing,\n" +
			"and needs no running Perigee. Files that the log does not list are shown, but are no failure.",
		Example: "  perigee archive verify --data /var/lib/perigee",
		Args:    cobra.NoArgs,
	}
	flags := addArchiveFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the report as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		archive, err := flags.openExisting(cmd)
		if err != nil {
			return err
		}
		report, err := archive.Verify(cmd.Context())
		if err != nil {
			return fmt.Errorf("verify %s: %w", flags.location(), err)
		}
		if *asJSON {
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(report)
		} else {
			err = printVerified(cmd.OutOrStdout(), report)
		}
		if len(report.Problems) > 0 {
			return fmt.Errorf("%s is damaged; files at fault: %d", flags.location(), len(report.Problems))
		}
		return err
	}
	return cmd
}

func printVerified(out io.Writer, report *store.Verified) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "KIND\tFILES\tROWS\tBYTES")
	for _, kind := range store.Kinds {
		extent := report.Kinds[kind]
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\n", kind, extent.Files, extent.Rows, extent.Bytes)
	}
	for _, name := range report.Orphans {
		fmt.Fprintln(w, "not in the log:", strconv.Quote(name))
	}
	for _, problem := range report.Problems {
		fmt.Fprintf(w, "error: %s: %s\n", problem.File, problem.Cause)
	}
	if len(report.Problems) == 0 {
		fmt.Fprintln(w, "ok")
	}
	return w.Flush()
}
