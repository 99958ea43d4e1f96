package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
)

// Gate finds out who sent a request.
type Gate interface {
	// Admit returns the request's context with its Caller. If the caller's roles end,
	// so does the context, with an *Error as its cause. Release must be called after
	// the request, unless there is an error.
	Admit(*http.Request) (ctx context.Context, release func(), err error)
	// Origin is the console's address, as browsers see it.
	Origin() string
}

// RequireSignIn puts a gate before the routes. With none, every caller is an
// admin, and the router answers only to loopback names. Call it before serving.
func (r *Router) RequireSignIn(gate Gate) { r.gate, r.origin = gate, gate.Origin() }

// HasSignIn says whether the router has a gate.
func (r *Router) HasSignIn() bool { return r.gate != nil }

// LimitRate replaces DefaultRequestRate. Call it before serving.
func (r *Router) LimitRate(perSecond int) { r.rate = NewRateLimit(perSecond) }

// Route is a pattern, and the role that it needs.
type Route struct {
	Pattern string
	Role    Role
	// Request and Response are the types of an endpoint. A plain handler has none.
	Request, Response reflect.Type
}

// Routes lists what has been added, in order.
func (r *Router) Routes() []Route { return r.routes }

// Mount adds a plain handler, for what is not an endpoint. The role is as for Handle.
func (r *Router) Mount(pattern string, role Role, handler http.Handler) {
	if role < Viewer || role > Public {
		panic(fmt.Sprintf("the route %s states no role", pattern))
	}
	r.routes = append(r.routes, Route{Pattern: pattern, Role: role})
	if role == Public {
		r.mux.Handle(pattern, handler)
		return
	}
	r.mux.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) {
		ctx, release, err := r.admit(req)
		if err == nil {
			defer release()
			err = r.authorize(CallerOf(ctx), req, role)
		}
		if err != nil {
			WriteError(w, err)
			return
		}
		handler.ServeHTTP(w, req.WithContext(ctx))
	})
}

// Identify is the decoder for a public route that tells a known caller more.
// It gives the zero Caller for a request with no good credential.
func (r *Router) Identify(req *http.Request) (Caller, error) {
	ctx, release, err := r.admit(req)
	if err == nil {
		defer release()
		return CallerOf(ctx), nil
	}
	if statusOf(err) == http.StatusUnauthorized {
		return Caller{}, nil
	}
	return Caller{}, err
}

var localCaller = Caller{Roles: Roles{EverySpacecraft: Admin}}

func (r *Router) admit(req *http.Request) (context.Context, func(), error) {
	if r.HasSignIn() {
		return r.gate.Admit(req)
	}
	return WithCaller(req.Context(), localCaller), func() {}, nil
}

func (r *Router) authorize(caller Caller, req *http.Request, role Role) error {
	// Each role's routes have a budget of their own, so that a flood of reads cannot hold up an inhibit.
	// A request that a route makes of its own router has been counted.
	if nested := CallerOf(req.Context()).Roles != nil; !nested {
		if err := r.rate.Take(caller.Credential + "/" + role.String()); err != nil {
			return err
		}
	}
	if spacecraft := req.PathValue("spacecraft"); spacecraft != "" {
		return caller.Need(spacecraft, role)
	}
	if caller.Roles.Best() < role {
		return Errorf(http.StatusForbidden, "this needs the role %s on a spacecraft, which %s does not have", role, caller.User)
	}
	return nil
}

// withdrawn returns the gate's reason, if it has ended a request.
func withdrawn(ctx context.Context) error {
	if cause, ok := errors.AsType[*Error](context.Cause(ctx)); ok {
		return cause
	}
	return nil
}
