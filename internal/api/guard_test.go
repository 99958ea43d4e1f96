package api_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"go.opentelemetry.io/otel/metric/noop"

	"github.com/perigee-ground/perigee/internal/api"
)

// guarded returns a function that hands a request to a router with no sign-in. Nothing goes over a network.
func guarded(rate int) func(method, host string, header ...string) *httptest.ResponseRecorder {
	router := api.NewRouter(slog.New(slog.DiscardHandler), noop.Meter{})
	router.LimitRate(rate)
	serve := func(context.Context, struct{}) (struct{}, error) { return struct{}{}, nil }
	api.Handle(router, "GET /x", api.Viewer, api.NoRequest, serve)
	api.Handle(router, "POST /x", api.Commander, api.NoRequest, serve)
	return func(method, host string, header ...string) *httptest.ResponseRecorder {
		request, answer := httptest.NewRequest(method, "http://"+host+"/x", nil), httptest.NewRecorder()
		for pair := range slices.Chunk(header, 2) {
			request.Header.Set(pair[0], pair[1])
		}
		router.ServeHTTP(answer, request)
		return answer
	}
}

func TestAForeignPageCannotCall(t *testing.T) {
	send := guarded(api.DefaultRequestRate)
	for _, c := range []struct {
		want         int
		method, host string
		header       []string
	}{
		{200, "POST", "127.0.0.1:8470", nil},
		{200, "POST", "[::1]:8470", nil},
		{200, "POST", "localhost:9000", []string{"Origin", "http://localhost:9000", "Sec-Fetch-Site", "same-origin"}},
		{200, "GET", "localhost", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}},
		{403, "POST", "localhost", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}},
		{403, "GET", "localhost", []string{"Sec-Fetch-Site", "same-site", "Sec-Fetch-Mode", "no-cors"}},
		{403, "POST", "localhost:8470", []string{"Origin", "http://localhost:3000"}},
		{403, "POST", "localhost", []string{"Origin", "null"}},
		{403, "POST", "rebound.example", []string{"Origin", "http://rebound.example"}},
		{403, "GET", "127.0.0.1.example", nil},
	} {
		got := send(c.method, c.host, c.header...)
		if got.Code != c.want || !strings.HasPrefix(got.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%+v: %d %v", c, got.Code, got.Header())
		}
	}
}

func TestAFloodOfReadsIsRefusedAndHoldsUpNoCommand(t *testing.T) {
	send, passed := guarded(1), 0
	for passed < 1000 && send(http.MethodGet, "localhost").Code == http.StatusOK {
		passed++
	}
	if passed < 10 || passed == 1000 {
		t.Errorf("%d reads passed", passed)
	}
	if got := send(http.MethodPost, "localhost"); got.Code != http.StatusOK {
		t.Errorf("the command got %d", got.Code)
	}
}

// revocable admits a commander, until revoke is called.
type revocable struct{ revoke context.CancelCauseFunc }

func (*revocable) Origin() string { return "http://localhost" }

func (g *revocable) Admit(r *http.Request) (ctx context.Context, release func(), err error) {
	ctx, g.revoke = context.WithCancelCause(api.WithCaller(r.Context(), api.Caller{User: "commander", Roles: api.Roles{"sat": api.Commander}}))
	return ctx, func() { g.revoke(nil) }, nil
}

func TestARequestWhoseBodyEndsAfterARevocationDoesNothing(t *testing.T) {
	router, gate, served := api.NewRouter(slog.New(slog.DiscardHandler), noop.Meter{}), &revocable{}, false
	router.RequireSignIn(gate)
	api.Handle(router, "POST /x", api.Commander, func(*http.Request) (struct{}, error) {
		gate.revoke(api.Errorf(http.StatusUnauthorized, "revoked"))
		return struct{}{}, nil
	}, func(context.Context, struct{}) (struct{}, error) {
		served = true
		return struct{}{}, nil
	})
	answer := httptest.NewRecorder()
	if router.ServeHTTP(answer, httptest.NewRequest(http.MethodPost, "http://localhost/x", nil)); served || answer.Code != http.StatusUnauthorized {
		t.Errorf("served: %v, with %d", served, answer.Code)
	}
}
