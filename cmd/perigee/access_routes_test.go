package main

import (
	"maps"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
)

// routeRoles is the policy, written apart from the routes. "~" stands for /api/v1/spacecraft/{spacecraft}.
var routeRoles = map[api.Role][]string{
	api.Public: {
		"GET /healthz", "GET /readyz", "GET /api/v1/session", "GET /api/v1/openapi.json",
		"GET /auth/sign-in", "GET /auth/callback", "POST /auth/token", "POST /auth/sign-out",
		"GET /assets/{file}", "GET /{$}", "GET /fleet", "GET /telemetry", "GET /plots", "GET /alarms",
		"GET /commanding", "GET /packets", "GET /databases", "GET /archive",
	},
	api.Viewer: {
		"GET /metrics", "GET /api/v1/status", "GET /api/v1/links", "GET /api/v1/spacecraft", "GET /api/v1/topics/{topic}/records",
		"GET /api/v1/uplinks", "GET /api/v1/alarms", "GET /api/v1/tracing",
		"GET /api/v1/tokens", "POST /api/v1/tokens", "POST /api/v1/tokens/{id}/revoke",
		"GET /api/v1/databases/{version}", "GET /api/v1/databases/{version}/fields", "GET /api/v1/databases/{version}/files/{index}",
		"GET /api/v1/databases/{version}/containers", "GET /api/v1/databases/{version}/definitions", "GET /api/v1/databases/{version}/diff/{other}",
		"GET ~/databases", "GET ~/values", "GET ~/alarms", "GET ~/limits", "GET ~/live", "POST ~/live",
		"GET ~/parameters", "GET ~/parameters/{name}", "GET ~/displays", "GET ~/displays/{id}",
		"GET ~/commands", "GET ~/commands/{id}", "GET ~/queue", "GET ~/command-definitions", "GET ~/command-history",
		"GET ~/samples", "POST ~/samples", "GET ~/packets", "GET ~/packets/{id}", "GET ~/plot", "GET ~/gaps", "GET ~/frames",
		"GET ~/clock-points", "GET ~/alarm-history", "GET ~/events", "GET ~/streams/{stream}",
		"GET ~/packets/index", "GET ~/packets/{id}/explanation", "GET ~/limits/bands",
		"GET ~/files", "GET ~/files/{id}", "GET ~/files/{id}/content", "GET ~/replays", "GET ~/reprocessing", "GET ~/reprocessing/{id}",
		"GET ~/contacts", "GET ~/products", "GET ~/products/{set}", "GET ~/products/{set}/{file}",
	},
	api.Operator: {
		"POST ~/alarms/acknowledge", "POST ~/alarms/shelve", "POST ~/alarms/unshelve", "POST ~/alarms/clear",
		"POST ~/limits/set", "POST ~/limits/reset", "POST ~/limits/suspend", "POST ~/settings", "POST ~/uploads",
		"POST ~/displays", "POST ~/displays/{id}", "POST ~/displays/{id}/delete", "POST ~/replays", "POST ~/replays/{id}", "POST ~/products",
	},
	api.Commander: {
		"POST ~/commands", "POST ~/commands/{id}/{action}", "POST ~/queue/{action}", "POST ~/command-files", "POST ~/transfers",
	},
	api.Admin: {
		"POST ~/databases", "POST ~/databases/checks", "POST ~/clocks", "POST ~/activations", "POST ~/rollbacks",
		"POST ~/reprocessing", "POST ~/reprocessing/{id}/stop",
	},
}

// callers gives each user's role on the spacecraft alpha.
var callers = map[string]api.Role{
	"nobody": 0, "other-admin": 0, "viewer": api.Viewer, "monitor": api.Viewer, "operator": api.Operator, "commander": api.Commander, "admin": api.Admin,
}

// refusal returns the status with which a user must be turned away, or 0.
func refusal(pattern string, needed api.Role, user string) int {
	switch {
	case user == "nobody" && (needed != api.Public || pattern == "POST /auth/token"):
		return http.StatusUnauthorized
	case pattern == "GET /metrics" && user != "monitor", strings.Contains(pattern, "{spacecraft}") && callers[user] < needed:
		return http.StatusForbidden
	case strings.Contains(pattern, "{version}") && user == "other-admin":
		return http.StatusNotFound
	default:
		return 0
	}
}

func (c *cluster) checkEveryRoute(t *testing.T, tokens map[string]string) {
	table := map[string]api.Role{}
	for role, patterns := range routeRoles {
		for _, pattern := range patterns {
			table[strings.Replace(pattern, "~", "/api/v1/spacecraft/{spacecraft}", 1)] = role
		}
	}
	version := parsed[api.VersionList](c.call(t, http.StatusOK, tokens["admin"], http.MethodGet, "/api/v1/spacecraft/alpha/databases", "")).Active
	known := strings.NewReplacer("{spacecraft}", "alpha", "{version}", version, "{other}", version, "{topic}", "events", "{$}", "")
	others, unseen := regexp.MustCompile(`\{\w+\}`), maps.Clone(table)
	for service, routes := range c.routes {
		for _, route := range routes {
			method, path, isOwn := strings.Cut(route.Pattern, " ")
			if !isOwn && service == "console" {
				continue // its proxy, through which the others' routes are tried below
			}
			needed, listed := table[route.Pattern]
			if delete(unseen, route.Pattern); !listed {
				t.Errorf("%s's route %q is not in routeRoles", service, route.Pattern)
				continue
			}
			path = others.ReplaceAllString(known.Replace(path), "0")
			for user := range callers {
				for _, address := range []string{c.urls[service], c.front} {
					// No body is a good one, so nothing changes.
					response := open(t, tokens[user], method, address+path, "")
					got, want := response.StatusCode, refusal(route.Pattern, needed, user)
					response.Body.Close()
					turnedAway := got == http.StatusUnauthorized || got == http.StatusForbidden
					unserved := got == http.StatusBadGateway || got == http.StatusMethodNotAllowed || got == http.StatusTooManyRequests
					if want != 0 && got != want || want == 0 && (turnedAway || unserved) {
						t.Errorf("%s at %s for %s: %d, where the refusal should be %d", route.Pattern, address, user, got, want)
					}
				}
			}
		}
	}
	for pattern := range unseen {
		t.Errorf("no service has the route %q", pattern)
	}
}
