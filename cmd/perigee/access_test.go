package main

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/testkit"
)

const (
	alpha     = "/api/v1/spacecraft/alpha"
	allEvents = "/api/v1/topics/events/records?from=start&follow=false"
)

func TestAccess(t *testing.T) {
	c := startCluster(t)
	tokens := map[string]string{"other-admin": c.firstToken("Other-Admin", "admin")}
	for user, role := range callers {
		if role > 0 {
			tokens[user] = c.firstToken(user, role.String())
		}
	}
	t.Run("every route with every role", func(t *testing.T) { c.checkEveryRoute(t, tokens) })
	t.Run("two people", func(t *testing.T) { c.checkTwoPeople(t, tokens) })
	t.Run("missions are apart", func(t *testing.T) { c.checkMissionsApart(t, tokens) })
	t.Run("tokens", func(t *testing.T) { c.checkTokens(t, tokens) })
	t.Run("sign-in", c.checkSignIn)
	t.Run("an edit of the grants ends a stream", func(t *testing.T) {
		stream := open(t, tokens["viewer"], http.MethodGet, c.front+"/api/v1/topics/events/records", "")
		defer stream.Body.Close()
		edited := strings.Replace(string(testkit.ReadFile(t, c.access)), "users: viewer", "users: successor", 1)
		if err := os.WriteFile(c.access, []byte(edited), 0o600); err != nil {
			t.Fatal(err)
		}
		awaitBreak(t, stream)
		c.call(t, http.StatusForbidden, tokens["viewer"], http.MethodGet, "/api/v1/status", "")
	})
	t.Run("no secret is kept", func(t *testing.T) {
		kept := c.log.String() + c.call(t, http.StatusOK, tokens["monitor"], http.MethodGet, allEvents, "") +
			c.call(t, http.StatusOK, tokens["admin"], http.MethodGet, tokensPath, "")
		if regexp.MustCompile(`perigee_[A-Z2-7]{52}`).MatchString(kept) || strings.Contains(kept, c.provider.ClientSecret) {
			t.Errorf("there is a secret in:\n%s", kept)
		}
	})
}

// awaitBreak insists that the server breaks a stream off, so that no part passes for the whole.
func awaitBreak(t *testing.T, stream *http.Response) {
	t.Helper()
	if _, err := io.Copy(io.Discard, stream.Body); err == nil || stream.StatusCode != http.StatusOK || stream.Request.Context().Err() != nil {
		t.Errorf("the stream had status %d, and ended with %v", stream.StatusCode, err)
	}
}

func (c *cluster) checkTwoPeople(t *testing.T, tokens map[string]string) {
	c.call(t, http.StatusOK, tokens["commander"], http.MethodPost, alpha+"/queue/hold", `{}`)
	sent := c.call(t, http.StatusOK, tokens["commander"], http.MethodPost, alpha+"/commands", `{"author": "admin", "key": "1", "command": "OPEN_VENT"}`)
	approve := alpha + "/commands/" + parsed[api.Submitted](sent).Commands[0].ID + "/approve"
	second := parsed[api.Token](c.call(t, http.StatusOK, tokens["commander"], http.MethodPost, tokensPath, `{"name": "second", "role": "commander"}`))
	for _, own := range []string{tokens["commander"], second.Secret} {
		c.call(t, http.StatusForbidden, own, http.MethodPost, approve, `{"author": "somebody else"}`)
	}
	c.call(t, http.StatusOK, tokens["admin"], http.MethodPost, approve, `{}`)
	c.call(t, http.StatusOK, tokens["operator"], http.MethodPost, alpha+"/uploads?as=packets&author=admin", "\x00\x63\xc0\x00\x00\x00\x00")
	for kind, author := range map[string]string{
		"command.queued": "commander", "command.approved": "admin", "queue.held": "commander", "file.uploaded": "operator", "token.created": "commander",
	} {
		logged := regexp.MustCompile(`"author":"` + author + `".*"kind":"` + kind + `"`)
		testkit.Eventually(t, func() error {
			if events := c.call(t, http.StatusOK, tokens["viewer"], http.MethodGet, allEvents, ""); !logged.MatchString(events) {
				return api.Errorf(0, "no %s by %s in:\n%s", kind, author, events)
			}
			return nil
		})
	}
}

