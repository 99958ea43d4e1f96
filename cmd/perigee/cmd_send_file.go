package main

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

func newCmdSendFileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "send-file COMMAND_FILE",
		Short: "Queue a command mnemonic file for a spacecraft",
		Long: `Translate a command mnemonic file (CMF) with the active database, and queue it
as one batch. With one error, nothing is queued.

A sequence, parameter or binary file goes up as a file transfer. The path in
*BINARY_FILE is read here, relative to the command file. --dry-run prints the
report and queues nothing.`,
		Example: "  perigee cmd send-file examples/wise/commands/heater-test.cmf --wait\n  perigee cmd send-file pass.cmf --dry-run",
		Args:    cobra.ExactArgs(1),
	}
	flags := addSendFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return sendCommandFile(cmd, flags, args[0]) }
	return cmd
}

func sendCommandFile(cmd *cobra.Command, flags *sendFlags, path string) error {
	source, err := readCommandFile(cmd, path)
	if err != nil {
		return err
	}
	c, spacecraft, err := flags.connect(cmd.Context())
	if err != nil {
		return err
	}
	request := api.CommandFileRequest{
		SendOptions: api.SendOptions{Authorship: *flags.by, DryRun: true, Confirm: flags.confirm},
		Name:        filepath.Base(source.name), Content: source.content, Binary: source.binary,
	}
	// The dry run has every problem, and the warnings that the operator must see before confirming.
	var checked api.CommandFileResult
	err = c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(spacecraft, "command-files"), nil, request, &checked)
	if err != nil && flags.dryRun {
		return err
	}
	// Otherwise a refusal is left to the real request, which logs it, and knows a repeated key.
	for _, problem := range checked.Problems {
		fmt.Fprintln(cmd.ErrOrStderr(), printable(cmf.Problem(problem).In(source.name)))
	}
	if flags.dryRun {
		if err := printFileReport(cmd, checked, flags.json); err != nil || checked.Errors == 0 {
			return err
		}
	}
	if checked.Errors > 0 && (flags.dryRun || flags.key == "") {
		return fmt.Errorf("%s is refused, and nothing was queued", source.name)
	}
	return flags.submit(cmd, "command-files", &request.SendOptions, &request)
}

func printFileReport(cmd *cobra.Command, result api.CommandFileResult, asJSON bool) error {
	if asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	for line := range strings.Lines(result.Report) {
		if _, err := fmt.Fprintln(cmd.OutOrStdout(), printable(strings.TrimSuffix(line, "\n"))); err != nil {
			return err
		}
	}
	return nil
}
