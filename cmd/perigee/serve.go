package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

func newServeCommand() *cobra.Command {
	modules := allModules()
	var names []string
	for _, m := range modules {
		names = append(names, m.name)
	}
	cmd := &cobra.Command{
		Use:   "serve SERVICE [MISSION.yaml]",
		Short: "Run one service, for a cluster",
		Long: "Run one service on an outside Kafka: " + strings.Join(names, ", ") + `.

The catalog and frontend-ingest need the mission; limits needs Redis. The console
is the address for clients, and needs a --route to each of the others.`,
		Example: "  perigee serve decom --kafka kafka:9092\n" +
			"  perigee serve console --kafka kafka:9092 --route archive=http://archive:8470 --route limits=http://limits:8470",
		Args:      cobra.RangeArgs(1, 2),
		ValidArgs: names,
	}
	source, options := addMissionFlags(cmd), addServerFlags(cmd)
	cmd.Flags().StringToStringVar(&options.routes, "route", nil, "for the console: where a service runs, as `SERVICE=URL`; can be repeated")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		chosen := slices.Index(names, args[0])
		switch {
		case chosen < 0:
			return usagef("there is no service %q; there are: %s", args[0], strings.Join(names, ", "))
		case len(options.kafka) == 0:
			return usagef("serve needs --kafka; \"perigee up\" brings its own")
		case modules[chosen].needsRedis && options.redis == "":
			return usagef("%s needs --redis", args[0])
		}
		p := &process{serverOptions: *options}
		if modules[chosen].needsMission || len(args) > 1 { // it tells any service of the lanes
			if p.mission, err = source.load(args[1:]); err != nil {
				return err
			}
		}
		return p.run(cmd, modules[chosen:chosen+1], func(_ context.Context, url string) error {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s is ready at %s\n", args[0], url)
			return nil
		})
	}
	return cmd
}
