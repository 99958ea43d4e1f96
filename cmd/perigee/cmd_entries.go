package main

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

// newEntryCommands gives the commands that act on something in the queue.
func newEntryCommands() []*cobra.Command {
	return []*cobra.Command{
		newEntryAction("confirm ID", "Confirm a queued command that is vital or critical, or a whole batch"),
		newEntryAction("approve ID", "Approve a hazardous command or its batch, as the second person"),
		newEntryAction("cancel ID|all", "Take a command, a batch or a transfer out of the queue"),
		newCmdShowCommand(),
	}
}

func newEntryAction(use, short string) *cobra.Command {
	action, _, _ := strings.Cut(use, " ")
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(1), Example: "  perigee cmd " + action + " ID --reason 'as in step 4'"}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var changed api.CommandList
		path := client.SpacecraftPath(spacecraft, "commands/"+url.PathEscape(args[0])+"/"+action)
		if err := c.JSON(cmd.Context(), http.MethodPost, path, nil, by, &changed); err != nil {
			return err
		}
		describeCommands(cmd.OutOrStdout(), changed.Commands)
		return nil
	}
	return cmd
}

func newCmdShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "show ID", Short: "Show a recent command and its steps", Args: cobra.ExactArgs(1),
		Example: "  perigee cmd show ID --wait",
	}
	flags := &sendFlags{clientFlags: addClientFlags(cmd)}
	cmd.Flags().BoolVar(&flags.wait, "wait", false, "follow it until it has ended; the exit status is 0 only if it completes")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var entry api.Command
		if err := c.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "commands/"+url.PathEscape(args[0])), nil, nil, &entry); err != nil {
			return err
		}
		if flags.wait {
			return flags.report(cmd, c, spacecraft, api.Submitted{Commands: []api.Command{entry}})
		} else if flags.json {
			return printJSON(cmd.OutOrStdout(), api.Submitted{Commands: []api.Command{entry}})
		}
		describeCommands(cmd.OutOrStdout(), []api.Command{entry})
		steps := newTable(cmd.OutOrStdout(), "TIME", "STEP", "BY", "DETAIL")
		for _, step := range entry.Steps {
			steps.row(step.Time, step.Kind, step.Author, stepDetail(step))
		}
		return steps.flush()
	}
	return cmd
}

func stepDetail(step api.CommandStep) string {
	return strings.Join(strings.Fields(strings.Join([]string{step.Stage, step.Result, step.Message, step.Reason}, " ")), " ")
}
