package main

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

func newDBListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List a spacecraft's database versions",
		Example: "  perigee db list\n  perigee db list --history --spacecraft wise",
		Args:    cobra.NoArgs,
	}
	flags := addClientFlags(cmd)
	history := cmd.Flags().Bool("history", false, "list the activations")
	asJSON := cmd.Flags().Bool("json", false, "print the versions and the activations as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		_, list, err := fetchVersions(cmd.Context(), flags)
		switch {
		case err != nil:
			return err
		case *asJSON:
			return printJSON(cmd.OutOrStdout(), list)
		case *history:
			t := newTable(cmd.OutOrStdout(), "TIME", "VERSION", "CAUSE", "AUTHOR", "REASON")
			for _, a := range list.Activations {
				t.row(a.Time, a.Version, a.Cause, a.Author, a.Reason)
			}
			return t.flush()
		}
		states := map[string]string{list.Active: "active", list.Rollback: "rollback"}
		t := newTable(cmd.OutOrStdout(), "VERSION", "STATE", "PUSHED", "AUTHOR", "FILES", "REASON")
		for _, v := range list.Versions {
			t.row(v.Version, states[v.Version], v.Pushed, v.Author, strings.Join(v.Files, ", "), v.Reason)
		}
		return t.flush()
	}
	return cmd
}

func fetchVersions(ctx context.Context, flags *clientFlags) (*client.Client, api.VersionList, error) {
	var list api.VersionList
	c, spacecraft, err := flags.connect(ctx)
	if err == nil {
		err = c.JSON(ctx, http.MethodGet, client.SpacecraftPath(spacecraft, "databases"), nil, nil, &list)
	}
	return c, list, err
}

func versionPath(version string) string { return "/api/v1/databases/" + url.PathEscape(version) }
