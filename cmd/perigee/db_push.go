package main

import (
	"fmt"
	"net/http"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

func newDBPushCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "push FILE...",
		Short: "Add a database version to a spacecraft's catalog",
		Long: `Push sends all the files of a database to a running Perigee, and prints the name
of the version. Decoding does not change until that version is activated.
A database with errors is refused.`,
		Example: `  perigee db push sat.xml --reason "new battery curve"
  perigee db push types.xml bus.xml --spacecraft wise --activate`,
		Args: cobra.MinimumNArgs(1),
	}
	flags := addActivateFlags(cmd)
	activate := cmd.Flags().Bool("activate", false, "activate the version too")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		request := api.PushRequest{Authorship: *flags.by}
		for _, path := range paths {
			files, err := readDatabaseFile(cmd.InOrStdin(), path)
			if err != nil {
				return err
			}
			for _, file := range files {
				request.Files = append(request.Files, api.PushedFile{Name: filepath.Base(file.Name), Data: file.Data})
			}
		}
		if err := request.Check(); err != nil {
			return err
		}
		return flags.push(cmd, "databases", request, *activate)
	}
	return cmd
}

func (f *activateFlags) push(cmd *cobra.Command, resource string, request any, activate bool) error {
	c, spacecraft, err := f.connect(cmd.Context())
	if err != nil {
		return err
	}
	var pushed api.Pushed
	if err := c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(spacecraft, resource), nil, request, &pushed); err != nil {
		return err
	}
	if f.json {
		err = printJSON(cmd.OutOrStdout(), pushed)
	} else {
		_, err = fmt.Fprintln(cmd.OutOrStdout(), pushed.Version)
	}
	reportPush(cmd, spacecraft, pushed)
	if err != nil || !activate {
		return err
	}
	activated, err := f.activate(cmd, c, spacecraft, pushed.Version)
	if err == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), describeActivation(activated))
	}
	return err
}

func reportPush(cmd *cobra.Command, spacecraft string, pushed api.Pushed) {
	w, verb := cmd.ErrOrStderr(), "has"
	if !pushed.New {
		verb = "already had"
	}
	fmt.Fprintf(w, "%s %s version %s: %s, %s; %s, %d disabled\n", spacecraft, verb, pushed.Version,
		countOf(pushed.Counts.Parameters, "parameter"), countOf(pushed.Counts.Containers, "container"),
		countOf(pushed.Problems.Count(mdb.Warning), "warning"), len(pushed.Disabled))
	if len(pushed.LaneConflicts) > 0 {
		fmt.Fprintln(w, "It cannot be activated with the lanes in the mission file:")
	}
	for _, conflict := range pushed.LaneConflicts {
		fmt.Fprintln(w, " ", printable(conflict.String()))
	}
}
