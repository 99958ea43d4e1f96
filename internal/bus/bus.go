// Package bus carries records between Perigee's services through Kafka.
// docs/topics.md describes what it writes.
package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/metric/noop"
)

// Config says where Kafka is, and how topics that do not exist are made.
type Config struct {
	Brokers []string
	// Prefix starts the name of every topic and group. The default is "perigee".
	Prefix string
	// Partitions is the number that a new topic gets. The default is 4.
	Partitions int
	// Replication is a new topic's number of copies. The default is the broker's.
	Replication int
	// HoldBack, if set, is called before each write with the topic's full name,
	// and may delay it. The embedded broker bounds its log this way.
	HoldBack func(ctx context.Context, topic string, bytes int) error
}

const (
	requestTimeout = 10 * time.Second
	probeTimeout   = 2 * time.Second
	firstBackoff   = 20 * time.Millisecond
	maxBackoff     = 2 * time.Second
)

var validName = regexp.MustCompile(`^[A-Za-z0-9_-][A-Za-z0-9._-]{0,99}$`)

// Bus is a connection to Kafka. It is safe for concurrent use.
type Bus struct {
	config  Config
	log     *slog.Logger
	metrics *metrics
	link    *link
	client  *kafka.Client
	// life ends at Close.
	life context.Context
	end  context.CancelFunc
	// events carries the bus's own events.
	events *Producer

	creating   chan struct{} // held while topics are made
	partitions sync.Map      // Topic -> int
	stuck      sync.Map      // *batch -> error, while its writes fail
	members    sync.Map      // a set of *member
}

// Connect returns a Bus. The brokers need not be up. The logger and the meter may be nil.
func Connect(ctx context.Context, config Config, log *slog.Logger, meter metric.Meter) (*Bus, error) {
	config.Prefix = cmp.Or(config.Prefix, "perigee")
	config.Partitions = cmp.Or(config.Partitions, 4)
	if err := config.validate(); err != nil {
		return nil, err
	}
	if meter == nil {
		meter = noop.Meter{}
	}
	m, err := newMetrics(meter)
	if err != nil {
		return nil, err
	}
	b := &Bus{
		config: config, log: cmp.Or(log, slog.New(slog.DiscardHandler)), metrics: m,
		link: newLink(config.Prefix), creating: make(chan struct{}, 1),
	}
	b.client = &kafka.Client{Addr: kafka.TCP(config.Brokers...), Timeout: requestTimeout, Transport: b.link.transport}
	// Services still write while they stop, so only Close ends the bus.
	b.life, b.end = context.WithCancel(context.WithoutCancel(ctx))
	b.events = b.NewProducer()
	return b, nil
}

func (c *Config) validate() error {
	switch {
	case len(c.Brokers) == 0:
		return errors.New("no Kafka broker is given")
	case !validName.MatchString(c.Prefix) || strings.Contains(c.Prefix+".", checkpointsInfix):
		return fmt.Errorf("topic prefix %q must be 1 to 100 letters, digits, dots, hyphens and underscores, without %q", c.Prefix, checkpointsInfix)
	case c.Partitions < 0 || c.Replication < 0:
		return errors.New("the numbers of partitions and replicas cannot be negative")
	}
	for _, broker := range c.Brokers {
		if _, _, err := net.SplitHostPort(broker); err != nil {
			return fmt.Errorf("broker %q is not host:port", broker)
		}
	}
	return nil
}

// Ready returns an error unless Kafka answers and takes this process's writes.
// Consuming does the same for a consumer.
func (b *Bus) Ready() error {
	if b.life.Err() != nil {
		return ErrClosed
	}
	ctx, cancel := context.WithTimeout(b.life, probeTimeout)
	defer cancel()
	if _, err := b.client.ApiVersions(ctx, &kafka.ApiVersionsRequest{}); err != nil {
		b.link.refresh()
		return fmt.Errorf("no answer from Kafka at %s: %w", strings.Join(b.config.Brokers, ","), err)
	}
	for _, err := range b.stuck.Range {
		return err.(error)
	}
	return nil
}

// Close ends all connections. Records that were not flushed are dropped.
func (b *Bus) Close() error {
	err := b.events.Close()
	b.end()
	b.link.close()
	return err
}

// within returns a context that also ends when the bus is closed.
func (b *Bus) within(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(b.life, cancel)
	return ctx, func() { stop(); cancel() }
}

// retry calls try until it succeeds, ctx ends or the bus is closed.
func (b *Bus) retry(ctx context.Context, what string, try func() error) error {
	var delay backoff
	for failures := 0; ; failures++ {
		err := try()
		if err == nil {
			return nil
		}
		if b.life.Err() != nil {
			b.link.close() // the try may have woken kafka-go's goroutines
			return ErrClosed
		}
		if ctx.Err() == nil {
			b.metrics.retries.Add(ctx, 1)
			b.link.refresh()
			// A new topic or leader costs a few tries; then say so about once a minute.
			if failures%30 == 5 {
				b.log.Warn("Kafka request keeps failing; trying again", "request", what, "error", err)
			}
		}
		if !delay.wait(ctx) {
			return fmt.Errorf("%s: %w (last error: %s)", what, ctx.Err(), err.Error())
		}
	}
}

// backoff is a delay that doubles each time it is used.
type backoff struct{ last time.Duration }

// wait reports whether the delay passed before ctx ended.
func (d *backoff) wait(ctx context.Context) bool {
	d.last = min(max(2*d.last, firstBackoff), maxBackoff)
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d.last):
		return true
	}
}
