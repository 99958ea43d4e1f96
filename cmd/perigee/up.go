package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/embedded"
	"github.com/perigee-ground/perigee/services/console/web"
)

func newUpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "up [MISSION.yaml]",
		Short: "Run all the services in one process",
		Long: `Run all the services in one process, until it is interrupted.

Kafka and Redis run inside the process, on loopback, unless --kafka and --redis
name others. "perigee status" shows their addresses.`,
		Example: "  perigee up --db my-satellite.xml\n  perigee up mission.yaml --data /var/lib/perigee",
		Args:    cobra.MaximumNArgs(1),
	}
	source, options := addMissionFlags(cmd), addServerFlags(cmd)
	cmd.Flags().IntVar(&options.kafkaPort, "kafka-port", 0, "the embedded Kafka's `port` (default: a free one)")
	cmd.Flags().IntVar(&options.redisPort, "redis-port", 0, "the embedded Redis's `port` (default: a free one)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		mission, err := source.load(args)
		if err != nil {
			return err
		}
		return runUp(cmd, mission, *options, func(_ context.Context, url string) error {
			fmt.Fprintf(cmd.ErrOrStderr(), "Perigee is ready at %s, with its data in %s. Ctrl-C stops it.\n%s", url, options.data, consoleLine(url))
			return nil
		})
	}
	return cmd
}

// consoleLine says where the web console is, or how to get it.
func consoleLine(url string) string {
	if !web.Built() {
		return web.Missing
	}
	return "Open the console at " + url + "/\n"
}

// runUp runs every service until the command's context ends, or ready fails.
func runUp(cmd *cobra.Command, mission *config.Mission, options serverOptions, ready func(ctx context.Context, url string) error) (err error) {
	p := &process{serverOptions: options, mission: mission}
	if len(p.kafka) == 0 {
		kafka, startErr := embedded.KafkaConfig{Dir: filepath.Join(p.data, "kafka"), Port: p.kafkaPort}.Start()
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, kafka.Close()) }()
		p.kafka, p.busConfig = []string{kafka.Addr()}, kafka.BusConfig()
		if p.access != "" {
			fmt.Fprintf(cmd.ErrOrStderr(), "For a first API token: perigee token create NAME --user USER --role ROLE --access %q --kafka %s --topic-prefix %s\n",
				p.access, kafka.Addr(), p.topicPrefix)
		}
	}
	if p.redis == "" {
		redis, err := embedded.StartRedisOn(p.redisPort)
		if err != nil {
			return err
		}
		defer redis.Close()
		p.redis = redis.Addr()
	}
	return p.run(cmd, allModules(), ready)
}
