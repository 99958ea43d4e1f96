package bus_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// send writes a spacecraft's ordinals from up to to, and waits for Kafka.
func send(t testing.TB, b *bus.Bus, spacecraft string, from, to uint64) {
	t.Helper()
	p := b.NewProducer()
	defer p.Close()
	for n := from; n < to; n++ {
		must(t, p.Send(t.Context(), bus.Packets, spacecraft, &bus.Record{
			Key: bus.Key(spacecraft, 5), Value: []byte("packet"), Header: bus.Header{ID: bus.ID{Stream: 1, Ordinal: n}},
		}))
	}
	must(t, p.Flush(t.Context()))
}

// tally counts each partition's records in its state and drops no repeats, so
// the count is right only if state and offset are saved together.
type tally struct {
	counts  sync.Map // partition -> int
	padding int
	fail    atomic.Bool
}

type tallyHandler struct {
	*tally
	partition, count int
}

func (y *tally) consumer(interval time.Duration) bus.Consumer {
	return bus.Consumer{Group: "tally", Topic: bus.Packets, Interval: interval, Open: func(_ context.Context, partition int, state []byte) (bus.Handler, error) {
		h := &tallyHandler{tally: y, partition: partition}
		if state != nil {
			if len(state) != 10+y.padding {
				return nil, fmt.Errorf("state of %d bytes", len(state))
			}
			h.count, _ = strconv.Atoi(string(state[y.padding:]))
		}
		y.counts.Store(partition, h.count)
		return h, nil
	}}
}

func (h *tallyHandler) Handle(_ context.Context, records []bus.Record) error {
	h.count += len(records)
	if h.fail.Load() {
		return errors.New("disk on fire")
	}
	h.counts.Store(h.partition, h.count)
	return nil
}

func (h *tallyHandler) Checkpoint(context.Context) ([]byte, error) {
	return fmt.Appendf(make([]byte, h.padding), "%010d", h.count), nil
}

func (h *tallyHandler) Close() { h.counts.Delete(h.partition) }

func (y *tally) await(t *testing.T, want int) {
	t.Helper()
	testkit.Eventually(t, func() error {
		total := 0
		for _, count := range y.counts.Range {
			total += count.(int)
		}
		if total != want {
			return fmt.Errorf("counted %d records, want %d", total, want)
		}
		return nil
	})
}

func start(t *testing.T, b *bus.Bus, c bus.Consumer) (stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- b.Consume(ctx, c) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

func awaitLag(t *testing.T, b *bus.Bus, want int64) {
	t.Helper()
	testkit.Eventually(t, func() error {
		lags, err := b.Lag(t.Context())
		if err != nil || len(lags) != 1 || lags[0].Records != want {
			return fmt.Errorf("lag is %v (%w), want %d", lags, err, want)
		}
		return nil
	})
}

func TestStopSavesLargeStateWithItsOffset(t *testing.T) {
	t.Parallel()
	b := bustest.New(t)
	y := &tally{padding: 5 << 20}
	send(t, b, "sat", 0, 1000)
	stop := start(t, b, y.consumer(time.Hour))
	y.await(t, 1000)
	awaitLag(t, b, 1000)
	stop()
	awaitLag(t, b, 0)
	if b.Consuming("tally", bus.Packets) == nil {
		t.Error("a stopped consumer is ready")
	}
	send(t, b, "sat", 1000, 1500)
	start(t, b, y.consumer(20*time.Millisecond))
	y.await(t, 1500)
	awaitLag(t, b, 0)
}