func (c *cluster) checkMissionsApart(t *testing.T, tokens map[string]string) {
	for _, path := range []string{
		"/api/v1/spacecraft", "/api/v1/links", "/api/v1/uplinks", "/api/v1/alarms", tokensPath, allEvents,
		"/api/v1/topics/commands/records?from=start&follow=false",
	} {
		if own := c.call(t, http.StatusOK, tokens["admin"], http.MethodGet, path, ""); !strings.Contains(own, "alpha") {
			t.Errorf("%s hides alpha from its admin: %s", path, own)
		}
		if other := c.call(t, http.StatusOK, tokens["other-admin"], http.MethodGet, path, ""); strings.Contains(other, "alpha") {
			t.Errorf("%s shows alpha to another mission: %s", path, other)
		}
	}
	c.call(t, http.StatusForbidden, tokens["other-admin"], http.MethodGet, "/api/v1/topics/catalog/records", "")
	c.call(t, http.StatusForbidden, tokens["other-admin"], http.MethodGet, "/api/v1/spacecraft/absent/values", "")
	c.call(t, http.StatusNotFound, tokens["monitor"], http.MethodGet, "/api/v1/topics/access/records", "")
	for user, want := range map[string]string{"monitor": c.kafka, "other-admin": ""} {
		if status := parsed[api.Status](c.call(t, http.StatusOK, tokens[user], http.MethodGet, "/api/v1/status", "")); status.Kafka != want {
			t.Errorf("%s is told that Kafka is at %q", user, status.Kafka)
		}
	}
}

func (c *cluster) checkTokens(t *testing.T, tokens map[string]string) {
	t.Setenv("PERIGEE_URL", c.front)
	t.Setenv("PERIGEE_TOKEN", tokens["operator"])
	for _, more := range [][]string{{"--role", "commander"}, {"-s", "beta"}, {"-s", "*"}} {
		if got := perigee(t, "", append([]string{"token", "create", "greedy"}, more...)...); got.status != exitFailed {
			t.Errorf("%v: %+v", more, got)
		}
	}
	weak := strings.TrimSpace(perigee(t, "", "token", "create", "report").stdout)
	c.call(t, http.StatusForbidden, weak, http.MethodPost, alpha+"/settings", "")
	listed := parsed[api.TokenList](c.call(t, http.StatusOK, weak, http.MethodGet, tokensPath, "")).Tokens
	if len(listed) != 1 || !strings.Contains(perigee(t, "", "token", "list").stdout, listed[0].ID) {
		t.Fatalf("a viewer token manages %+v", listed)
	}
	for _, user := range []string{"commander", "other-admin"} {
		c.call(t, http.StatusNotFound, tokens[user], http.MethodPost, tokensPath+"/"+listed[0].ID+"/revoke", "")
	}
	stream := open(t, weak, http.MethodGet, c.front+alpha+"/live?parameter=BUS_VOLTAGE", "")
	defer stream.Body.Close()
	if got := perigee(t, "", "token", "revoke", listed[0].ID); got.status != 0 {
		t.Fatalf("%+v", got)
	}
	awaitBreak(t, stream)
	for service, address := range c.urls {
		testkit.Eventually(t, func() error {
			response := open(t, weak, http.MethodGet, address+"/metrics", "")
			if response.Body.Close(); response.StatusCode != http.StatusUnauthorized {
				return api.Errorf(0, "%s answers a revoked token with %s", service, response.Status)
			}
			return nil
		})
	}
	brief := parsed[api.Token](c.call(t, http.StatusOK, tokens["viewer"], http.MethodPost, tokensPath, `{"name": "brief", "expires_in": "1ns"}`))
	c.call(t, http.StatusUnauthorized, brief.Secret, http.MethodGet, "/api/v1/status", "")
}

