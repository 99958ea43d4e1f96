package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

type exportOptions struct {
	version, output string
	allowLoss, all  bool
}

func newDBExportCommand() *cobra.Command {
	var options exportOptions
	cmd := &cobra.Command{
		Use:   "export FILE...",
		Short: "Write a database as XTCE 1.1, 1.2 or 1.3",
		Long: `Export loads XTCE files or a workbook as one database, and writes XTCE that is
valid against the schema of the chosen version. It names what it writes in
another form or leaves out. If the version cannot express something that a value,
an alarm or a command depends on, it writes nothing and exits with status 1.`,
		Example: `  perigee db export --xtce 1.2 -o sat-1.2.xml sat.xml
  perigee db export --xtce 1.3 TLM_Database.xlsx > sat.xml
  perigee db export --xtce 1.1 -o exported/ types.xml bus.xml payload.xml`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return exportDatabase(cmd, paths, options) },
	}
	cmd.Flags().StringVar(&options.version, "xtce", "1.2", "the `version` to write: 1.1, 1.2 or 1.3")
	cmd.Flags().StringVarP(&options.output, "output", "o", "-", "the `file` to write, or a folder for one file per top-level SpaceSystem")
	cmd.Flags().BoolVar(&options.allowLoss, "allow-loss", false, "write the files even if they give other values or alarms")
	cmd.Flags().BoolVar(&options.all, "all", false, "list every problem, not only the first few of each kind")
	return cmd
}

func exportDatabase(cmd *cobra.Command, paths []string, options exportOptions) error {
	if !slices.Contains([]string{"1.1", "1.2", "1.3"}, options.version) {
		return usagef("--xtce is %q; choose 1.1, 1.2 or 1.3", options.version)
	}
	var inputs []xtce.File
	for _, path := range paths {
		read, err := readDatabaseFile(cmd.InOrStdin(), path)
		if err != nil {
			return err
		}
		inputs = append(inputs, read...)
	}
	model, loading := database.Load(inputs)
	if err := loading.Err(); err != nil {
		return err
	}
	files, writing := xtce.Write(model, xtce.WriteOptions{Version: options.version})
	targets, err := exportTargets(files, options.output, paths)
	if err != nil {
		return err
	}
	// What the reader passed over is missing from the export too.
	loading = slices.DeleteFunc(loading, func(p mdb.Problem) bool { return p.Severity == mdb.Note })
	printExportProblems(cmd.ErrOrStderr(), slices.Concat(loading, writing), options.all)
	if losses := writing.Count(mdb.Error); losses > 0 && !options.allowLoss {
		return fmt.Errorf("nothing was written, since XTCE %s would give other values or alarms (%s); choose another version, or --allow-loss",
			options.version, countOf(losses, "error"))
	}
	for i, file := range files {
		if err := writeExport(cmd, targets[i], file.Data); err != nil {
			return err
		}
	}
	return nil
}

// exportTargets gives each file its path, and refuses one that is an input.
func exportTargets(files []xtce.File, output string, inputs []string) ([]string, error) {
	info, err := os.Stat(output)
	folder := output != "-" && (err == nil && info.IsDir() || output != "" && os.IsPathSeparator(output[len(output)-1]))
	if !folder && len(files) > 1 {
		return nil, usagef("the database has %d top-level SpaceSystems, and an XTCE file holds one; name a folder, as in -o exported/", len(files))
	}
	var targets []string
	for _, file := range files {
		target := output
		if folder {
			name := strings.ReplaceAll(file.Name, `\`, "_")
			target = filepath.Join(output, name)
			// Some file systems do not tell upper case from lower.
			for slices.ContainsFunc(targets, func(other string) bool { return strings.EqualFold(other, target) }) {
				name = "_" + name
				target = filepath.Join(output, name)
			}
		}
		if slices.ContainsFunc(inputs, func(input string) bool { return isSameFile(input, target) }) {
			return nil, usagef("%s is an input too, and would be overwritten", target)
		}
		targets = append(targets, target)
	}
	return targets, nil
}

func writeExport(cmd *cobra.Command, path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	out, err := createOutput(cmd, path)
	if err != nil {
		return err
	}
	_, err = out.Write(data)
	return errors.Join(err, out.Close())
}

// printExportProblems lists every error, and the first few of each other kind.
func printExportProblems(out io.Writer, problems mdb.Problems, all bool) {
	seen := map[string]int{}
	var cut []string
	for _, p := range problems {
		group := fmt.Sprintf("%ss of kind %q", p.Severity, p.Kind)
		if seen[group]++; all || p.Severity == mdb.Error || seen[group] <= shownWarnings {
			fmt.Fprintln(out, p)
		} else if seen[group] == shownWarnings+1 {
			cut = append(cut, group)
		}
	}
	for _, group := range cut {
		fmt.Fprintf(out, "... and more %s, %d in all; --all lists them\n", group, seen[group])
	}
}
