package main

import (
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/client"
)

func newLimitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "limit",
		Short:   "Choose a limit set, and override or suspend limits",
		Long:    "Choose a limit set, and override or suspend limits. Each change is logged, and survives a restart.",
		Example: "  perigee limit use TEST\n  perigee limit set battery_temp --warning=-5..45 --reason 'thermal vacuum'",
	}
	cmd.AddCommand(newLimitListCommand(), newLimitUseCommand(), newLimitSetCommand(), newLimitResetCommand(), newLimitSuspendCommand(), newLimitResumeCommand())
	return cmd
}

func newLimitUseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "use SET", Short: "Choose a limit set, such as FLIGHT, INIT or TEST",
		Long:    "Choose a limit set: a label of the local parameter LIMIT_SET, on which context alarms depend.",
		Example: "  perigee limit use TEST --reason 'thermal vacuum'", Args: cobra.ExactArgs(1),
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return setParameter(cmd, flags, api.Setting{Authorship: *by, Parameter: "LIMIT_SET", Value: args[0]})
	}
	return cmd
}

func newLimitListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "Show the overrides and suspensions", Example: "  perigee limit list --json", Args: cobra.NoArgs}
	flags := addClientFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var list api.LimitList
		if err := c.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "limits"), nil, nil, &list); err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), list)
		}
		return printLimits(cmd.OutOrStdout(), list)
	}
	return cmd
}

func printLimits(w io.Writer, list api.LimitList) error {
	t := newTable(w, "PARAMETER", "CHANGE", "TIME", "AUTHOR", "REASON")
	for _, o := range list.Overrides {
		change := o.String()
		if o.Problem != "" {
			change += " (no effect: " + o.Problem + ")"
		}
		t.row(o.Parameter, change, o.Time, o.Author, o.Reason)
	}
	for _, s := range list.Suspensions {
		t.row(s.Parameter, "suspended until "+s.Until.String(), s.Time, s.Author, s.Reason)
	}
	return t.flush()
}

func newLimitSetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "set PARAMETER",
		Short: "Override some limits of a parameter",
		Long: `Override some limits of a parameter, a member or an element, until "limit reset".

A band is the good engineering values, with its ends: MIN..MAX, MIN.., ..MAX, or
"off". It holds in every context and limit set. The levels that you do not name
stay as they are.`,
		Example: "  perigee limit set battery_temp --warning=-5..45 --critical ..55 --reason 'thermal vacuum'\n" +
			"  perigee limit set mode --state SAFE=normal\n  perigee limit set 'cells[3]' --off --reason 'sensor failed'",
		Args: cobra.ExactArgs(1),
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	limits, bands := api.Limits{Ranges: map[string]api.GoodBand{}, States: map[string]string{}}, map[string]*string{}
	for level := alarm.Watch; level <= alarm.Severe; level++ {
		bands[level.String()] = cmd.Flags().String(level.String(), "", "the `band` outside which the level is "+level.String())
	}
	states := cmd.Flags().StringArray("state", nil, "the level of an enumeration's label, as `LABEL=LEVEL`; can be repeated")
	cmd.Flags().Uint32Var(&limits.MinViolations, "min-violations", 0, "the `number` of bad samples in a row that raise the alarm")
	cmd.Flags().Uint32Var(&limits.MinConformance, "min-conformance", 0, "the `number` of good samples in a row that end it")
	cmd.Flags().BoolVar(&limits.Off, "off", false, "turn all the parameter's alarms off")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		for level, text := range bands {
			if !cmd.Flags().Changed(level) {
				continue
			}
			if limits.Ranges[level], err = parseBand(*text); err != nil {
				return usagef("--%s: %w", level, err)
			}
		}
		for _, state := range *states {
			at := strings.LastIndexByte(state, '=')
			if at < 0 {
				return usagef("--state takes LABEL=LEVEL, not %q", state)
			}
			limits.States[state[:at]] = state[at+1:]
		}
		if limits.String() == "" {
			return usagef("say what to change, such as --warning 0..50")
		}
		return flags.changeAlarms(cmd, "limits/set", api.LimitRequest{Authorship: *by, Parameter: args[0], Limits: limits})
	}
	return cmd
}

func parseBand(text string) (api.GoodBand, error) {
	if strings.EqualFold(text, "off") {
		return api.GoodBand{}, nil
	}
	low, high, ok := strings.Cut(text, "..")
	band := api.GoodBand{Min: strings.TrimSpace(low), Max: strings.TrimSpace(high)}
	// 0...5 could mean 0 to 5, or 0 to 0.5.
	if !ok || band == (api.GoodBand{}) || strings.Contains(text, "...") {
		return band, fmt.Errorf("%q is not MIN..MAX, MIN.., ..MAX or off", text)
	}
	return band, nil
}

func newLimitResetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "reset PARAMETER", Short: "Go back to the database's limits",
		Example: "  perigee limit reset battery_temp --reason 'test over'", Args: cobra.ExactArgs(1),
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return flags.changeAlarms(cmd, "limits/reset", api.LimitRequest{Authorship: *by, Parameter: args[0]})
	}
	return cmd
}

func newLimitSuspendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "suspend PARAMETER", Short: "For a time, raise no alarm on a parameter and let none get worse",
		Example: "  perigee limit suspend wheel_speed --for 90s --reason slew", Args: cobra.ExactArgs(1),
	}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	duration := cmd.Flags().String("for", "", "how long, as a `time` such as 90s or 10m")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *duration == "" {
			return usagef("say how long with --for")
		}
		return flags.changeAlarms(cmd, "limits/suspend", api.SuspendRequest{Authorship: *by, Parameter: args[0], For: *duration})
	}
	return cmd
}

func newLimitResumeCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "resume PARAMETER", Short: "End a suspension early", Example: "  perigee limit resume wheel_speed", Args: cobra.ExactArgs(1)}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return flags.changeAlarms(cmd, "limits/suspend", api.SuspendRequest{Authorship: *by, Parameter: args[0], For: "0s"})
	}
	return cmd
}
