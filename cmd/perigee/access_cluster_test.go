package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"
	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/embedded"
	"github.com/perigee-ground/perigee/internal/testkit"
)

const (
	// The two missions have different decoding settings, so that neither has the other's version.
	twoMissions = `spacecraft:
  - {name: alpha, database: %[1]q, time: VEHICLE_TIME, commanding: {second_person: true}, uplink: {preset: wise, tcp_server: "127.0.0.1:0"},
     links: [{name: alpha-down, tcp_server: "127.0.0.1:0"}]}
  - {name: beta, database: %[1]q}
`
	accessFile = `address: %s
oidc: {issuer: %q, client_id: %q, client_secret_file: %q}
grants:
  - {role: viewer, spacecraft: alpha, users: viewer}
  - {role: operator, spacecraft: alpha, users: operator}
  - {role: commander, spacecraft: alpha, users: commander, groups: flight-team}
  - {role: admin, spacecraft: alpha, users: admin}
  - {role: admin, spacecraft: beta, users: other-admin}
  - {role: viewer, spacecraft: "*", users: monitor}
`
)

// cluster is every service as a process of its own, with sign-in.
type cluster struct {
	t *testing.T
	// front is the public address, and urls has each service's own.
	front         string
	urls          map[string]string
	routes        map[string][]api.Route
	kafka, access string
	provider      *mockoidc.MockOIDC
	log           *sharedLog
}

type sharedLog struct {
	sync.Mutex
	text strings.Builder
}

func (l *sharedLog) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

func (l *sharedLog) String() string {
	l.Lock()
	defer l.Unlock()
	return l.text.String()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startCluster(t *testing.T) *cluster {
	t.Helper()
	c := &cluster{t: t, urls: map[string]string{}, routes: map[string][]api.Route{}, provider: must(mockoidc.Run()), log: &sharedLog{}}
	t.Cleanup(func() { _ = c.provider.Shutdown() })
	kafka, redis := must(embedded.StartKafka(t.TempDir())), must(embedded.StartRedisOn(0))
	t.Cleanup(func() { redis.Close(); _ = kafka.Close() })
	// It stands for an ingress, whose address is known before the console's.
	ingress := httptest.NewUnstartedServer(nil)
	t.Cleanup(ingress.Close)
	c.front, c.kafka = "http://"+ingress.Listener.Addr().String(), kafka.Addr()
	secretFile := testkit.WriteFile(t, "secret", c.provider.ClientSecret+"\r\n")
	c.access = testkit.WriteFile(t, "access.yaml", fmt.Sprintf(accessFile, c.front, c.provider.Issuer(), c.provider.ClientID, secretFile))
	// With no predecessor, the hazardous OPEN_VENT can be queued with no spacecraft to send to.
	db := testkit.WriteFile(t, "wise.xml", strings.ReplaceAll(string(testkit.ReadFile(t, "../../examples/wise/wise.xml")),
		`<AncillaryData name="perigee.predecessor">ARM_PYRO</AncillaryData>`, ""))
	mission := must(config.LoadMission(testkit.WriteFile(t, "mission.yaml", fmt.Sprintf(twoMissions, db))))

	for _, m := range allModules() { // the console is last
		p := &process{serverOptions: defaultServerOptions(), mission: mission, busConfig: kafka.BusConfig()}
		p.listen, p.data, p.access, p.kafka, p.redis = anyLoopbackPort, t.TempDir(), c.access, []string{c.kafka}, redis.Addr()
		if m.name == "console" {
			p.routes = c.urls
		}
		c.urls[m.name] = c.run(p, m)
		c.routes[m.name] = p.router.Routes()
	}
	ingress.Config.Handler = httputil.NewSingleHostReverseProxy(must(url.Parse(c.urls["console"])))
	ingress.Start()
	return c
}

func (c *cluster) run(p *process, m module) string {
	ctx, stop := context.WithCancel(context.Background())
	cmd, ready, ended := &cobra.Command{}, make(chan string, 1), make(chan error, 1)
	cmd.SetContext(ctx)
	cmd.SetErr(c.log)
	go func() {
		defer close(ended)
		ended <- p.run(cmd, []module{m}, func(_ context.Context, url string) error { ready <- url; return nil })
	}()
	c.t.Cleanup(func() { stop(); <-ended }) //nolint:errcheck // only its end is awaited
	select {
	case url := <-ready:
		return url
	case err := <-ended:
		c.t.Fatalf("%s: %v", m.name, err)
	case <-time.After(time.Minute):
		c.t.Fatalf("%s is not ready:\n%s", m.name, c.log)
	}
	return ""
}

// firstToken makes a token in the way that needs no other.
func (c *cluster) firstToken(user, role string) string {
	c.t.Helper()
	got := perigee(c.t, "", "token", "create", "first", "--user", user, "--role", role, "--access", c.access, "--kafka", c.kafka)
	if got.status != 0 {
		c.t.Fatalf("%+v", got)
	}
	return strings.TrimSpace(got.stdout)
}

// open follows no redirect. The caller closes the body.
func open(t *testing.T, token, method, address, body string) *http.Response {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	request := must(http.NewRequestWithContext(ctx, method, address, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		t.Fatalf("%s %s: %v", method, address, err)
	}
	return response
}

// call asks at the public address, insists on a status, and returns the body.
func (c *cluster) call(t *testing.T, want int, token, method, path, body string) string {
	t.Helper()
	response := open(t, token, method, c.front+path, body)
	defer response.Body.Close()
	text := string(must(io.ReadAll(response.Body)))
	if response.StatusCode != want {
		t.Fatalf("%s %s: %d, not %d: %s", method, path, response.StatusCode, want, text)
	}
	return text
}

func parsed[T any](text string) (value T) {
	err := json.Unmarshal([]byte(text), &value)
	return must(value, err)
}
