// Package tracing follows packets through the services with OpenTelemetry.
// Every record carries a trace context; only sampled ones cost anything.
package tracing

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/perigee-ground/perigee/internal/bus"
)

// All is the rate that records every packet, playback included.
const All = -1

// Tracer records the steps of one service. A nil Tracer records nothing, but
// still gives each packet its trace context.
type Tracer struct {
	provider *sdktrace.TracerProvider
	tracer   trace.Tracer
	rate     int64
	// second and begun count the traces begun in the current second.
	second, begun atomic.Int64
}

// Begin starts a packet's trace with a span from start to now.
func (t *Tracer) Begin(id bus.ID, live bool, name string, start time.Time) bus.TraceParent {
	return t.begin(id, t != nil && t.admits(live, start), name, start)
}

// BeginAlways is Begin for a command, which is recorded whatever the rate.
func (t *Tracer) BeginAlways(id bus.ID, name string, start time.Time) bus.TraceParent {
	return t.begin(id, t != nil, name, start)
}

func (t *Tracer) begin(id bus.ID, sampled bool, name string, start time.Time) bus.TraceParent {
	parent := bus.TraceParent{TraceID: TraceID(id)}
	if !sampled {
		// A traceparent must name a span, even one that was never recorded.
		copy(parent.SpanID[:], parent.TraceID[8:])
		parent.SpanID[0] |= 1
		return parent
	}
	ctx := context.WithValue(context.Background(), traceIDKey{}, trace.TraceID(parent.TraceID))
	return t.record(ctx, name, start, attribute.String("perigee.id", id.String()))
}

// Step adds a span from start to now, and returns the context to pass on.
func (t *Tracer) Step(parent bus.TraceParent, name string, start time.Time) bus.TraceParent {
	if !parent.Sampled || t == nil {
		return parent
	}
	ctx := trace.ContextWithRemoteSpanContext(context.Background(), trace.NewSpanContext(trace.SpanContextConfig{
		TraceID: parent.TraceID, SpanID: parent.SpanID, TraceFlags: trace.FlagsSampled,
	}))
	return t.record(ctx, name, start)
}

func (t *Tracer) record(ctx context.Context, name string, start time.Time, attributes ...attribute.KeyValue) bus.TraceParent {
	_, span := t.tracer.Start(ctx, name, trace.WithTimestamp(start), trace.WithAttributes(attributes...))
	span.End()
	recorded := span.SpanContext()
	return bus.TraceParent{TraceID: recorded.TraceID(), SpanID: recorded.SpanID(), Sampled: recorded.IsSampled()}
}

func (t *Tracer) admits(live bool, now time.Time) bool {
	if t.rate == All || !live {
		return t.rate == All
	}
	if second := now.Unix(); second > t.second.Load() {
		t.second.Store(second)
		t.begun.Store(0)
	}
	return t.begun.Add(1) <= t.rate
}

// TraceID returns the trace id that follows from a record's id: the stream,
// then the lane in 16 bits and the ordinal in 48.
func TraceID(id bus.ID) (traceID [16]byte) {
	binary.BigEndian.PutUint64(traceID[:], id.Stream)
	binary.BigEndian.PutUint64(traceID[8:], uint64(id.Lane)<<48^id.Ordinal)
	return traceID
}

type traceIDKey struct{}

// idGenerator takes a root span's trace id from its context.
type idGenerator struct{}

func (g idGenerator) NewIDs(ctx context.Context) (trace.TraceID, trace.SpanID) {
	traceID, _ := ctx.Value(traceIDKey{}).(trace.TraceID)
	return traceID, g.NewSpanID(ctx, traceID)
}

func (idGenerator) NewSpanID(context.Context, trace.TraceID) (id trace.SpanID) {
	binary.BigEndian.PutUint64(id[:], rand.Uint64()|1)
	return id
}
