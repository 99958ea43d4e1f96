package main

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/decode"
)

func newSetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "set NAME VALUE",
		Short: "Set a local parameter",
		Long: `Set a local parameter, such as a mission phase, to an engineering value.

The change is logged with its author and reason. Calibrators, alarms and
algorithms follow it from the next packet on. Put -- before a negative number.`,
		Example: "  perigee set PHASE CRUISE --reason 'separation confirmed'\n  perigee set --reason 'new bias' -- 'bias[2]' -0.25",
		Args:    cobra.ExactArgs(2),
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return setParameter(cmd, flags, api.Setting{Authorship: *by, Parameter: args[0], Value: args[1]})
	}
	return cmd
}

func setParameter(cmd *cobra.Command, flags *clientFlags, setting api.Setting) error {
	c, spacecraft, err := flags.connect(cmd.Context())
	if err != nil {
		return err
	}
	if err := c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(spacecraft, "settings"), nil, setting, &setting); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s = %s\n", setting.Parameter, setting.Value)
	return err
}

// readSettings reads the values of --set flags, and checks them against a database.
func readSettings(plan *decode.Plan, flags []string) (settings []decode.Setting, err error) {
	for _, flag := range flags {
		name, value, ok := strings.Cut(flag, "=")
		if !ok {
			return nil, usagef("--set takes NAME=VALUE, not %q", flag)
		}
		setting, err := plan.CheckSetting(decode.Setting{Parameter: name, Value: value})
		if err != nil {
			return nil, fmt.Errorf("--set: %w", err)
		}
		settings = append(settings, setting)
	}
	return settings, nil
}
