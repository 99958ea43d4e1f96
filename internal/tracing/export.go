package tracing

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

// FromEnvironment returns a tracer that exports as the standard OTEL_*
// variables say, or nil if they name no collector.
func FromEnvironment(ctx context.Context, service string, rate int) (*Tracer, error) {
	wanted := os.Getenv("OTEL_TRACES_EXPORTER")
	if wanted == "none" || strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") || wanted == "" && otlpSetting("ENDPOINT") == "" {
		return nil, nil
	}
	if wanted != "" && wanted != "otlp" {
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER is %q; Perigee has otlp and none", wanted)
	}
	var exporter sdktrace.SpanExporter
	var err error
	switch protocol := otlpSetting("PROTOCOL"); protocol {
	case "grpc":
		exporter, err = otlptracegrpc.New(ctx)
	case "", "http/protobuf":
		exporter, err = otlptracehttp.New(ctx)
	default:
		err = fmt.Errorf("the OTLP protocol is %q; Perigee has grpc and http/protobuf", protocol)
	}
	if err != nil {
		return nil, err
	}
	return New(ctx, service, rate, sdktrace.NewBatchSpanProcessor(exporter))
}

func otlpSetting(name string) string {
	return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
}

// New returns a tracer that begins at most rate real-time traces a second.
func New(ctx context.Context, service string, rate int, processor sdktrace.SpanProcessor) (*Tracer, error) {
	described, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", "perigee-"+service)), resource.WithFromEnv())
	if err != nil {
		return nil, err
	}
	provider := sdktrace.NewTracerProvider(
		sdktrace.WithSpanProcessor(processor), sdktrace.WithResource(described), sdktrace.WithIDGenerator(idGenerator{}))
	return &Tracer{provider: provider, tracer: provider.Tracer("perigee"), rate: int64(rate)}, nil
}

// Close sends the spans that are still queued, until ctx ends.
func (t *Tracer) Close(ctx context.Context) error {
	if t == nil {
		return nil
	}
	return t.provider.Shutdown(ctx)
}
