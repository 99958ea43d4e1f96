package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
)

// Role is what a caller may do with a spacecraft. Each includes those before it.
type Role uint8

// The roles. The zero Role is none, and no route can be added with it.
const (
	Viewer    Role = iota + 1 // reads
	Operator                  // handles alarms, limits, displays, replays and recorded data
	Commander                 // uses the uplink
	Admin                     // changes databases and the archive, and manages others' tokens
	// Public marks a route that needs no sign-in. Nobody holds it.
	Public
)

// EverySpacecraft stands for all spacecraft, present and future, in a caller's roles.
const EverySpacecraft = "*"

var roleNames = []string{"none", "viewer", "operator", "commander", "admin", "public"}

func (r Role) String() string { return roleNames[r] }

// MarshalText gives the role's name.
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads the name of a role that a caller can hold, in any case.
func (r *Role) UnmarshalText(text []byte) error {
	at := slices.Index(roleNames, strings.ToLower(strings.TrimSpace(string(text))))
	if at < int(Viewer) || at > int(Admin) {
		return fmt.Errorf("there is no role %.40q; there are: viewer, operator, commander, admin", text)
	}
	*r = Role(at)
	return nil
}

// Roles gives a role for each spacecraft's name, or for EverySpacecraft.
type Roles map[string]Role

// On returns the role on a spacecraft.
func (r Roles) On(spacecraft string) Role { return max(r[spacecraft], r[EverySpacecraft]) }

// Best returns the highest role on any spacecraft.
func (r Roles) Best() (best Role) {
	for _, role := range r {
		best = max(best, role)
	}
	return best
}

// Caller is who sent a request. The zero Caller may do nothing.
type Caller struct {
	// User is the signed-in person, or a token's owner. It is empty where no sign-in is configured.
	User  string
	Roles Roles
	// Credential tells one session or token from another. It is no secret.
	Credential string
}

// May says whether the caller has at least a role on a spacecraft.
func (c Caller) May(spacecraft string, role Role) bool { return c.Roles.On(spacecraft) >= role }

// Sees says whether the caller may read a spacecraft's data. Routes that are not
// under one spacecraft filter their answers with it.
func (c Caller) Sees(spacecraft string) bool { return c.May(spacecraft, Viewer) }

// Need is May as a refusal, which is the same whether the spacecraft exists or not.
func (c Caller) Need(spacecraft string, role Role) error {
	if c.May(spacecraft, role) {
		return nil
	}
	if spacecraft == EverySpacecraft {
		spacecraft = "every spacecraft"
	}
	return Errorf(http.StatusForbidden, "this needs the role %s on %.80s, which %s does not have", role, spacecraft, c.User)
}

// Author returns who a change is logged under: the signed-in user or, with no sign-in, the name given.
func (c Caller) Author(given string) string { return cmp.Or(c.User, given) }

// Visible drops from a list of spacecraft those that the caller does not see.
func (c Caller) Visible(spacecraft []string) []string {
	return slices.DeleteFunc(spacecraft, func(name string) bool { return !c.Sees(name) })
}

type (
	callerKey struct{}
	secretKey struct{}
)

// SecretOf returns the caller's credential, as a token with which to ask another service on the caller's behalf.
func SecretOf(ctx context.Context) string {
	if secret, ok := ctx.Value(secretKey{}).(*string); ok {
		return *secret
	}
	return ""
}

// WithSecret returns a context for which SecretOf gives secret.
func WithSecret(ctx context.Context, secret string) context.Context {
	return context.WithValue(ctx, secretKey{}, &secret) // a context that is printed shows its strings
}

// CallerOf returns the caller of the request that ctx belongs to.
func CallerOf(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}

// WithCaller returns a context for which CallerOf gives caller.
func WithCaller(ctx context.Context, caller Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}
