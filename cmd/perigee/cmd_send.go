package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func newCmdSendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "send NAME [ARG=VALUE]...",
		Short: "Queue a command for a spacecraft",
		Long: `Check a command, show what will be sent, and queue it.

A vital or critical command is confirmed at the terminal, or with --confirm.
Without either it stays in the queue until "perigee cmd confirm". With --wait,
the exit status is 0 only if the command was sent and passed its verification.`,
		Example: "  perigee cmd send SET_THERMOSTAT TEMPERATURE=18 --wait\n  perigee cmd send MODE_SAFE --dry-run",
		Args:    cobra.MinimumNArgs(1),
	}
	flags := addSendFlags(cmd)
	var request api.CommandRequest
	vc := cmd.Flags().Uint32("vc", 0, "the virtual `channel`, if not the command's own")
	notBefore := cmd.Flags().String("not-before", "", "keep it in the queue until this UTC `time`")
	cmd.Flags().StringVar(&request.ExpiresIn, "expires-in", "", "drop it if it has not gone after this `time`, such as 30m")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		request.Command = args[0]
		for _, arg := range args[1:] {
			name, value, ok := strings.Cut(arg, "=")
			if !ok {
				return usagef("an argument is NAME=VALUE, not %q", arg)
			}
			request.Arguments = append(request.Arguments, api.Argument{Name: name, Value: value})
		}
		if cmd.Flags().Changed("vc") {
			request.VC = vc
		}
		if *notBefore != "" {
			if request.NotBefore, err = tai.Parse(*notBefore); err != nil {
				return fmt.Errorf("--not-before: %w", err)
			}
		}
		return flags.submit(cmd, "commands", &request.SendOptions, &request)
	}
	return cmd
}
