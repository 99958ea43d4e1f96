package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

// overview is all that "status" shows.
type overview struct {
	api.Status
	Spacecraft []api.Spacecraft       `json:"spacecraft"`
	Links      []api.LinkStatus       `json:"links"`
	Alarms     map[string][]api.Alarm `json:"alarms"`
}

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show the services, spacecraft, links and open alarms",
		Long:    "Show the services, spacecraft, links and open alarms. The exit status is 1 unless all is ready.",
		Example: "  perigee status\n  kcat -L -b \"$(perigee status --json | jq -r .kafka)\"",
		Args:    cobra.NoArgs,
	}
	flags := addURLFlag(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c := flags.client()
		var all overview
		if err := c.JSON(cmd.Context(), http.MethodGet, "/api/v1/status", nil, nil, &all.Status); err != nil {
			return err
		}
		// A service that is down must not hide what the others know.
		missing := all.fetchDetails(cmd.Context(), c)
		if !all.Ready {
			missing = errors.New("not every service is ready")
		}
		if *asJSON {
			return cmp.Or(printJSON(cmd.OutOrStdout(), all), missing)
		}
		return cmp.Or(all.print(cmd.OutOrStdout()), missing)
	}
	return cmd
}

func (o *overview) fetchDetails(ctx context.Context, c *client.Client) error {
	get := func(path string, out any) error { return c.JSON(ctx, http.MethodGet, path, nil, nil, out) }
	err := cmp.Or(get("/api/v1/spacecraft", o), get("/api/v1/links", o))
	o.Alarms = map[string][]api.Alarm{}
	for _, spacecraft := range o.Spacecraft {
		var open api.AlarmList
		if failed := get(client.SpacecraftPath(spacecraft.Name, "alarms"), &open); failed != nil {
			return cmp.Or(err, failed)
		}
		o.Alarms[spacecraft.Name] = open.Alarms
	}
	return err
}

func (o *overview) print(w io.Writer) error {
	fmt.Fprintf(w, "Kafka %s\nRedis %s\n", o.Kafka, o.Redis)
	services := newTable(w, "SERVICE", "STATE", "LAG")
	for _, s := range o.Services {
		var lag int64
		for _, l := range o.Lag {
			if l.Group == s.Name {
				lag += l.Records
			}
		}
		services.row(s.Name, cmp.Or(s.Problem, "ready"), lag)
	}
	tables := []table{services, newTable(w, "SPACECRAFT", "DATABASE", "ACTIVE SINCE")}
	for _, s := range o.Spacecraft {
		tables[1].row(s.Name, s.Database, s.Activated)
	}
	links := newTable(w, "SPACECRAFT", "LINK", "KIND", "ADDRESS", "STATE", "FRAMES", "CORRECTED", "PACKETS", "LOSSES")
	for _, l := range o.Links {
		links.row(l.Spacecraft, l.Name, l.Kind, l.Address, cmp.Or(l.Problem, l.State), l.Frames, l.CorrectedSymbols, l.Packets, l.Losses)
	}
	alarms, anyAlarm := newTable(w, "SPACECRAFT", "ALARM", "PARAMETER", "VALUE", "UNIT", "SINCE", "STATE"), false
	for _, s := range o.Spacecraft {
		for _, a := range o.Alarms[s.Name] {
			alarms.row(s.Name, a.Level, a.Parameter, a.Value, a.Unit, a.Time, alarmState(&a))
			anyAlarm = true
		}
	}
	if tables = append(tables, links); anyAlarm {
		tables = append(tables, alarms)
	}
	for _, t := range tables {
		fmt.Fprintln(w)
		if err := t.flush(); err != nil {
			return err
		}
	}
	return nil
}
