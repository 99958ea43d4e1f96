// Package bustest gives tests a bus of their own.
package bustest

import (
	"context"
	"crypto/rand"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/embedded"
)

// New returns a bus with empty topics, which is closed when the test ends.
func New(t testing.TB) *bus.Bus {
	t.Helper()
	return Connect(t, Config(t))
}

// Config starts an embedded broker and returns its settings. If PERIGEE_TEST_KAFKA
// lists brokers, it returns those instead, with a prefix that no other test has.
func Config(t testing.TB) bus.Config {
	t.Helper()
	if brokers := os.Getenv("PERIGEE_TEST_KAFKA"); brokers != "" {
		return bus.Config{Brokers: strings.Split(brokers, ","), Prefix: "test-" + rand.Text()[:10], Partitions: 2}
	}
	broker, err := embedded.StartKafka(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { broker.Close() })
	config := broker.BusConfig()
	config.Partitions = 2
	return config
}

// Connect returns a bus that is closed when the test ends.
func Connect(t testing.TB, config bus.Config) *bus.Bus {
	t.Helper()
	b, err := bus.Connect(t.Context(), config, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b
}

// Read returns copies of all the records that a topic holds now, in order for each partition.
func Read(t testing.TB, b *bus.Bus, topic bus.Topic) []bus.Record {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	var all []bus.Record
	complete := false
	err := b.Follow(ctx, topic, bus.First, func(_ int, records []bus.Record) error {
		for i := range records {
			all = append(all, records[i].Clone())
		}
		return nil
	}, func() { complete = true; cancel() })
	if !complete {
		t.Fatalf("did not reach the end of %s: %v", topic, err)
	}
	return all
}
