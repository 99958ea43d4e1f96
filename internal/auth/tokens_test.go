package auth

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
)

func TestRevokingATokenRevokesThoseThatItMade(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	file := filepath.Join(t.TempDir(), "access.yaml")
	check(os.WriteFile(file, []byte("address: http://localhost:8470\ngrants:\n  - {role: commander, spacecraft: sat, users: operator}\n"), 0o600))
	gate, err := New(file, servicetest.NewEnv(t))
	check(err)
	stopped := make(chan error, 1)
	go func() { stopped <- gate.Run(t.Context()) }()
	t.Cleanup(func() { <-stopped }) //nolint:errcheck // only its end is awaited
	owner, err := gate.ActAs(t.Context(), "operator")
	check(err)
	create := func(name string, maker api.Token) api.Token {
		caller := owner
		caller.Credential = hashOf(maker.Secret)
		token, err := gate.CreateToken(api.WithCaller(t.Context(), caller), api.TokenRequest{Name: name})
		check(err)
		return token
	}
	strayed := create("strayed", create("first", api.Token{}))
	create("copy of copy", create("copy", strayed))
	ctx := api.WithCaller(t.Context(), owner)
	_, err = gate.RevokeToken(ctx, strayed.ID)
	check(err)
	create("made during the revocation", strayed)
	left, err := gate.ListTokens(ctx, struct{}{})
	check(err)
	if len(left.Tokens) != 1 || left.Tokens[0].Name != "first" {
		t.Errorf("left: %+v", left.Tokens)
	}
}
