package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

// wiseMaxPacket is WISE's headers and its 994 bytes of application data.
const wiseMaxPacket = 1001

type translateFlags struct {
	encoderFlags
	folder    string
	check     bool
	maxPacket int
}

func newCmdTranslateCommand() *cobra.Command {
	var flags translateFlags
	cmd := &cobra.Command{
		Use:   "translate --db FILE... COMMAND_FILE",
		Short: "Translate a command mnemonic file into packets",
		Long: `Translate a command mnemonic file (CMF) into packets, offline.

For NAME.cmf it prints a report, and writes NAME.pkt (the command packet file),
NAME.rpt (the report) and, for a sequence, parameter or binary file, NAME.load
(what goes on board). It lists every error with its line. With one error,
nothing is written.`,
		Example: "  perigee cmd translate --db examples/wise/wise.xml examples/wise/commands/heater-test.cmf --out build\n" +
			"  perigee cmd translate --db sat.xml --check pass.cmf",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return translate(cmd, args[0], flags) },
	}
	flags.addDatabase(cmd)
	cmd.Flags().StringVarP(&flags.folder, "out", "o", "", "the `folder` to write to (default: that of the command file)")
	cmd.Flags().BoolVar(&flags.check, "check", false, "print the report, and write nothing")
	cmd.Flags().IntVar(&flags.maxPacket, "max-packet", wiseMaxPacket, "the most `bytes` in a packet; 0 for no limit")
	return cmd
}

func translate(cmd *cobra.Command, path string, flags translateFlags) error {
	if flags.maxPacket < 0 {
		return usagef("--max-packet cannot be negative")
	}
	db, err := flags.load()
	if err != nil {
		return err
	}
	source, err := readCommandFile(cmd, path)
	if err != nil {
		return err
	}
	options := cmf.Options{Model: db.Model, Commands: db.Commands, MaxPacket: flags.maxPacket, Binary: source.binary}
	if db.Plan != nil {
		options.Dictionary = db.Plan.Dictionary()
	}
	translation := cmf.Translate(source.file, options)
	report := translation.Report()
	if _, err := io.WriteString(cmd.OutOrStdout(), report); err != nil {
		return err
	}
	printFileErrors(cmd, source.name, translation.Problems)
	if flags.check {
		return translation.Err()
	}
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	if path == "-" {
		stem = "stdin"
	}
	if flags.folder != "" {
		stem = filepath.Join(flags.folder, filepath.Base(stem))
	}
	if err := translation.Err(); err != nil {
		if _, missing := os.Stat(stem + ".pkt"); missing == nil {
			return fmt.Errorf("%w, so nothing was written; %s.pkt is from an earlier translation", err, stem)
		}
		return fmt.Errorf("%w, so nothing was written", err)
	}
	return writeTranslation(cmd, stem, translation, report, append([]string{path, source.binaryPath}, flags.paths...))
}

func printFileErrors(cmd *cobra.Command, name string, problems cmf.Problems) {
	for _, problem := range problems {
		if !problem.Warning {
			fmt.Fprintln(cmd.ErrOrStderr(), problem.In(name))
		}
	}
}

// writeTranslation puts the files in place only once all are written, the packet file last.
func writeTranslation(cmd *cobra.Command, stem string, translation *cmf.Translation, report string, inputs []string) error {
	packets, err := translation.PacketFile()
	if err != nil {
		return err
	}
	paths, contents := []string{stem + ".rpt"}, [][]byte{[]byte(report)}
	if translation.File.Kind != cmf.RealTime {
		load, err := translation.Load()
		if err != nil {
			return err
		}
		paths, contents = append(paths, stem+".load"), append(contents, load)
	}
	paths, contents = append(paths, stem+".pkt"), append(contents, packets)
	if err := os.MkdirAll(filepath.Dir(stem), 0o777); err != nil {
		return err
	}
	const unfinished = ".unfinished"
	for i, path := range paths {
		if err := refuseInput(path, inputs); err != nil {
			return err
		}
		defer os.Remove(path + unfinished)
		if err := os.WriteFile(path+unfinished, contents[i], 0o666); err != nil {
			return err
		}
	}
	for _, path := range paths {
		if err := os.Rename(path+unfinished, path); err != nil {
			return err
		}
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "Wrote", strings.Join(paths, ", "))
	return nil
}

// commandFile is a command mnemonic file, with the binary file that it may name.
type commandFile struct {
	name, binaryPath string
	content, binary  []byte
	file             *cmf.File
}

func readCommandFile(cmd *cobra.Command, path string) (source commandFile, err error) {
	if source.name, source.content, err = readBounded(cmd, path); err != nil {
		return source, err
	}
	source.file = cmf.Parse(source.content)
	if source.file.Kind != cmf.BinaryFile {
		return source, nil
	}
	// A relative path starts at the command file, so that the two can move together.
	source.binaryPath = filepath.FromSlash(strings.ReplaceAll(source.file.Source, `\`, "/"))
	if !filepath.IsAbs(source.binaryPath) {
		source.binaryPath = filepath.Dir(path) + string(filepath.Separator) + source.binaryPath
	}
	// Translate reports a missing file with its line, among the other errors.
	if _, source.binary, err = readBounded(cmd, source.binaryPath); err != nil && !errors.Is(err, os.ErrNotExist) {
		return source, fmt.Errorf("%s: *BINARY_FILE: %w", source.name, err)
	}
	return source, nil
}

func readBounded(cmd *cobra.Command, path string) (name string, data []byte, err error) {
	in, err := openInput(cmd, path)
	if err != nil {
		return "", nil, err
	}
	defer in.Close()
	if data, err = io.ReadAll(io.LimitReader(in, cmf.MaxSize+1)); len(data) > cmf.MaxSize {
		err = fmt.Errorf("%s is larger than %d MiB", in.name, cmf.MaxSize>>20)
	}
	return in.name, data, err
}
