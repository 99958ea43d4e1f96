package main

import (
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/store"
	ingest "github.com/perigee-ground/perigee/services/frontend-ingest"
)

// serverOptions are the settings of a process that runs services.
type serverOptions struct {
	retention               store.Retention
	compactInterval         time.Duration
	data, archive, listen   string
	kafka                   []string
	redis                   string
	kafkaPort, redisPort    int
	topicPrefix             string
	partitions, replication int
	traceRate               int
	logLevel                slog.Level
	spoolMiB, uploadMiB     int64
	access, tlsCert, tlsKey string
	requestRate             int
	traceURL                string
	alarmWebhook            string
	routes                  map[string]string
}

func defaultServerOptions() serverOptions {
	return serverOptions{
		data: "perigee-data", listen: defaultListen, topicPrefix: "perigee", partitions: 4, traceRate: 100, requestRate: api.DefaultRequestRate,
		spoolMiB: ingest.DefaultSpoolLimit >> 20, uploadMiB: ingest.DefaultUploadLimit >> 20,
	}
}

func addServerFlags(cmd *cobra.Command) *serverOptions {
	o := new(defaultServerOptions())
	flags := cmd.Flags()
	flags.StringVar(&o.data, "data", o.data, "the `folder` for all that is stored")
	flags.StringVar(&o.archive, "archive", "", archiveUsage)
	flags.Var(&o.retention, "retain", retainUsage)
	flags.DurationVar(&o.compactInterval, "compact-interval", time.Minute, "the `time` between compactions of the archive")
	flags.StringVar(&o.listen, "listen", o.listen, "the `address` of the API, /healthz, /readyz and /metrics")
	flags.StringVar(&o.access, "access", "", "the `file` of sign-in settings and roles; without it, only loopback is served")
	flags.StringVar(&o.tlsCert, "tls-cert", "", "a PEM `file` with the certificate chain, to serve HTTPS")
	flags.StringVar(&o.tlsKey, "tls-key", "", "a PEM `file` with the certificate's key")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	flags.IntVar(&o.requestRate, "request-rate", o.requestRate, "the most `requests` a second from one session or token")
	flags.StringSliceVar(&o.kafka, "kafka", nil, "Kafka's `brokers`, as host:port,...")
	flags.StringVar(&o.redis, "redis", "", "Redis's `address`, as host:port or a redis:// URL")
	flags.StringVar(&o.topicPrefix, "topic-prefix", o.topicPrefix, "the `word` that starts each topic and Redis key")
	flags.IntVar(&o.partitions, "partitions", o.partitions, "partitions of a new topic")
	flags.IntVar(&o.replication, "replication", 0, "copies of a new topic (default: the broker's)")
	flags.IntVar(&o.traceRate, "trace-rate", o.traceRate, "real-time packets traced each second; -1 traces all packets")
	flags.Int64Var(&o.spoolMiB, "spool-limit", o.spoolMiB, "the most `MiB` that each of a spacecraft's two spools may take")
	flags.Int64Var(&o.uploadMiB, "upload-limit", o.uploadMiB, "the most `MiB` in one upload")
	flags.StringVar(&o.traceURL, "trace-url", "", "the `URL` that the console links a packet's trace to, with {trace} for its id")
	flags.StringVar(&o.alarmWebhook, "alarm-webhook", "", "a `URL` that gets a POST for each new alarm (default $PERIGEE_ALARM_WEBHOOK)")
	flags.TextVar(&o.logLevel, "log-level", o.logLevel, "the `level` of the log: debug, info, warn or error")
	return o
}

// missionFlags stand in for a mission file.
type missionFlags struct {
	databases []string
	root      string
}

func addMissionFlags(cmd *cobra.Command) *missionFlags {
	m := &missionFlags{}
	cmd.Flags().StringArrayVar(&m.databases, "db", nil, "an XTCE `file` of one spacecraft, named sat; can be repeated")
	cmd.Flags().StringVar(&m.root, "root", "", "the `container` at which that spacecraft's packets start")
	return m
}

// load returns the mission in args or in the flags. With both, the flags
// replace the database of the mission's only spacecraft.
func (m *missionFlags) load(args []string) (*config.Mission, error) {
	if len(args) == 0 && len(m.databases) == 0 {
		return nil, usagef("give a mission file, or a database with --db")
	}
	mission := config.SingleSpacecraft(m.databases)
	if len(args) > 0 {
		var err error
		if mission, err = config.LoadMission(args[0]); err != nil {
			return nil, err
		}
	}
	if len(m.databases) == 0 && m.root == "" {
		return mission, nil
	}
	if len(mission.Spacecraft) != 1 {
		return nil, usagef("--db and --root are for one spacecraft, and %s has %d", args[0], len(mission.Spacecraft))
	}
	only := &mission.Spacecraft[0]
	if len(m.databases) > 0 {
		only.Database = m.databases
	}
	if m.root != "" {
		only.Decode.Root, only.RootPlace = m.root, ""
	}
	return mission, nil
}
