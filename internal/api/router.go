// Package api is the HTTP side of every service: one typed adapter from
// go-kit endpoints to routes, one error shape, and the JSON bodies that
// services and clients share.
package api

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"reflect"
	"time"

	"github.com/go-kit/kit/endpoint"
	kithttp "github.com/go-kit/kit/transport/http"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

// Router holds the routes of the services in one process.
type Router struct {
	mux      *http.ServeMux
	log      *slog.Logger
	duration metric.Float64Histogram
	gate     Gate
	origin   string
	rate     *RateLimit
	routes   []Route
}

// NewRouter returns a router with no routes.
func NewRouter(log *slog.Logger, meter metric.Meter) *Router {
	duration, _ := meter.Float64Histogram("perigee.api.duration", metric.WithUnit("s"),
		metric.WithDescription("Time to answer an API request"),
		metric.WithExplicitBucketBoundaries(0.005, 0.025, 0.1, 0.5, 2.5, 10))
	r := &Router{mux: http.NewServeMux(), log: log, duration: duration, rate: NewRateLimit(DefaultRequestRate)}
	r.mux.HandleFunc("/", r.refuseUnknown)
	return r
}

func (r *Router) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	r.setSecurityHeaders(w.Header())
	if err := r.checkSource(req); err != nil {
		WriteError(w, err)
		return
	}
	r.mux.ServeHTTP(w, req)
}

// Handle adds a route for callers with a role on the pattern's {spacecraft}. If
// it has none, the role on any spacecraft will do, and serve must give only what
// CallerOf sees. An error from decode is the client's fault unless it
// has a status of its own. The response is sent as JSON, unless it is a Stream.
func Handle[Req, Resp any](r *Router, pattern string, role Role, decode func(*http.Request) (Req, error), serve func(context.Context, Req) (Resp, error)) {
	var untyped endpoint.Endpoint = func(ctx context.Context, request any) (any, error) {
		// A body can be held back until long after the caller was admitted.
		if err := withdrawn(ctx); err != nil {
			return nil, err
		}
		response, err := serve(ctx, request.(Req))
		if err == nil {
			err = cutToPage(ctx, &response)
		}
		return response, err
	}
	var handler http.Handler = kithttp.NewServer(
		r.observed(pattern)(untyped),
		func(_ context.Context, req *http.Request) (any, error) {
			request, err := decode(req)
			return request, clientsFault(err)
		},
		r.encodeResponse,
		kithttp.ServerErrorEncoder(func(_ context.Context, err error, w http.ResponseWriter) { WriteError(w, err) }),
	)
	if _, isList := any(new(Resp)).(list); isList {
		handler = withPaging(handler)
	}
	r.Mount(pattern, role, handler)
	added := &r.routes[len(r.routes)-1]
	added.Request, added.Response = reflect.TypeFor[Req](), reflect.TypeFor[Resp]()
}

// NoRequest is the decoder for a route that takes nothing.
func NoRequest(*http.Request) (struct{}, error) { return struct{}{}, nil }

// PathValue is the decoder for a route that takes one part of its path.
func PathValue(name string) func(*http.Request) (string, error) {
	return func(req *http.Request) (string, error) { return req.PathValue(name), nil }
}

// observed times each call, and logs the failures that are ours.
func (r *Router) observed(pattern string) endpoint.Middleware {
	return func(next endpoint.Endpoint) endpoint.Endpoint {
		return func(ctx context.Context, request any) (any, error) {
			start := time.Now()
			response, err := next(ctx, request)
			if err != nil && statusOf(err) == http.StatusInternalServerError {
				err = cmp.Or(withdrawn(ctx), err)
			}
			status := statusOf(err)
			r.duration.Record(ctx, time.Since(start).Seconds(),
				metric.WithAttributes(attribute.String("route", pattern), attribute.Int("status", status)))
			if status == http.StatusInternalServerError && ctx.Err() == nil {
				r.log.ErrorContext(ctx, "request failed", "route", pattern, "error", err)
			}
			return response, err
		}
	}
}

// Stream is a response that is written bit by bit. The writer is an http.Flusher.
// If Write fails before its first byte, the client gets the error as usual; if
// it fails later, the connection is broken, so that no client takes a part for
// the whole.
type Stream struct {
	ContentType string
	Write       func(io.Writer) error
	// Header has any other headers.
	Header http.Header
}

func (r *Router) encodeResponse(ctx context.Context, w http.ResponseWriter, response any) error {
	stream, ok := response.(Stream)
	if !ok {
		body, err := json.Marshal(withEmptyLists(response))
		if err != nil {
			return err
		}
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(append(body, '\n'))
		return nil
	}
	maps.Copy(w.Header(), stream.Header)
	w.Header().Set("Content-Type", stream.ContentType)
	body := &streamBody{ResponseWriter: w, ctx: ctx}
	err := stream.Write(body)
	err = cmp.Or(withdrawn(ctx), err)
	if err != nil && body.started {
		if ctx.Err() == nil {
			r.log.WarnContext(ctx, "a response was cut short", "error", err)
		}
		body.Flush()
		panic(http.ErrAbortHandler)
	}
	return err
}

type streamBody struct {
	http.ResponseWriter
	ctx     context.Context
	started bool
}

func (b *streamBody) Write(p []byte) (int, error) {
	if err := withdrawn(b.ctx); err != nil {
		return 0, err
	}
	b.started = true
	return b.ResponseWriter.Write(p)
}

func (b *streamBody) Flush() {
	b.started = true
	_ = http.NewResponseController(b.ResponseWriter).Flush()
}

// Unwrap lets an http.ResponseController set deadlines.
func (b *streamBody) Unwrap() http.ResponseWriter { return b.ResponseWriter }
