package main

import (
	"bytes"
	"flag"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/redis/go-redis/v9"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/openapi"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/services/console"
)

const openAPIFile = "../../services/console/openapi.json"

var renewOpenAPI = flag.Bool("renew-openapi", false, "write "+openAPIFile)

// routesByService builds every service, and runs none.
func routesByService(t *testing.T, env service.Env) map[string][]api.Route {
	t.Helper()
	mission, err := config.LoadMission("../../examples/trivialsat/mission.yaml")
	if err != nil {
		t.Fatal(err)
	}
	p := &process{mission: mission, host: &service.Host{}, redisClient: redis.NewClient(&redis.Options{Addr: "127.0.0.1:0"})}
	defer p.redisClient.Close()
	p.data = t.TempDir()
	routes := map[string][]api.Route{}
	for _, m := range allModules() {
		s, err := m.build(p, env)
		if err != nil {
			t.Fatalf("%s: %v", m.name, err)
		}
		router := api.NewRouter(env.Log, env.Meter)
		s.Routes(router)
		routes[m.name] = router.Routes()
	}
	return routes
}

func TestOpenAPIFileIsValidAndCurrent(t *testing.T) {
	want, err := openapi.Write("../..", routesByService(t, servicetest.NewEnv(t)))
	if err != nil {
		t.Fatal(err)
	}
	document, err := openapi3.NewLoader().LoadFromData(want)
	if err == nil {
		err = document.Validate(t.Context())
	}
	if err == nil && *renewOpenAPI {
		err = os.WriteFile(openAPIFile, want, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(openAPIFile); err != nil || !bytes.Equal(got, want) {
		t.Errorf(`%s does not match the routes and their types; run "make openapi"`, openAPIFile)
	}
}

// Each stand-in sends its name and keeps the answer open, as a stream does.
func TestOpenAPIRoutesAllPassThroughTheConsole(t *testing.T) {
	env := servicetest.NewEnv(t)
	routes := routesByService(t, env)
	delete(routes, "console")
	remote := map[string]string{}
	for name := range routes {
		standIn := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.WriteString(w, name+" "+r.Host+" "+r.Header.Get("Authorization")+" "+r.URL.RawQuery)
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		}))
		t.Cleanup(standIn.Close)
		remote[name] = standIn.URL
	}
	front, err := console.New(console.Config{Remote: remote}, env)
	if err != nil {
		t.Fatal(err)
	}
	address, _ := servicetest.Start(t, env, front)
	wildcard, client := regexp.MustCompile(`\{\w+\}`), &http.Client{Timeout: 10 * time.Second}
	for name, list := range routes {
		for _, route := range list {
			method, path, _ := strings.Cut(route.Pattern, " ")
			request, _ := http.NewRequestWithContext(t.Context(), method, address+wildcard.ReplaceAllString(path, "x")+"?a=b", nil)
			request.Header.Set("Authorization", "Bearer t")
			response, err := client.Do(request)
			if err != nil {
				t.Fatalf("%s: %v", route.Pattern, err)
			}
			got := make([]byte, 200)
			n, _ := response.Body.Read(got)
			response.Body.Close()
			if want := name + " " + request.Host + " Bearer t a=b"; string(got[:n]) != want {
				t.Errorf("%s gave %q, not %q; is it in services/console/proxy.go?", route.Pattern, got[:n], want)
			}
		}
	}
}