// signIn goes through the provider as a browser does, with one part of the way there or back changed.
func (c *cluster) signIn(user *mockoidc.MockUser, changed, returnTo string) (secret, landing string) {
	c.provider.QueueUser(user)
	browser := &http.Client{Jar: must(cookiejar.New(nil)), CheckRedirect: func(r *http.Request, _ []*http.Request) error {
		if query := r.URL.Query(); query.Has(changed) {
			query.Set(changed, strings.Repeat("A", 43))
			r.URL.RawQuery = query.Encode()
		}
		for _, cookie := range r.Response.Cookies() {
			if strings.Contains(cookie.Name, "session") && cookie.HttpOnly && cookie.SameSite == http.SameSiteStrictMode {
				secret = cookie.Value
			}
		}
		return nil
	}}
	response := must(browser.Get(c.front + "/auth/sign-in?return=" + url.QueryEscape(returnTo))) //nolint:bodyclose // closed below; must hides it from the linter
	defer response.Body.Close()
	return secret, strings.TrimPrefix(response.Request.URL.String(), c.front)
}

func (c *cluster) checkSignIn(t *testing.T) {
	member := &mockoidc.MockUser{Subject: "1", Email: "Flight-Director@example.org", EmailVerified: true, Groups: []string{"flight-team"}}
	for changed, reason := range map[string]string{"state": "attempt", "nonce": "refused", "code_challenge": "refused", "code": "refused"} {
		if secret, landing := c.signIn(member, changed, "/"); secret != "" || landing != "/?sign_in_failed="+reason {
			t.Errorf("with another %s: a session of %d bytes, at %s", changed, len(secret), landing)
		}
	}
	if secret, landing := c.signIn(&mockoidc.MockUser{Subject: "2", Email: "visitor@example.org", EmailVerified: true}, "", "/"); secret != "" || !strings.HasSuffix(landing, "no-role") {
		t.Errorf("a user with no role lands at %s", landing)
	}
	if _, landing := c.signIn(member, "", "//"+c.provider.Server.Addr); landing != "/" {
		t.Errorf("a return to another site lands at %s", landing)
	}
	secret, landing := c.signIn(member, "", "/plots?parameter=A")
	session := parsed[api.Session](c.call(t, http.StatusOK, secret, http.MethodGet, "/api/v1/session", ""))
	if landing != "/plots?parameter=A" || session.User != "flight-director@example.org" || len(session.Roles) != 1 || session.Roles["alpha"] != api.Commander {
		t.Errorf("%+v at %s", session, landing)
	}
	// Another service takes the cookie too.
	request := must(http.NewRequestWithContext(t.Context(), http.MethodGet, c.urls["commanding"]+alpha+"/queue", nil))
	request.AddCookie(&http.Cookie{Name: "perigee-session-" + must(url.Parse(c.front)).Port(), Value: secret})
	response := must(http.DefaultClient.Do(request)) //nolint:bodyclose // closed below; must hides it from the linter
	if response.Body.Close(); response.StatusCode != http.StatusOK {
		t.Errorf("commanding answers the cookie with %s", response.Status)
	}
	c.call(t, http.StatusOK, secret, http.MethodPost, "/auth/sign-out", "")
	c.call(t, http.StatusUnauthorized, secret, http.MethodGet, "/api/v1/status", "")
}

func TestAccessWithNoSignInIsLoopbackOnly(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		got := perigee(t, "", "demo", "--duration", "1ms", "--listen", address)
		if got.status != exitUsage || !strings.Contains(got.stderr, "loopback only") {
			t.Errorf("%s: %+v", address, got)
		}
	}
}
