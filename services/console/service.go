// Package console is Perigee's one public address. It reports on the whole
// system, streams topics as JSON, and passes the rest of the API on to the
// services that run elsewhere.
package console

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/auth"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/services/console/internal/displays"
	"github.com/perigee-ground/perigee/services/console/internal/live"
	"github.com/perigee-ground/perigee/services/console/web"
)

// Config is the console's settings.
type Config struct {
	// Gate is nil where no sign-in is configured.
	Gate *auth.Gate
	// Local reports on the services in this process.
	Local func() api.Health
	// Remote gives, by name, the address of each service in another process.
	Remote map[string]string
	// Kafka and Redis are the addresses that the status shows.
	Kafka, Redis string
	// TraceURL is the address of a trace in a viewer, with {trace} for its id. It may be empty.
	TraceURL string
}

type console struct {
	config   Config
	env      service.Env
	remote   map[string]*url.URL
	live     *live.Hub
	displays *displays.Store
	desk     *auth.Desk
}

// New returns the service.
func New(config Config, env service.Env) (service.Service, error) {
	c := &console{config: config, env: env, remote: map[string]*url.URL{}}
	c.live, c.displays = live.New(env, c.limitsHealth), displays.New(env)
	var err error
	if c.desk, err = auth.NewDesk(config.Gate); err != nil {
		return nil, err
	}
	if err := checkTraceURL(config.TraceURL); err != nil {
		return nil, err
	}
	for name, address := range config.Remote {
		if _, known := resources[name]; !known {
			return nil, fmt.Errorf("there is no service %q to route to; there are: %s", name, strings.Join(slices.Sorted(maps.Keys(resources)), ", "))
		}
		target, err := url.Parse(address)
		if err != nil || target.Host == "" || target.Scheme != "http" && target.Scheme != "https" {
			return nil, fmt.Errorf("the address of %s is %q; write it like http://host:port", name, address)
		}
		c.remote[name] = target
	}
	return c, nil
}

func (c *console) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return c.live.Run(ctx) })
	group.Go(func() error { return c.displays.Run(ctx) })
	return group.Wait()
}

func (c *console) Ready() error { return c.env.Bus.Ready() }

func (c *console) Routes(router *api.Router) {
	api.Handle(router, "GET /api/v1/status", api.Viewer, api.NoRequest, c.status)
	router.Mount("GET /api/v1/openapi.json", api.Public, http.HandlerFunc(serveOpenAPI))
	api.Handle(router, "GET /api/v1/tracing", api.Viewer, api.NoRequest, c.tracing)
	api.Handle(router, "GET /api/v1/topics/{topic}/records", api.Viewer, decodeTailRequest, c.tail)
	router.Mount("GET /assets/{file}", api.Public, http.HandlerFunc(web.ServeAsset))
	for _, page := range []string{"{$}", "fleet", "telemetry", "plots", "alarms", "commanding", "packets", "databases", "archive"} {
		router.Mount("GET /"+page, api.Public, http.HandlerFunc(web.ServePage))
	}
	c.live.Routes(router)
	c.displays.Routes(router)
	c.desk.Routes(router)
	c.routeRemote(router)
}
