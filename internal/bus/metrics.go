package bus

import (
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

type metrics struct {
	produced, producedBytes, fetched, retries, rejected, expired, restarts, checkpoints metric.Int64Counter
}

func newMetrics(meter metric.Meter) (*metrics, error) {
	var failed error
	counter := func(name, description string) metric.Int64Counter {
		c, err := meter.Int64Counter("perigee.bus."+name, metric.WithDescription(description))
		failed = errors.Join(failed, err)
		return c
	}
	m := &metrics{
		produced:      counter("produced.records", "Records that Kafka acknowledged"),
		producedBytes: counter("produced.bytes", "Bytes that Kafka acknowledged"),
		fetched:       counter("fetched.records", "Records read from Kafka"),
		retries:       counter("retries", "Kafka requests that failed and were tried again"),
		rejected:      counter("rejected.records", "Records sent to the rejects topic"),
		expired:       counter("expired.records", "Records that Kafka deleted before they were read"),
		restarts:      counter("restarts", "Partitions restarted after a handler's error"),
		checkpoints:   counter("checkpoints", "Checkpoints saved"),
	}
	return m, failed
}

func onTopic(topic Topic) metric.AddOption {
	return metric.WithAttributeSet(attribute.NewSet(attribute.String("topic", string(topic))))
}
