package auth

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const maxTokensPerUser = 100

// ActAs returns a user as a caller. It is for one who has Kafka itself, and so needs no credential.
func (g *Gate) ActAs(ctx context.Context, user string) (api.Caller, error) {
	if err := g.catchUp(ctx); err != nil {
		return api.Caller{}, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	caller := api.Caller{User: userName(user), Roles: g.rolesOf(&credential{User: userName(user)})}
	if len(caller.Roles) == 0 {
		return caller, fmt.Errorf("%s grants no role to the user %q", g.path, user)
	}
	return caller, nil
}

// CreateToken makes a token for the caller. Nobody can make one for another
// user, since that would make one person into two approvers.
func (g *Gate) CreateToken(ctx context.Context, request api.TokenRequest) (api.Token, error) {
	caller := api.CallerOf(ctx)
	life, err := request.Life()
	if err != nil {
		return api.Token{}, err
	}
	c := &credential{User: caller.User, Name: request.Name, Expires: time.Now().Add(life).UTC()}
	if c.Limit, err = limitOf(caller, request); err != nil {
		return api.Token{}, err
	}
	// A token that has strayed must not be able to renew itself.
	if maker := g.known(caller.Credential); maker != nil && maker.isToken() {
		if c.Maker = maker.Hash; maker.Expires.Before(c.Expires) {
			c.Expires = maker.Expires
		}
	}
	if len(g.tokens(func(other *credential) bool { return other.User == c.User })) >= maxTokensPerUser {
		return api.Token{}, api.Errorf(http.StatusConflict, "a user can have %d tokens; revoke one", maxTokensPerUser)
	}
	secret, err := g.issue(ctx, c)
	if err != nil {
		return api.Token{}, err
	}
	g.mu.Lock()
	token := g.describe(c)
	g.mu.Unlock()
	g.announce(ctx, token, "created")
	token.Secret = secret
	return token, nil
}

func limitOf(caller api.Caller, request api.TokenRequest) (api.Roles, error) {
	role, wanted := cmp.Or(request.Role, api.Viewer), api.Roles{}
	for _, spacecraft := range request.Spacecraft {
		if err := caller.Need(spacecraft, role); err != nil {
			return nil, err
		}
		wanted[spacecraft] = role
	}
	if len(wanted) == 0 {
		wanted[api.EverySpacecraft] = role
	}
	if caller.Roles.Best() < role {
		return nil, api.Errorf(http.StatusForbidden, "a token cannot do more than its maker, and %s is no %s", caller.User, role)
	}
	return lesser(caller.Roles, wanted), nil
}

// ListTokens gives the tokens that the caller may revoke.
func (g *Gate) ListTokens(ctx context.Context, _ struct{}) (api.TokenList, error) {
	caller := api.CallerOf(ctx)
	if err := g.catchUp(ctx); err != nil {
		return api.TokenList{}, err
	}
	return api.TokenList{Tokens: g.tokens(func(c *credential) bool { return g.manages(caller, c) })}, nil
}

// manages says whether a token is wholly for spacecraft of which the caller is an admin, or is
// the caller's own. A weak token does not reach its owner's stronger ones. It needs the lock.
func (g *Gate) manages(caller api.Caller, c *credential) bool {
	if c.User == caller.User {
		roles := g.rolesOf(c)
		return maps.Equal(lesser(roles, caller.Roles), roles)
	}
	for spacecraft := range c.Limit {
		if !caller.May(spacecraft, api.Admin) {
			return false
		}
	}
	return true
}

// RevokeToken ends a token and those that it made, and the requests and streams that use them.
func (g *Gate) RevokeToken(ctx context.Context, id string) (api.Token, error) {
	caller := api.CallerOf(ctx)
	if err := g.catchUp(ctx); err != nil {
		return api.Token{}, err
	}
	var hash string
	found := g.tokens(func(c *credential) bool {
		if c.id() != id || !g.manages(caller, c) {
			return false
		}
		hash = c.Hash
		return true
	})
	if len(found) == 0 {
		// Not the id itself, which may be a secret pasted by mistake.
		return api.Token{}, api.Errorf(http.StatusNotFound, "there is no token with that id that you may revoke")
	}
	ended := g.tokens(func(c *credential) bool { return c.stemsFrom(hash) })
	ctx = context.WithoutCancel(ctx) // a token may revoke itself
	if err := g.write(ctx, entry{Revoke: hash}); err != nil {
		return api.Token{}, err
	}
	for _, token := range ended {
		g.announce(ctx, token, "revoked")
	}
	return found[0], nil
}

func (g *Gate) tokens(wanted func(*credential) bool) []api.Token {
	g.mu.Lock()
	defer g.mu.Unlock()
	tokens := []api.Token{}
	for _, c := range g.credentials {
		if c.isToken() && c.valid() && wanted(c) {
			tokens = append(tokens, g.describe(c))
		}
	}
	slices.SortFunc(tokens, func(a, b api.Token) int {
		return cmp.Or(cmp.Compare(a.Created, b.Created), strings.Compare(a.ID, b.ID))
	})
	return tokens
}

// describe needs the lock.
func (g *Gate) describe(c *credential) api.Token {
	return api.Token{ID: c.id(), Name: c.Name, Owner: c.User, Roles: g.rolesOf(c), Created: tai.FromUTC(c.Created), Expires: tai.FromUTC(c.Expires)}
}

// announce logs a change for each spacecraft that the token reaches, and says nothing there of the others.
func (g *Gate) announce(ctx context.Context, token api.Token, verb string) {
	author := api.CallerOf(ctx).User
	g.env.Log.Info("token "+verb, "id", token.ID, "owner", token.Owner, "author", author)
	reached := slices.Collect(maps.Keys(token.Roles))
	if token.Roles[api.EverySpacecraft] > 0 {
		reached = g.env.Registry.Spacecraft()
	}
	var events []*pb.Event
	for _, spacecraft := range reached {
		role := token.Roles.On(spacecraft).String()
		events = append(events, &pb.Event{
			Spacecraft: spacecraft, Source: "console", Kind: "token." + verb, Author: author,
			Message: fmt.Sprintf("%s %s the %s token %q of %s", author, verb, role, token.Name, token.Owner),
			Details: map[string]string{"token": token.ID, "owner": token.Owner, "role": role},
		})
	}
	g.env.Announce(ctx, events...)
}
