package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/dbdiff"
	"github.com/perigee-ground/perigee/internal/offline"
	"github.com/perigee-ground/perigee/pkg/decode"
)

type diffFlags struct {
	*clientFlags
	packets, root                string
	framing                      offline.Framing
	descriptions, json, exitCode bool
}

func newDBDiffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Say what changed in meaning between two databases",
		Long: `Diff compares layouts, encodings, calibrators, labels, alarms, criteria and
algorithms. The order of definitions, the names of types, the spelling of
numbers and the version of XTCE make no difference.

OLD and NEW are each a file, several files joined by commas, or @active or
@VERSION for a version in a running Perigee.`,
		Example: `  perigee db diff old.xml new.xml
  perigee db diff types.xml,bus-1.xml types.xml,bus-2.xml --json
  perigee db diff @active new.xml --packets pass.bin`,
		Args: cobra.ExactArgs(2),
	}
	f := &diffFlags{clientFlags: addClientFlags(cmd)}
	flags := cmd.Flags()
	flags.StringVar(&f.packets, "packets", "", "also decode this `file` of packets with both, and show which values change")
	flags.StringVar(&f.root, "root", "", "the `container` at which those packets start (default: found from the database)")
	addFramingFlags(cmd, &f.framing)
	flags.BoolVar(&f.descriptions, "descriptions", false, "compare descriptions too")
	flags.BoolVar(&f.exitCode, "exit-code", false, "exit with status 1 if anything differs")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	cmd.RunE = f.run
	return cmd
}

func (f *diffFlags) run(cmd *cobra.Command, args []string) (err error) {
	if err := checkFramingFlags(cmd, &f.framing); err != nil {
		return err
	}
	var sources [2]databaseSource
	var versions [2]dbdiff.Version
	for i, arg := range args {
		paths := []string{arg}
		if _, err := os.Stat(arg); err != nil {
			paths = strings.Split(arg, ",")
		}
		if sources[i], err = readDatabaseSource(cmd, f.clientFlags, paths); err != nil {
			return err
		}
		if versions[i].Model, err = sources[i].model(cmd); err != nil {
			return err
		}
	}
	for i := range versions { // files take the settings of the version that they are compared with
		versions[i].Settings = *cmp.Or(sources[i].settings, sources[1-i].settings, &decode.Options{})
		versions[i].Settings.Root = cmp.Or(f.root, versions[i].Settings.Root)
	}
	report := dbdiff.Compare(versions[0], versions[1], f.descriptions)
	if f.packets != "" {
		if report.Values, err = f.compareValues(cmd, sources, versions); err != nil {
			return err
		}
	}
	if f.json {
		err = printJSON(cmd.OutOrStdout(), report)
	} else {
		err = printDiff(cmd.OutOrStdout(), report)
	}
	switch v := report.Values; {
	case err != nil:
		return err
	case v != nil && v.LostBytes > 0:
		return fmt.Errorf("%s: %d bytes are in no packet, and were not compared", f.packets, v.LostBytes)
	case v != nil && v.Samples == 0:
		return fmt.Errorf("%s: neither database gets a value from it", f.packets)
	case f.exitCode && report.Differs():
		return errors.New("the databases differ")
	default:
		return nil
	}
}

func (f *diffFlags) compareValues(cmd *cobra.Command, sources [2]databaseSource, versions [2]dbdiff.Version) (*dbdiff.Values, error) {
	var sides [2]dbdiff.Side
	for i := range sides {
		db, err := database.Build(sources[i].files, versions[i].Settings)
		if errors.As(err, new(*decode.RootError)) {
			return nil, fmt.Errorf("%w; choose one with --root", err)
		} else if err != nil {
			return nil, err
		}
		sides[i].Database = db
	}
	in, err := openInput(cmd, f.packets)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if in.size < 0 { // a pipe cannot be read twice
		data, err := io.ReadAll(in)
		if err != nil {
			return nil, err
		}
		sides[0].Packets, sides[1].Packets = bytes.NewReader(data), bytes.NewReader(data)
	} else {
		again, err := os.Open(f.packets)
		if err != nil {
			return nil, err
		}
		defer again.Close()
		sides[0].Packets, sides[1].Packets = in, &input{ctx: cmd.Context(), source: again}
	}
	return dbdiff.CompareValues(sides[0], sides[1], f.framing)
}

func printDiff(w io.Writer, report dbdiff.Report) error {
	var out strings.Builder
	counts := map[string]int{}
	for _, change := range report.Changes {
		counts[change.Change]++
		fmt.Fprintf(&out, "%s %s %s\n", change.Change, change.Kind, printable(change.Name))
		for _, d := range change.Differences {
			fmt.Fprintf(&out, "  %s: %s -> %s\n", printable(d.Key), printable(cmp.Or(d.Old, "(none)")), printable(cmp.Or(d.New, "(none)")))
		}
	}
	if len(report.Changes) == 0 {
		out.WriteString("no change in meaning")
	} else {
		fmt.Fprintf(&out, "%d changed, %d added, %d removed", counts[dbdiff.Changed], counts[dbdiff.Added], counts[dbdiff.Removed])
	}
	if report.Reworded > 0 {
		fmt.Fprintf(&out, "; %d reworded, which --descriptions shows", report.Reworded)
	}
	if _, err := fmt.Fprintln(w, out.String()); err != nil || report.Values == nil {
		return err
	}
	return printValueChanges(w, report.Values)
}

func printValueChanges(w io.Writer, v *dbdiff.Values) error {
	fmt.Fprintln(w)
	var differing int64
	if len(v.Parameters) > 0 {
		t := newTable(w, "PARAMETER", "CHANGED", "ADDED", "REMOVED", "FIRST PACKET", "OLD", "NEW")
		for _, p := range v.Parameters {
			t.row(p.Parameter, p.Changed, p.Added, p.Removed, p.Packet, p.Old, p.New)
			differing += p.Changed + p.Added + p.Removed
		}
		if err := t.flush(); err != nil {
			return err
		}
	}
	summary := fmt.Sprintf("%d of %s in %s would change", differing, countOf(int(v.Samples), "value"), countOf(int(v.Packets), "packet"))
	if v.Retimed > 0 {
		summary += fmt.Sprintf(", and %d would get another time", v.Retimed)
	}
	_, err := fmt.Fprintln(w, summary)
	return err
}
