package api

import (
	"context"
	"fmt"
	"net/http"
	"reflect"
)

// Gate finds out who sent a request.
type Gate interface {
	// Admit returns the request's context with its Caller. The context ends when the
	// credential does. Release must be called after the request, unless there is an error.
	Admit(*http.Request) (ctx context.Context, release func(), err error)
}

// noSignIn is the gate of a process that only this machine can reach.
type noSignIn struct{}

var localCaller = Caller{Roles: Roles{EverySpacecraft: Admin}}

func (noSignIn) Admit(r *http.Request) (context.Context, func(), error) {
	return WithCaller(r.Context(), localCaller), func() {}, nil
}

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
		ctx, release, err := r.gate.Admit(req)
		if err == nil {
			defer release()
			err = authorize(CallerOf(ctx), req.PathValue("spacecraft"), role)
		}
		if err != nil {
			WriteError(w, err)
			return
		}
		handler.ServeHTTP(w, req.WithContext(ctx))
	})
}

func authorize(caller Caller, spacecraft string, role Role) error {
	if spacecraft != "" {
		return caller.Need(spacecraft, role)
	}
	if caller.Roles.Best() < role {
		return Errorf(http.StatusForbidden, "this needs the role %s on a spacecraft, which %s does not have", role, caller.User)
	}
	return nil
}
