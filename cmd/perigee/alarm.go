package main

import (
	"fmt"
	"io"
	"net/http"
	"slices"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

func newAlarmCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "alarm",
		Short: "List, acknowledge, shelve and clear alarms",
		Long: `List, acknowledge, shelve and clear alarms. Each action is logged with its author and reason.

An alarm stays on the list until it is back within limits and acknowledged. A
name can be short, a member, an element, or a pattern with * and ?.`,
		Example: "  perigee alarm list\n  perigee alarm ack battery_temp --reason 'heater test'",
	}
	acknowledge := newAlarmAction("acknowledge", "Say that you have seen alarms", "ack '*' --reason 'expected in eclipse'")
	acknowledge.Aliases = []string{"ack"}
	cmd.AddCommand(newAlarmListCommand(), newAlarmHistoryCommand(), acknowledge,
		newAlarmAction("shelve", "Silence alarms for a time, unless they get worse", "shelve battery_temp --for 2h --reason 'noisy sensor'"),
		newAlarmAction("unshelve", "Take alarms off the shelf early", "unshelve battery_temp"),
		newAlarmAction("clear", "Take alarms off the list; a value that stays bad raises a new one", "clear 'payload*' --reason 'payload is off'"))
	return cmd
}

func newAlarmListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Short: "Show the alarms that are out of limits, unacknowledged or shelved",
		Example: "  perigee alarm list --json", Args: cobra.NoArgs,
	}
	flags := addClientFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var list api.AlarmList
		if err := c.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "alarms"), nil, nil, &list); err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), list)
		}
		return printAlarms(cmd.OutOrStdout(), slices.Concat(list.Alarms, list.Returned))
	}
	return cmd
}

func printAlarms(w io.Writer, alarms []api.Alarm) error {
	t := newTable(w, "PARAMETER", "LEVEL", "WORST", "VALUE", "UNIT", "TIME", "COUNT", "STATE")
	for _, a := range alarms {
		if a.Lane > 0 {
			a.Parameter += fmt.Sprintf(" (lane %d)", a.Lane)
		}
		t.row(a.Parameter, a.Level, a.Worst, a.Value, a.Unit, a.Time, a.Count, alarmState(&a))
	}
	return t.flush()
}

func alarmState(a *api.Alarm) string {
	state, act := "acknowledged", a.Acknowledged
	if a.Shelved != nil {
		state, act = "shelved until "+a.Shelved.Until.String(), a.Shelved
	}
	switch {
	case act == nil:
		return "unacknowledged"
	case act.Reason == "":
		return state + " by " + act.Author
	default:
		return state + " by " + act.Author + ": " + act.Reason
	}
}

func newAlarmAction(verb, short, example string) *cobra.Command {
	cmd := &cobra.Command{Use: verb + " PARAMETER...", Short: short, Example: "  perigee alarm " + example, Args: cobra.MinimumNArgs(1)}
	flags, by := addClientFlags(cmd), addAuthorFlags(cmd)
	var duration string
	if verb == "shelve" {
		cmd.Flags().StringVar(&duration, "for", "", "how long, as a `time` such as 30m or 8h")
	}
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		if verb == "shelve" && duration == "" {
			return usagef("say how long with --for")
		}
		return flags.changeAlarms(cmd, "alarms/"+verb, api.AlarmRequest{Authorship: *by, Parameters: names, For: duration})
	}
	return cmd
}

// changeAlarms posts a change to the limits service, and prints the parameters that it was for.
func (f *clientFlags) changeAlarms(cmd *cobra.Command, resource string, body any) error {
	c, spacecraft, err := f.connect(cmd.Context())
	if err != nil {
		return err
	}
	var handled api.Handled
	if err := c.JSON(cmd.Context(), http.MethodPost, client.SpacecraftPath(spacecraft, resource), nil, body, &handled); err != nil {
		return err
	}
	for _, parameter := range handled.Parameters {
		fmt.Fprintln(cmd.OutOrStdout(), parameter)
	}
	if !handled.Applied {
		fmt.Fprintln(cmd.ErrOrStderr(), "the change is logged, and takes effect after the packets that came before it")
	}
	return nil
}
