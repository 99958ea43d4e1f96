package auth

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const sessionCookie = "session"

func (g *Gate) secure() bool { return strings.HasPrefix(g.access.Address, "https:") }

// cookieName has the port, since browsers share a host's cookies among its ports.
// The prefix __Host- keeps a neighbouring site from setting the cookie.
func (g *Gate) cookieName(purpose string) string {
	name := "perigee-" + purpose
	if address, err := url.Parse(g.access.Address); err == nil && address.Port() != "" {
		name += "-" + address.Port()
	}
	if g.secure() {
		name = "__Host-" + name
	}
	return name
}

// setCookie removes the cookie if its life is negative.
func (g *Gate) setCookie(w http.ResponseWriter, purpose, value string, life time.Duration, sameSite http.SameSite) {
	http.SetCookie(w, &http.Cookie{
		Name: g.cookieName(purpose), Value: value, Path: "/", MaxAge: int(life / time.Second), HttpOnly: true, Secure: g.secure(), SameSite: sameSite,
	})
}

func (g *Gate) session(_ context.Context, caller api.Caller) (api.Session, error) {
	session := api.Session{SignIn: g != nil, User: caller.User, Roles: caller.Roles}
	if session.Roles == nil {
		session.Roles = api.Roles{}
	}
	if g == nil {
		return session, nil
	}
	if g.access.OIDC != nil {
		session.SignInURL = g.access.Address + signInPath
	}
	if c := g.known(caller.Credential); c != nil {
		session.Expires = tai.FromUTC(c.Expires)
	}
	return session, nil
}

// signInByToken lets a browser use a token, where there is no provider or while it is down.
func (g *Gate) signInByToken(w http.ResponseWriter, r *http.Request) error {
	secret := g.secretOf(r)
	c, err := g.find(r, secret)
	if err != nil {
		return err
	}
	g.mu.Lock()
	valid := c.valid()
	g.mu.Unlock()
	if !valid {
		return errBadCredential
	}
	g.setCookie(w, sessionCookie, secret, g.access.Session, http.SameSiteStrictMode)
	return done(w)
}

// signOut ends a session everywhere. A token is only forgotten by the browser.
func (g *Gate) signOut(w http.ResponseWriter, r *http.Request) error {
	if secret := g.secretOf(r); secret != "" {
		c, err := g.find(r, secret)
		if err != nil {
			return err
		}
		g.mu.Lock()
		open := c.valid() && !c.isToken()
		g.mu.Unlock()
		if open {
			if err := g.write(r.Context(), entry{Revoke: c.Hash}); err != nil {
				return err
			}
			g.env.Log.Info("signed out", "user", c.User)
		}
	}
	g.setCookie(w, sessionCookie, "", -time.Second, http.SameSiteStrictMode)
	return done(w)
}

func done(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(struct{}{})
}
