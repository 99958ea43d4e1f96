package main

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/services/archive"
	"github.com/perigee-ground/perigee/services/catalog"
	"github.com/perigee-ground/perigee/services/commanding"
	"github.com/perigee-ground/perigee/services/console"
	"github.com/perigee-ground/perigee/services/decom"
	ingest "github.com/perigee-ground/perigee/services/frontend-ingest"
	"github.com/perigee-ground/perigee/services/limits"
)

// module says how to make one service.
type module struct {
	name                     string
	needsMission, needsRedis bool
	build                    func(*process, service.Env) (service.Service, error)
}

// allModules lists the services in the order in which they stop: each before those that it feeds.
func allModules() []module {
	return []module{
		{name: "catalog", needsMission: true, build: func(p *process, env service.Env) (service.Service, error) {
			s, err := catalog.New(catalog.Config{Mission: p.mission}, env)
			if err != nil {
				return nil, placeInMission(p.mission, err)
			}
			return s, nil
		}},
		{name: "commanding", needsMission: true, build: func(p *process, env service.Env) (service.Service, error) {
			return commanding.New(commanding.Config{Mission: p.mission}, env)
		}},
		{name: "frontend-ingest", needsMission: true, build: func(p *process, env service.Env) (service.Service, error) {
			return ingest.New(ingest.Config{
				Mission: p.mission, Dir: filepath.Join(p.data, "ingest"), SpoolLimit: p.spoolMiB << 20, UploadLimit: p.uploadMiB << 20,
			}, env)
		}},
		{name: "decom", build: func(_ *process, env service.Env) (service.Service, error) {
			return decom.New(decom.Config{}, env)
		}},
		{name: "limits", needsRedis: true, build: func(p *process, env service.Env) (service.Service, error) {
			return limits.New(limits.Config{Redis: p.redisClient, KeyPrefix: p.topicPrefix, Webhook: cmp.Or(p.alarmWebhook, os.Getenv("PERIGEE_ALARM_WEBHOOK"))}, env)
		}},
		{name: "archive", build: func(p *process, env service.Env) (service.Service, error) {
			return archive.New(archive.Config{Mission: p.mission, Dir: archiveLocation(p.data, p.archive), Retention: p.retention, CompactInterval: p.compactInterval}, env)
		}},
		{name: "console", build: func(p *process, env service.Env) (service.Service, error) {
			return console.New(console.Config{
				Gate: p.gate, Local: p.host.Health, Remote: p.routes, Kafka: strings.Join(p.kafka, ","), Redis: p.redisAddress,
				TraceURL: p.traceURL,
			}, env)
		}},
	}
}
