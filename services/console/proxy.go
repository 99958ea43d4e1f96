package console

import (
	"log/slog"
	"net/http"
	"net/http/httputil"

	"github.com/perigee-ground/perigee/internal/api"
)

// resources lists the paths under /api/v1 that each service answers, with all below them.
var resources = map[string][]string{
	"catalog":         {"spacecraft", "databases"},
	"frontend-ingest": {"links", "spacecraft/{spacecraft}/uploads"},
	"commanding": {
		"spacecraft/{spacecraft}/commands", "spacecraft/{spacecraft}/command-definitions", "spacecraft/{spacecraft}/queue",
		"uplinks", "spacecraft/{spacecraft}/command-files", "spacecraft/{spacecraft}/transfers",
	},
	"decom":  {"spacecraft/{spacecraft}/settings"},
	"limits": {"alarms", "spacecraft/{spacecraft}/values", "spacecraft/{spacecraft}/alarms", "spacecraft/{spacecraft}/limits"},
	"archive": {
		"spacecraft/{spacecraft}/files", "spacecraft/{spacecraft}/products", "spacecraft/{spacecraft}/contacts",
		"spacecraft/{spacecraft}/replays", "spacecraft/{spacecraft}/reprocessing",
		"spacecraft/{spacecraft}/samples", "spacecraft/{spacecraft}/packets", "spacecraft/{spacecraft}/clock-points", "spacecraft/{spacecraft}/streams", "spacecraft/{spacecraft}/command-history",
		"spacecraft/{spacecraft}/plot", "spacecraft/{spacecraft}/gaps",
		"spacecraft/{spacecraft}/alarm-history", "spacecraft/{spacecraft}/events", "spacecraft/{spacecraft}/frames",
	},
}

func (c *console) routeRemote(router *api.Router) {
	for name, target := range c.remote {
		proxy := &httputil.ReverseProxy{
			Rewrite: func(r *httputil.ProxyRequest) {
				r.SetURL(target)
				r.Out.Host = r.In.Host // each service checks Host and Origin for itself
				if router.HasSignIn() {
					r.Out.Header.Set(api.SignInHeader, "required")
				}
			},
			ModifyResponse: api.DropSecurityHeaders,
			ErrorLog:       slog.NewLogLogger(c.env.Log.Handler(), slog.LevelWarn),
			ErrorHandler: func(w http.ResponseWriter, _ *http.Request, err error) {
				api.WriteError(w, api.Errorf(http.StatusBadGateway, "%s does not answer: %v", name, err))
			},
		}
		for _, resource := range resources[name] {
			router.Mount("/api/v1/"+resource, api.Public, proxy)
			router.Mount("/api/v1/"+resource+"/", api.Public, proxy)
		}
	}
}
