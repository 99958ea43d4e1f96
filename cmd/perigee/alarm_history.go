package main

import (
	"io"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
)

func newAlarmHistoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "history [PARAMETER...]",
		Short: "Print the archived changes of alarm state, in time order",
		Long: `Print the archived changes of alarm state, in time order.

A change has its sample's time, and an operator's action the time at which it
was taken. A name can be short, and have * and ? as wildcards. Times are UTC,
and both ends are included.`,
		Example: "  perigee alarm history --from 2026-12-21T08:00 --level critical\n  perigee alarm history 'battery*' --format csv",
		Args:    cobra.ArbitraryArgs,
	}
	flags := addHistoryFlags(cmd)
	level := cmd.Flags().String("level", "", "only changes to or from this `level` or a worse one")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		return flags.print(cmd, "alarm-history", url.Values{"parameter": names, "level": {*level}}, printAlarmHistory)
	}
	return cmd
}

func printAlarmHistory(w io.Writer, lines io.Reader) error {
	out := newTable(w, "TIME", "PARAMETER", "LEVEL", "WAS", "VALUE", "UNIT", "ACTION", "AUTHOR", "REASON")
	return printLines(out, lines, func(c *api.AlarmChange) []any {
		return []any{c.Time, c.Parameter, c.Level, c.Previous, c.Value, c.Unit, c.Action, c.Author, c.Reason}
	})
}
