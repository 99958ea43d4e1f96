package main

import (
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/meaning"
)

func newDBShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show FILE... [NAME]",
		Short: "List containers and commands, draw a packet's bits, or describe a definition",
		Long: `With no NAME, show lists the containers as a tree, and the commands. With the
name of either it draws the packet's bits, and with any other name or an alias it
describes that definition. The last argument is the NAME unless a file has that
name.

@active or @VERSION in place of the files is a version in a running Perigee.`,
		Example: `  perigee db show sat.xml
  perigee db show types.xml bus.xml Housekeeping
  perigee db show @active bus_voltage --json`,
		Args: cobra.MinimumNArgs(1),
	}
	flags := addClientFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	name := cmd.Flags().String("name", "", "the `NAME`, for when a file has that name too")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if last := len(paths) - 1; last > 0 && *name == "" && paths[last] != "-" {
			if _, err := os.Stat(paths[last]); err != nil && !strings.EqualFold(path.Ext(paths[last]), ".xml") {
				paths, *name = paths[:last], paths[last]
			}
		}
		source, err := readDatabaseSource(cmd, flags, paths)
		if err != nil {
			return err
		}
		model, err := source.model(cmd)
		if err != nil {
			return err
		}
		reader, w := meaning.NewReader(model), cmd.OutOrStdout()
		if *name == "" {
			if *asJSON {
				return printJSON(w, reader.Overview())
			}
			return printOverview(w, reader.Overview())
		}
		details, err := reader.Show(*name)
		if err != nil {
			return err
		} else if *asJSON {
			return printJSON(w, details)
		}
		for i, detail := range details.Definitions {
			if i > 0 {
				fmt.Fprintln(w)
			}
			if err := printDetail(w, detail); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

func printOverview(w io.Writer, o meaning.Overview) error {
	t := newTable(w, "CONTAINER", "BITS", "CRITERIA", "DESCRIPTION")
	for _, c := range o.Containers {
		name := strings.Repeat("  ", c.Depth) + c.Name
		if c.Disabled {
			name += " (disabled)"
		} else if c.Abstract {
			name += " (abstract)"
		}
		t.row(name, bitsText(c.Bits), c.Criteria, c.Description)
	}
	if err := t.flush(); err != nil {
		return err
	}
	if err := printCommandSummaries(w, o.Commands); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%s, %s, %s\n", countOf(o.Counts.Parameters, "parameter"), countOf(o.Counts.Containers, "container"), countOf(o.Counts.Commands, "command"))
	return err
}

func printCommandSummaries(w io.Writer, commands []meaning.CommandSummary) error {
	if len(commands) == 0 {
		return nil
	}
	fmt.Fprintln(w)
	t := newTable(w, "COMMAND", "BITS", "ARGUMENTS", "DESCRIPTION")
	for _, c := range commands {
		switch {
		case c.Disabled:
			c.Name += " (disabled)"
		case c.Abstract:
			c.Name += " (abstract)"
		case c.Block:
			c.Name += " (block)"
		}
		t.row(c.Name, bitsText(c.Bits), strings.Join(c.Arguments, " "), c.Description)
	}
	return t.flush()
}

func printDetail(w io.Writer, d meaning.Detail) error {
	t := newTable(w, d.Kind, d.Name)
	t.row("defined at", d.Source)
	for _, fact := range d.Facts {
		for line := range strings.SplitSeq(fact.Text, "\n") {
			t.row(fact.Key, line)
			fact.Key = ""
		}
	}
	if err := t.flush(); err != nil || len(d.Layout) == 0 {
		return err
	}
	fmt.Fprintln(w)
	if d.Kind != "parameter" {
		fmt.Fprintln(w, meaning.Draw(d.Layout))
	}
	t = newTable(w, "#", "POSITION", "BITS", "FIELD", "ENCODING", "CONTAINER", "NOTE")
	for i, f := range d.Layout {
		t.row(i+1, f.Position, bitsText(f.Bits), f.Name, f.Encoding, path.Base(f.Container), f.Note)
	}
	return t.flush()
}

func bitsText(bits int64) string {
	if bits == meaning.Variable {
		return "varies"
	}
	return fmt.Sprint(bits)
}
