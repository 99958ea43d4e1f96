package main

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
)

func newGetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "get [PARAMETER]...",
		Short: "Show current values",
		Long: `Show the newest real-time value of each parameter, or of all if none is named.

A name can be short, a member, an element, or a pattern with * and ?. Playback
never sets a current value: send a file with "perigee ingest --live" for that.
A value is stale when its packet is overdue by the RateInStream of its container.`,
		Example: "  perigee get bus_voltage 'battery*'\n  perigee get --json --spacecraft wise",
	}
	flags := addClientFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		c, spacecraft, err := flags.connect(cmd.Context())
		if err != nil {
			return err
		}
		var list api.ValueList
		err = c.JSON(cmd.Context(), http.MethodGet, client.SpacecraftPath(spacecraft, "values"), url.Values{"parameter": names}, nil, &list)
		switch {
		case err != nil:
			return err
		case len(list.Values) == 0 && (len(names) == 0 || len(list.Initial) == 0):
			return fmt.Errorf("%s has sent no such value in real time; a file counts only with \"ingest --live\"", spacecraft)
		case *asJSON:
			return printJSON(cmd.OutOrStdout(), list)
		case len(names) == 0:
			list.Initial = nil
		}
		list.Missing = slices.DeleteFunc(list.Missing, func(name string) bool { _, ok := list.Initial[name]; return ok })
		if len(list.Missing) > 0 && len(names) > 0 {
			defer fmt.Fprintf(cmd.ErrOrStderr(), "%d with no value yet, such as %s\n", len(list.Missing), list.Missing[0])
		}
		return printValues(cmd.OutOrStdout(), list.Values, list.Initial)
	}
	return cmd
}

func printValues(w io.Writer, values []api.Value, initial map[string]string) error {
	t, now := newTable(w, "PARAMETER", "VALUE", "UNIT", "RAW", "ALARM", "TIME", "AGE", "STATUS"), tai.Now()
	for _, v := range values {
		if v.Stale {
			v.Status = strings.TrimSuffix("stale+"+v.Status, "+")
		}
		t.row(v.Parameter, plain(v.Value), v.Unit, plain(v.Raw), v.Alarm, v.Time, now.Sub(v.Received).Round(100*time.Millisecond), v.Status)
	}
	for _, name := range slices.Sorted(maps.Keys(initial)) {
		t.row(name, initial[name], "", "", "", "", "", "initial")
	}
	return t.flush()
}
