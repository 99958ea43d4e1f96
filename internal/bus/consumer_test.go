package bus_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/record/pb"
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

func start(t testing.TB, b *bus.Bus, c bus.Consumer) (stop func()) {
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

func TestHandlerErrorRestartsFromTheCheckpoint(t *testing.T) {
	t.Parallel()
	b := bustest.New(t)
	y := &tally{}
	start(t, b, y.consumer(10*time.Millisecond))
	send(t, b, "sat", 0, 100)
	y.await(t, 100)
	awaitLag(t, b, 0)
	y.fail.Store(true)
	send(t, b, "sat", 100, 150)
	testkit.Eventually(t, func() error {
		if err := b.Consuming("tally", bus.Packets); err == nil || !strings.Contains(err.Error(), "disk on fire") {
			return fmt.Errorf("readiness is %w", err)
		}
		return nil
	})
	y.fail.Store(false)
	y.await(t, 150)
	testkit.Eventually(t, func() error { return b.Consuming("tally", bus.Packets) })
}

func TestBytesBringACheckpointForward(t *testing.T) {
	t.Parallel()
	b := bustest.New(t)
	c := new(tally).consumer(time.Hour)
	c.Bytes = 1
	send(t, b, "sat", 0, 10)
	start(t, b, c)
	awaitLag(t, b, 0)
}

func TestRebalanceHandsStateOver(t *testing.T) {
	t.Parallel()
	config := bustest.Config(t)
	b := bustest.Connect(t, config)
	sendToBoth := func(from, to uint64) {
		send(t, b, "21", from, to) // Kafka's murmur2 is even for one, and odd for the other
		send(t, b, "abc", from, to)
	}
	first, second := &tally{}, &tally{}
	stopFirst := start(t, b, first.consumer(time.Hour))
	sendToBoth(0, 100)
	first.await(t, 200)
	start(t, bustest.Connect(t, config), second.consumer(time.Hour))
	second.await(t, 100)
	awaitLag(t, b, 0)
	sendToBoth(100, 130)
	first.await(t, 130)
	stopFirst()
	second.await(t, 260)
}

// keeper stores its own offset.
type keeper struct{ durable, first, last atomic.Int64 }

func (k *keeper) Handle(_ context.Context, records []bus.Record) error {
	k.first.CompareAndSwap(0, records[0].Offset)
	k.last.Store(records[len(records)-1].Offset)
	return nil
}
func (k *keeper) Checkpoint(context.Context) ([]byte, error) { return nil, nil }
func (k *keeper) Durable() int64                             { return k.durable.Load() }
func (k *keeper) Close()                                     {}

func (k *keeper) consumer() bus.Consumer {
	return bus.Consumer{Group: "keep", Topic: bus.Packets, Interval: 10 * time.Millisecond,
		Open: func(context.Context, int, []byte) (bus.Handler, error) { return k, nil }}
}

func onePartition(t *testing.T) bus.Config {
	config := bustest.Config(t)
	config.Partitions = 1
	return config
}

func TestOffsetKeeperSaysWhereToStartAndWhatToCommit(t *testing.T) {
	t.Parallel()
	b := bustest.Connect(t, onePartition(t))
	send(t, b, "sat", 0, 100)
	k := &keeper{}
	k.durable.Store(40)
	start(t, b, k.consumer())
	k.await(t, 40, 99)
	awaitLag(t, b, 60)
	k.durable.Store(100)
	awaitLag(t, b, 0)
}

func (k *keeper) await(t *testing.T, first, last int64) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if k.first.Load() != first || k.last.Load() != last {
			return fmt.Errorf("read offsets %d to %d, want %d to %d", k.first.Load(), k.last.Load(), first, last)
		}
		return nil
	})
}

func TestOffsetsThatAreGoneAreReported(t *testing.T) {
	t.Parallel()
	for kind, durable := range map[string]int64{"bus.expired": 4, "bus.truncated": 500} {
		cluster, config := fakeCluster(t)
		b := bustest.Connect(t, config)
		send(t, b, "sat", 0, 30)
		must(t, cluster.DeleteRecords("perigee.packets", 0, 10))
		k := &keeper{}
		k.durable.Store(durable)
		stop := start(t, b, k.consumer())
		k.await(t, 10, 29)
		var event pb.Event
		testkit.Eventually(t, func() error {
			if events := bustest.Read(t, b, bus.Events); len(events) == 1 {
				return event.UnmarshalVT(events[0].Value)
			}
			return errors.New("not exactly one event")
		})
		if event.Kind != kind || event.Severity != pb.Severity_SEVERITY_ERROR || event.Details["resumed"] != "10" {
			t.Errorf("the event is %v", &event)
		}
		stop()
	}
}

func TestChangedPartitionCountIsRefused(t *testing.T) {
	t.Parallel()
	cluster, config := fakeCluster(t)
	must(t, cluster.CreateTopic("perigee.packets.checkpoints.tally", 3, nil))
	err := bustest.Connect(t, config).Consume(t.Context(), new(tally).consumer(0))
	if err == nil || !strings.Contains(err.Error(), "are for 3") {
		t.Errorf("Consume gave %v", err)
	}
}

func TestFollowFromLastSkipsOnlyWhatWasThere(t *testing.T) {
	t.Parallel()
	b := bustest.New(t)
	send(t, b, "sat", 0, 5)
	caughtUp, done := make(chan struct{}), make(chan error)
	go func() {
		done <- b.Follow(t.Context(), bus.Packets, bus.Last, func(_ int, records []bus.Record) error {
			return errors.New(records[0].Header.ID.String())
		}, func() { close(caughtUp) })
	}()
	<-caughtUp
	send(t, b, "sat", 5, 6)
	if err := <-done; err.Error() != "0000000000000001-0-5" {
		t.Errorf("the first record was %v", err)
	}
}
