package tracing_test

import (
	"testing"
	"time"

	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/tracing"
)

func newTracer(t *testing.T, rate int) (*tracing.Tracer, *tracetest.SpanRecorder) {
	recorder := tracetest.NewSpanRecorder()
	tracer, err := tracing.New(t.Context(), "test", rate, recorder)
	if err != nil {
		t.Fatal(err)
	}
	return tracer, recorder
}

func TestStepsFormOneTraceNamedByTheID(t *testing.T) {
	tracer, recorder := newTracer(t, 10)
	parent := tracer.Begin(bus.ID{Stream: 0xabc, Lane: 2, Ordinal: 0x77}, true, "ingest", time.Now())
	tracer.Step(parent, "decom", time.Now())
	spans := recorder.Ended()
	if len(spans) != 2 || spans[1].Parent().SpanID() != spans[0].SpanContext().SpanID() {
		t.Fatalf("spans: %v", spans)
	}
	if got := spans[1].SpanContext().TraceID().String(); got != "0000000000000abc0002000000000077" {
		t.Errorf("trace id %s", got)
	}
}

func TestRateCapsRealTimeAndLeavesOutPlayback(t *testing.T) {
	for rate, want := range map[int]int{0: 0, 3: 6, tracing.All: 40} {
		tracer, recorder := newTracer(t, rate)
		for i := range 40 {
			parent := tracer.Begin(bus.ID{Stream: 1}, i%2 == 0, "ingest", time.Unix(int64(1+i/20), 0))
			if parent.SpanID == [8]byte{} {
				t.Fatal("a traceparent has no span id")
			}
		}
		if got := len(recorder.Ended()); got != want {
			t.Errorf("rate %d: %d spans, want %d", rate, got, want)
		}
	}
}
