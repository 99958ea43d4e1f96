package console

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"go.opentelemetry.io/otel/metric/noop"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service"
)

// shutGate admits nobody.
type shutGate struct{}

func (shutGate) Origin() string { return "http://localhost" }

func (shutGate) Admit(*http.Request) (context.Context, func(), error) {
	return nil, nil, api.Errorf(http.StatusUnauthorized, "sign in")
}

func TestAServiceWithNoSignInIsNotOpenedByAConsoleWithIt(t *testing.T) {
	log := slog.New(slog.DiscardHandler)
	behind := api.NewRouter(log, noop.Meter{})
	api.Handle(behind, "POST /api/v1/spacecraft/{spacecraft}/commands", api.Commander, api.NoRequest,
		func(context.Context, struct{}) (string, error) { return "sent", nil })
	server := httptest.NewServer(behind)
	defer server.Close()
	target := &url.URL{Scheme: "http", Host: server.Listener.Addr().String()}
	c := &console{env: service.Env{Log: log}, remote: map[string]*url.URL{"commanding": target}}
	for signIn, want := range map[bool]string{false: `"sent"`, true: "the same --access file"} {
		front := api.NewRouter(log, noop.Meter{})
		if signIn {
			front.RequireSignIn(shutGate{})
		}
		c.routeRemote(front)
		request, answer := httptest.NewRequest(http.MethodPost, "http://localhost/api/v1/spacecraft/sat/commands", nil), httptest.NewRecorder()
		request.Header.Set("Connection", api.SignInHeader) // a client cannot have the mark dropped
		if front.ServeHTTP(answer, request); !strings.Contains(answer.Body.String(), want) {
			t.Errorf("with sign-in %v: %d %s", signIn, answer.Code, answer.Body)
		}
	}
}
