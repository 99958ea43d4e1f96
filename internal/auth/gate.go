// Package auth finds out who a caller is, and what roles that gives.
//
// Sessions and API tokens are random secrets whose hashes are in a Kafka topic.
// Every process follows that topic and reads the access file, so each checks a
// request for itself, and none holds a key that could forge a credential.
package auth

import (
	"context"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/service"
)

const (
	// reviewInterval is how soon an expiry or an edit of the grants takes effect.
	reviewInterval = time.Second
	// strangerRate is how many unknown credentials and sign-ins a second one address may try.
	strangerRate = 20
)

var (
	errNoCredential  = api.Errorf(http.StatusUnauthorized, "sign in, or give an API token; the command line takes it from PERIGEE_TOKEN")
	errBadCredential = api.Errorf(http.StatusUnauthorized, "the token or session is unknown, expired or revoked")
	errRolesChanged  = api.Errorf(http.StatusForbidden, "your roles have changed; ask again")
)

// Gate is the api.Gate of a process with sign-in.
type Gate struct {
	env       service.Env
	path      string
	access    *config.Access // as it was at the start
	strangers *api.RateLimit

	mu          sync.Mutex
	grants      []config.Grant
	credentials map[string]*credential // by hash
	groups      map[string][]string    // by user, as of the last sign-in
	visits      map[*visit]struct{}
	loaded      bool
	next        int64
	changed     chan struct{}
}

// visit is a request in progress.
type visit struct {
	credential *credential
	roles      api.Roles
	end        context.CancelCauseFunc
}

// New reads an access file. The gate admits nobody until Run is called.
func New(accessFile string, env service.Env) (*Gate, error) {
	access, err := config.LoadAccess(accessFile)
	if err != nil {
		return nil, err
	}
	return &Gate{
		env: env, path: accessFile, access: access, grants: access.Grants, strangers: api.NewRateLimit(strangerRate),
		credentials: map[string]*credential{}, groups: map[string][]string{}, visits: map[*visit]struct{}{}, changed: make(chan struct{}),
	}, nil
}

// Origin is the console's address.
func (g *Gate) Origin() string { return g.access.Address }

// Run follows the ledger and the access file until ctx ends.
func (g *Gate) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		if _, err := g.env.Bus.Partitions(ctx, bus.Access); err != nil && ctx.Err() == nil {
			return err
		}
		return g.follow(ctx)
	})
	group.Go(func() error {
		for problem := ""; ; {
			select {
			case <-ctx.Done():
				return nil
			case <-time.After(reviewInterval):
				problem = g.review(problem)
			}
		}
	})
	return group.Wait()
}

// review takes up the file's grants. It reports a problem with the file once.
func (g *Gate) review(reported string) (problem string) {
	access, err := config.LoadAccess(g.path)
	if err != nil {
		if problem = err.Error(); problem != reported {
			g.env.Log.Error("the access file cannot be used, so its last good grants stay", "error", err)
		}
	}
	g.update(func() {
		if g.forgetExpired(); err == nil && !reflect.DeepEqual(g.grants, access.Grants) {
			g.grants = access.Grants
			g.env.Log.Info("the grants have changed", "file", g.path)
		}
	})
	return problem
}

// update makes a change, and ends the requests that have lost a role by it.
func (g *Gate) update(change func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	change()
	for v := range g.visits {
		if !v.credential.valid() {
			v.end(errBadCredential)
		} else if !maps.Equal(lesser(v.roles, g.rolesOf(v.credential)), v.roles) {
			v.end(errRolesChanged)
		}
	}
	close(g.changed)
	g.changed = make(chan struct{})
}

// Admit checks a request's bearer token or, if it has none, its cookie.
func (g *Gate) Admit(r *http.Request) (context.Context, func(), error) {
	secret := g.secretOf(r)
	c, err := g.find(r, secret)
	if err != nil {
		return nil, nil, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if !c.valid() {
		return nil, nil, errBadCredential
	}
	ctx, end := context.WithCancelCause(r.Context())
	v := &visit{credential: c, roles: g.rolesOf(c), end: end}
	g.visits[v] = struct{}{}
	caller := api.Caller{User: c.User, Roles: v.roles, Credential: c.Hash}
	return api.WithSecret(api.WithCaller(ctx, caller), secret), func() {
		end(nil)
		g.mu.Lock()
		defer g.mu.Unlock()
		delete(g.visits, v)
	}, nil
}

func (g *Gate) secretOf(r *http.Request) string {
	// Another scheme is meant for a proxy in front.
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	if cookie, err := r.Cookie(g.cookieName(sessionCookie)); err == nil {
		return cookie.Value
	}
	return ""
}

// find returns a secret's credential, which may be nil or no longer valid.
func (g *Gate) find(r *http.Request, secret string) (*credential, error) {
	if secret == "" {
		return nil, errNoCredential
	}
	hash := hashOf(secret)
	if c := g.known(hash); c != nil {
		return c, nil
	}
	if err := g.strangers.Take(api.Peer(r)); err != nil {
		return nil, err
	}
	// Another process may have issued it a moment ago.
	err := g.catchUp(r.Context())
	return g.known(hash), err
}

// known gives nothing until the ledger is read, since a revocation may be still to come.
func (g *Gate) known(hash string) *credential {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.loaded {
		return nil
	}
	return g.credentials[hash]
}

// rolesOf needs the lock.
func (g *Gate) rolesOf(c *credential) api.Roles {
	roles := granted(g.grants, c.User, g.groups[c.User])
	if c.isToken() {
		return lesser(roles, c.Limit)
	}
	return roles
}

func granted(grants []config.Grant, user string, groups []string) api.Roles {
	roles := api.Roles{}
	for _, grant := range grants {
		named := slices.ContainsFunc(grant.Users, func(name string) bool { return userName(name) == user })
		if named || slices.ContainsFunc(grant.Groups, func(name string) bool { return slices.Contains(groups, name) }) {
			for _, spacecraft := range grant.Spacecraft {
				roles[spacecraft] = max(roles[spacecraft], grant.Role)
			}
		}
	}
	return tidy(roles)
}

// lesser gives, for each spacecraft, the lower of two roles.
func lesser(a, b api.Roles) api.Roles {
	roles := api.Roles{}
	for _, side := range []api.Roles{a, b} {
		for spacecraft := range side {
			roles[spacecraft] = min(a.On(spacecraft), b.On(spacecraft))
		}
	}
	return tidy(roles)
}

// tidy drops what says nothing, so that equal roles are equal maps.
func tidy(roles api.Roles) api.Roles {
	everywhere := roles[api.EverySpacecraft]
	maps.DeleteFunc(roles, func(spacecraft string, role api.Role) bool {
		return role == 0 || spacecraft != api.EverySpacecraft && role <= everywhere
	})
	return roles
}

// userName folds ASCII case alone: Unicode's rules would make some distinct addresses one.
func userName(name string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, strings.TrimSpace(name))
}
