package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/lint"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
	"github.com/perigee-ground/perigee/pkg/xtce/govsat"
)

// problemsShownPerKind keeps a remark that a generated file earns hundreds of
// times from hiding the others.
const problemsShownPerKind = 10

// checkReport is the output of db check.
type checkReport struct {
	mdb.Counts
	Problems mdb.Problems `json:"problems"`
}

func newDBCheckCommand() *cobra.Command {
	var asJSON, strict, all bool
	var profile string
	var options decode.Options
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Load a database and report its problems",
		Long: `Check loads XTCE files as one database, compiles it, and lists each problem with
its file, line and element. It also looks for entries that overlap, containers
that can never match, and cycles. A warning means that something is irregular or
disabled, and that the rest works. Only an error gives exit status 1.`,
		Example: `  perigee db check sat.xml
  perigee db check --profile govsat sat.xml
  perigee db check --strict --json types.xml bus.xml payload.xml`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if profile != "" && !strings.EqualFold(profile, "govsat") {
				return usagef("--profile is %q; the only profile is govsat", profile)
			}
			report := checkDatabase(cmd.InOrStdin(), paths, options, profile != "")
			if strict {
				report.Problems.MakeStrict()
			}
			var err error
			if asJSON {
				err = printJSON(cmd.OutOrStdout(), report)
			} else {
				_, err = io.WriteString(cmd.OutOrStdout(), report.text(all))
			}
			if err != nil {
				return err
			}
			return report.Problems.Err()
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the counts and every problem as JSON")
	cmd.Flags().StringVar(&profile, "profile", "", "also check the rules of this `profile`: govsat")
	cmd.Flags().BoolVar(&strict, "strict", false, "treat warnings as errors")
	cmd.Flags().StringVar(&options.Root, "root", "", "the `container` at which packets start (default: found from the inheritance tree)")
	cmd.Flags().BoolVar(&all, "all", false, fmt.Sprintf("list every problem, not only the first %d of each kind", problemsShownPerKind))
	return cmd
}

func checkDatabase(stdin io.Reader, paths []string, options decode.Options, againstGovSat bool) checkReport {
	report := checkReport{Problems: mdb.Problems{}}
	var files []xtce.File
	for _, path := range paths {
		read, err := readDatabaseFile(stdin, path)
		if err != nil {
			report.Problems.Addf(mdb.Error, mdb.Source{}, "file", "%v", err)
		}
		files = append(files, read...)
	}
	if len(report.Problems) > 0 {
		return report
	}
	compiled, _ := database.Build(files, options) // its error is among the problems
	report.Counts = compiled.Model.Count()
	for _, p := range compiled.Problems {
		if p.Kind == "root" { // the files are sound; decoding will need --root
			p.Severity = mdb.Note
		}
		report.Problems = append(report.Problems, p)
	}
	report.Problems = append(report.Problems, lint.Check(compiled.Model)...)
	if againstGovSat {
		report.Problems = append(report.Problems, govsat.Check(files)...)
	}
	slices.SortStableFunc(report.Problems, func(a, b mdb.Problem) int {
		return cmp.Or(strings.Compare(a.File, b.File), cmp.Compare(uint(a.Line-1), uint(b.Line-1))) // those with no line come last
	})
	xtce.Locate(files, report.Problems)
	return report
}

func readDatabaseFile(stdin io.Reader, path string) ([]xtce.File, error) {
	if path != "-" {
		return database.ReadFiles(path)
	}
	file, err := xtce.ReadFile("standard input", stdin)
	return []xtce.File{file}, err
}

func (r checkReport) text(all bool) string {
	type group struct {
		severity mdb.Severity
		kind     string
	}
	var out strings.Builder
	seen := map[group]int{}
	var cut []group
	for _, p := range r.Problems {
		g := group{p.Severity, p.Kind}
		if seen[g]++; all || seen[g] <= problemsShownPerKind {
			fmt.Fprintln(&out, p)
			if p.Path != "" {
				fmt.Fprintln(&out, "    at", p.Path)
			}
		} else if seen[g] == problemsShownPerKind+1 {
			cut = append(cut, g)
		}
	}
	for _, g := range cut {
		fmt.Fprintf(&out, "... and %s of kind %q; --all lists them\n", countOf(seen[g]-problemsShownPerKind, "more "+string(g.severity)), g.kind)
	}
	fmt.Fprintf(&out, "%s, %s, %s", countOf(r.Parameters, "parameter"), countOf(r.Containers, "container"), countOf(r.Commands, "command"))
	if r.Disabled > 0 {
		fmt.Fprintf(&out, " (%d of these disabled)", r.Disabled)
	}
	fmt.Fprintf(&out, "; %s, %s, %s\n", countOf(r.Problems.Count(mdb.Error), "error"),
		countOf(r.Problems.Count(mdb.Warning), "warning"), countOf(r.Problems.Count(mdb.Note), "note"))
	return out.String()
}

func countOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
