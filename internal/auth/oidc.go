package auth

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
)

const (
	providerTimeout = 10 * time.Second
	// attemptLife is how long a person may take at the provider.
	attemptLife = 10 * time.Minute
	// attemptCookie holds the state, the nonce and the PKCE verifier, so that any replica can finish a sign-in.
	attemptCookie = "sign-in"
	maxReturn     = 2000
)

// The reasons that the sign-in screen knows. It shows no text that a link supplies.
const (
	failedProvider = "provider"
	failedAttempt  = "attempt"
	failedRefused  = "refused"
	failedNoRole   = "no-role"
	failedKafka    = "unavailable"
)

// provider signs people in by the authorization code flow, with PKCE (RFC 7636).
type provider struct {
	*config.OIDC
	gate       *Gate
	secret     string
	http       *http.Client
	discovered atomic.Pointer[oidc.Provider]
}

func newProvider(g *Gate) (*provider, error) {
	p := &provider{OIDC: g.access.OIDC, gate: g, secret: os.Getenv("PERIGEE_OIDC_CLIENT_SECRET"), http: &http.Client{Timeout: providerTimeout}}
	if p.ClientSecretFile != "" {
		text, err := os.ReadFile(p.ClientSecretFile)
		if err != nil {
			return nil, fmt.Errorf("%s: client_secret_file: %w", g.path, err)
		}
		p.secret = strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
	}
	return p, nil
}

// discover waits for the first sign-in, so that Perigee starts while the provider is down.
func (p *provider) discover(ctx context.Context) (found *oidc.Provider, client *oauth2.Config, err error) {
	if found = p.discovered.Load(); found == nil {
		if found, err = oidc.NewProvider(oidc.ClientContext(ctx, p.http), p.Issuer); err != nil {
			return nil, nil, err
		}
		p.discovered.Store(found)
	}
	scopes := p.Scopes
	if len(scopes) == 0 {
		var offered struct {
			Scopes []string `json:"scopes_supported"`
		}
		if scopes = []string{"email", "profile"}; found.Claims(&offered) == nil && slices.Contains(offered.Scopes, "groups") {
			scopes = append(scopes, "groups")
		}
	}
	if !slices.Contains(scopes, oidc.ScopeOpenID) {
		scopes = append([]string{oidc.ScopeOpenID}, scopes...)
	}
	return found, &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.secret, Endpoint: found.Endpoint(), RedirectURL: p.gate.access.Address + callbackPath, Scopes: scopes,
	}, nil
}

func (p *provider) begin(w http.ResponseWriter, r *http.Request) error {
	if err := p.gate.strangers.Take(api.Peer(r)); err != nil {
		return err
	}
	_, client, err := p.discover(r.Context())
	if err != nil {
		return p.fail(w, r, failedProvider, err)
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	attempt := url.Values{"state": {state}, "nonce": {nonce}, "verifier": {verifier}, "return": {returnPath(r.URL.Query().Get("return"))}}
	// Lax, since the browser comes back from the provider's site.
	p.gate.setCookie(w, attemptCookie, attempt.Encode(), attemptLife, http.SameSiteLaxMode)
	// On a shared desk, the provider's memory of the last person must not sign in the next.
	again := oauth2.SetAuthURLParam("prompt", "login")
	http.Redirect(w, r, client.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier), again), http.StatusSeeOther)
	return nil
}

var pagePath = regexp.MustCompile(`^/[a-z]*(\?[!-~]*)?$`)

// returnPath allows only a page of the console.
func returnPath(path string) string {
	if len(url.QueryEscape(path)) > maxReturn || !pagePath.MatchString(path) {
		return "/"
	}
	return path
}

func (p *provider) finish(w http.ResponseWriter, r *http.Request) error {
	g, query := p.gate, r.URL.Query()
	if err := g.strangers.Take(api.Peer(r)); err != nil {
		return err
	}
	var attempt url.Values
	if cookie, err := r.Cookie(g.cookieName(attemptCookie)); err == nil {
		attempt, _ = url.ParseQuery(cookie.Value) // what is missing fails below
	}
	if state := attempt.Get("state"); state == "" || state != query.Get("state") {
		return p.fail(w, r, failedAttempt, errors.New("this browser did not start the sign-in, or took too long"))
	}
	g.setCookie(w, attemptCookie, "", -time.Second, http.SameSiteLaxMode)
	if query.Has("error") {
		return p.fail(w, r, failedRefused, fmt.Errorf("the provider says %.80q", query.Get("error")))
	}
	user, groups, err := p.identify(r.Context(), query.Get("code"), attempt)
	if err != nil {
		return p.fail(w, r, failedRefused, err)
	}
	c := &credential{User: user, Groups: groups, Expires: time.Now().Add(g.access.Session).UTC()}
	g.mu.Lock()
	welcome, wasMember := len(granted(g.grants, user, groups)) > 0, len(g.groups[user]) > 0
	g.mu.Unlock()
	if !welcome {
		if c.Expires = time.Now().UTC(); wasMember {
			_, err = g.issue(r.Context(), c) // so that the user's tokens lose the groups too
		}
		return p.fail(w, r, failedNoRole, errors.Join(fmt.Errorf("no grant is for the user %q or the groups %q", user, groups), err))
	}
	secret, err := g.issue(r.Context(), c)
	if err != nil {
		return p.fail(w, r, failedKafka, err)
	}
	g.env.Log.Info("signed in", "user", user)
	g.setCookie(w, sessionCookie, secret, g.access.Session, http.SameSiteStrictMode)
	http.Redirect(w, r, returnPath(attempt.Get("return")), http.StatusSeeOther)
	return nil
}

func (p *provider) fail(w http.ResponseWriter, r *http.Request, reason string, cause error) error {
	p.gate.env.Log.Warn("a sign-in failed", "error", cause)
	http.Redirect(w, r, "/?sign_in_failed="+reason, http.StatusSeeOther)
	return nil
}

// identify trades a code for an ID token, and checks it (OpenID Connect Core, 3.1.3.7).
func (p *provider) identify(ctx context.Context, code string, attempt url.Values) (user string, groups []string, err error) {
	found, client, err := p.discover(ctx)
	if err != nil {
		return "", nil, err
	}
	ctx = oidc.ClientContext(ctx, p.http)
	tokens, err := client.Exchange(ctx, code, oauth2.VerifierOption(attempt.Get("verifier")))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// Its description may repeat the code or the client's secret.
		return "", nil, fmt.Errorf("the provider refused the code: %.80q", cmp.Or(refusal.ErrorCode, refusal.Response.Status))
	} else if err != nil {
		return "", nil, err
	}
	raw, _ := tokens.Extra("id_token").(string)
	token, err := found.Verifier(&oidc.Config{ClientID: p.ClientID}).Verify(ctx, raw)
	if err != nil {
		return "", nil, err
	}
	if token.Nonce == "" || token.Nonce != attempt.Get("nonce") {
		return "", nil, errors.New("the ID token is for another sign-in")
	}
	var said claims
	if err := token.Claims(&said); err != nil {
		return "", nil, err
	}
	// A provider may keep the scopes' claims for its UserInfo endpoint (5.4).
	if (said.at(p.NameClaim) == nil || said.at(p.GroupsClaim) == nil) && found.UserInfoEndpoint() != "" {
		info, err := found.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
		if err != nil || info.Subject != token.Subject || info.Claims(&said) != nil {
			p.gate.env.Log.Warn("the provider's UserInfo cannot be used, so only the ID token's claims count")
		}
	}
	user, err = said.user(p.NameClaim)
	return user, said.list(p.GroupsClaim), err
}
