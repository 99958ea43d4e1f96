package auth

import (
	"context"
	"net/http"

	"github.com/perigee-ground/perigee/internal/api"
)

const (
	signInPath   = "/auth/sign-in"
	callbackPath = "/auth/callback"
)

var errNoSignIn = api.Errorf(http.StatusConflict, "no sign-in is configured, so there are no sessions or tokens; start Perigee with --access")

// Desk is the console's part of access: where people sign in and out, and manage tokens.
type Desk struct {
	gate     *Gate
	provider *provider
}

// NewDesk takes a nil gate where no sign-in is configured.
func NewDesk(gate *Gate) (desk *Desk, err error) {
	desk = &Desk{gate: gate}
	if gate != nil && gate.access.OIDC != nil {
		desk.provider, err = newProvider(gate)
	}
	return desk, err
}

// Routes adds the same routes with or without sign-in.
func (d *Desk) Routes(router *api.Router) {
	g := d.gate
	api.Handle(router, "GET /api/v1/session", api.Public, router.Identify, g.session)
	api.Handle(router, "GET /api/v1/tokens", api.Viewer, api.NoRequest, ifConfigured(g, g.ListTokens))
	api.Handle(router, "POST /api/v1/tokens", api.Viewer, decodeTokenRequest, ifConfigured(g, g.CreateToken))
	api.Handle(router, "POST /api/v1/tokens/{id}/revoke", api.Viewer, api.PathValue("id"), ifConfigured(g, g.RevokeToken))
	router.Mount("GET "+signInPath, api.Public, handler(d.provider != nil, d.provider.begin))
	router.Mount("GET "+callbackPath, api.Public, handler(d.provider != nil, d.provider.finish))
	router.Mount("POST /auth/token", api.Public, handler(g != nil, g.signInByToken))
	router.Mount("POST /auth/sign-out", api.Public, handler(g != nil, g.signOut))
}

func decodeTokenRequest(r *http.Request) (api.TokenRequest, error) {
	change, err := api.DecodeChange[api.TokenRequest](r)
	return change.Body, err
}

func ifConfigured[Req, Resp any](g *Gate, serve func(context.Context, Req) (Resp, error)) func(context.Context, Req) (Resp, error) {
	if g != nil {
		return serve
	}
	return func(context.Context, Req) (none Resp, _ error) { return none, errNoSignIn }
}

func handler(configured bool, serve func(http.ResponseWriter, *http.Request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !configured {
			api.WriteError(w, api.Errorf(http.StatusConflict, "this way to sign in is not configured"))
		} else if err := serve(w, r); err != nil {
			api.WriteError(w, err)
		}
	})
}
