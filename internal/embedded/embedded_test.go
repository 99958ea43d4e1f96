package embedded

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/segmentio/kafka-go"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, config KafkaConfig) (*Kafka, *bus.Bus) {
	t.Helper()
	k, err := config.Start()
	must(t, err)
	t.Cleanup(func() { k.Close() })
	settings := k.BusConfig()
	settings.Partitions = 1
	b, err := bus.Connect(t.Context(), settings, nil, nil)
	must(t, err)
	t.Cleanup(func() { b.Close() })
	return k, b
}

// write sends records of 64 KiB, one to a batch.
func write(ctx context.Context, b *bus.Bus, topic bus.Topic, count int) error {
	p, value := b.NewProducer(), make([]byte, 64<<10)
	defer p.Close()
	for range count {
		if err := errors.Join(p.Send(ctx, topic, "sat", &bus.Record{Value: value}), p.Flush(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// counter counts records in its state, once its gate is open.
type counter struct {
	gate  chan struct{}
	count atomic.Int64
}

func consume(t *testing.T, b *bus.Bus) *counter {
	t.Helper()
	c, done := &counter{gate: make(chan struct{})}, make(chan error)
	go func() {
		done <- b.Consume(t.Context(), bus.Consumer{Group: "count", Topic: bus.Packets, Interval: 10 * time.Millisecond,
			Open: func(_ context.Context, _ int, state []byte) (bus.Handler, error) {
				c.count.Store(int64(len(state)))
				return c, nil
			}})
	}()
	t.Cleanup(func() { must(t, <-done) })
	testkit.Eventually(t, func() error { return b.Consuming("count", bus.Packets) })
	return c
}

func (c *counter) Handle(ctx context.Context, records []bus.Record) error {
	select {
	case <-c.gate:
		c.count.Add(int64(len(records)))
	case <-ctx.Done():
	}
	return ctx.Err()
}
func (c *counter) Checkpoint(context.Context) ([]byte, error) {
	return make([]byte, c.count.Load()), nil
}
func (c *counter) Close() {}

func (c *counter) await(t *testing.T, want int64) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if got := c.count.Load(); got != want {
			return fmt.Errorf("counted %d, want %d", got, want)
		}
		return nil
	})
}

func TestFolderIsLockedAndInstancesRunSideBySide(t *testing.T) {
	dir := t.TempDir()
	first, _ := start(t, KafkaConfig{Dir: dir})
	if _, err := StartKafka(dir); err == nil || !strings.Contains(err.Error(), dir+" is in use") {
		t.Errorf("a second broker on the folder gave %v", err)
	}
	_, other := start(t, KafkaConfig{Dir: t.TempDir()})
	must(t, write(t.Context(), other, bus.Packets, 1))
	must(t, first.Close())
	start(t, KafkaConfig{Dir: dir})
}

func TestSlowReaderHoldsWritersBackAndLosesNothing(t *testing.T) {
	k, b := start(t, KafkaConfig{Dir: t.TempDir(), KeepBytes: 256 << 10, HoldBytes: 1 << 20})
	c := consume(t, b)
	done := make(chan error, 1)
	go func() { done <- write(t.Context(), b, bus.Packets, 200) }()
	testkit.Eventually(t, func() error {
		if k.admit("perigee.packets", 0) {
			return errors.New("writers are not held")
		}
		return nil
	})
	must(t, write(t.Context(), b, bus.Frames, 40)) // other topics go on
	if p := k.cluster.PartitionInfo("perigee.packets", 0); p.LogStartOffset != 0 || p.NumBytes > 1<<20+128<<10 {
		t.Errorf("the held partition is %+v", p)
	}
	close(c.gate)
	must(t, <-done)
	c.await(t, 200)
	if p := k.cluster.PartitionInfo("perigee.packets", 0); p.NumBytes > 1<<20+128<<10 {
		t.Errorf("the partition was not trimmed: %+v", p)
	}
}

func TestTrimSparesTheCatalogAndOneRecordAlsoAfterReopening(t *testing.T) {
	config := KafkaConfig{Dir: t.TempDir(), KeepBytes: 1000}
	for round := int64(1); round <= 2; round++ {
		k, b := start(t, config)
		must(t, errors.Join(write(t.Context(), b, bus.Catalog, 10), write(t.Context(), b, bus.Frames, 10)))
		k.admit("perigee.frames", 0)
		if p := k.cluster.PartitionInfo("perigee.catalog", 0); p.LogStartOffset != 0 || p.HighWatermark != 10*round {
			t.Errorf("catalog is %+v", p)
		}
		if p := k.cluster.PartitionInfo("perigee.frames", 0); p.LogStartOffset != 10*round-1 || p.HighWatermark != 10*round {
			t.Errorf("frames is %+v", p)
		}
		must(t, errors.Join(b.Close(), k.Close()))
	}
}

func TestOldRecordsAreNeitherExpiredNorCompacted(t *testing.T) {
	k, b := start(t, KafkaConfig{Dir: t.TempDir()})
	_, err := b.Partitions(t.Context(), bus.Packets)
	must(t, err)
	conn, err := kafka.DialLeader(t.Context(), "tcp", k.Addr(), "perigee.packets", 0)
	must(t, err)
	defer conn.Close()
	for range 3 {
		_, err = conn.WriteMessages(kafka.Message{Key: []byte("same"), Value: []byte("old"), Time: time.Unix(1e9, 0)})
		must(t, err)
	}
	before := *k.cluster.PartitionInfo("perigee.packets", 0)
	k.cluster.Compact()
	k.cluster.ApplyRetention()
	if after := *k.cluster.PartitionInfo("perigee.packets", 0); after != before {
		t.Errorf("the partition went from %+v to %+v", before, after)
	}
}

// rejoin fails if the group waits for a member from before the restart.
func rejoin(t *testing.T, k *Kafka, b *bus.Bus) *counter {
	t.Helper()
	if group := k.cluster.GroupInfo("perigee.packets.count"); group != nil && len(group.Members) > 0 {
		t.Fatalf("the group still has %v", group.Members)
	}
	c := consume(t, b)
	close(c.gate)
	return c
}

func TestMembersDoNotOutliveACleanStop(t *testing.T) {
	config := KafkaConfig{Dir: t.TempDir()}
	k, b := start(t, config)
	consume(t, b)
	must(t, k.Close())
	k, b = start(t, config)
	rejoin(t, k, b)
}

const (
	victimDir    = "PERIGEE_TEST_VICTIM_DIR"
	crashRecords = 1600 // 100 MiB
)

// runVictim fills a log, then waits to be killed or orphaned.
func runVictim(t *testing.T, dir string) {
	_, b := start(t, KafkaConfig{Dir: dir, KeepBytes: 1 << 30, HoldBytes: 2 << 30})
	close(consume(t, b).gate)
	must(t, write(t.Context(), b, bus.Packets, crashRecords))
	fmt.Println("written")
	_, err := io.ReadAll(os.Stdin)
	must(t, err)
}

func TestKillLosesNothingAndTheLogIsNotLoadedWhole(t *testing.T) {
	if dir := os.Getenv(victimDir); dir != "" {
		runVictim(t, dir)
		return
	}
	dir := t.TempDir()
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), victimDir+"="+dir)
	_, err := victim.StdinPipe()
	must(t, err)
	out, err := victim.StdoutPipe()
	must(t, errors.Join(err, victim.Start()))
	if line, err := bufio.NewReader(out).ReadString('\n'); line != "written\n" {
		t.Fatalf("the victim said %q, %v", line, err)
	}
	must(t, victim.Process.Kill())
	_ = victim.Wait() // it reports the kill
	tearLastSegment(t, filepath.Join(dir, "partitions", "perigee.packets-0"))

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	began := time.Now()
	k, b := start(t, KafkaConfig{Dir: dir, KeepBytes: 1 << 30, HoldBytes: 2 << 30})
	runtime.ReadMemStats(&after)
	grown := (int64(after.HeapSys) - int64(before.HeapSys)) >> 20
	if grown > 80 {
		t.Errorf("loading 100 MiB grew the heap by %d MiB", grown)
	}
	c := rejoin(t, k, b)
	t.Logf("consuming after %v; the heap grew by %d MiB", time.Since(began), grown)
	must(t, write(t.Context(), b, bus.Packets, 3))
	c.await(t, crashRecords+3)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	intact := 0
	must(t, b.Follow(ctx, bus.Packets, bus.First, func(_ int, records []bus.Record) error {
		for i := range records {
			if records[i].Malformed == "" && len(records[i].Value) == 64<<10 {
				intact++
			}
		}
		return nil
	}, cancel))
	if intact != crashRecords+3 {
		t.Errorf("%d records are intact", intact)
	}
}

// tearLastSegment appends the start of a batch, as a kill in mid-write does.
func tearLastSegment(t *testing.T, dir string) {
	t.Helper()
	segments, err := listSegments(dir)
	must(t, err)
	path := filepath.Join(dir, fmt.Sprint(segments[len(segments)-1].BaseOffset, segmentSuffix))
	data := testkit.ReadFile(t, path)
	must(t, os.WriteFile(path, append(data, data[:1000]...), 0o600))
}

func TestKcatWritesAndReads(t *testing.T) {
	if _, err := exec.LookPath("kcat"); err != nil {
		t.Skip("kcat is not installed")
	}
	k, b := start(t, KafkaConfig{Dir: t.TempDir()})
	p := b.NewProducer()
	defer p.Close()
	record := bus.Record{Key: bus.Key("sat", 5), Value: []byte("ours"), Header: bus.Header{ID: bus.ID{Stream: 255, Ordinal: 7}, Link: "x"}}
	must(t, errors.Join(p.Send(t.Context(), bus.Packets, "sat", &record), p.Flush(t.Context())))
	kcat := func(input string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), "kcat", append([]string{"-b", k.Addr(), "-t", "perigee.packets"}, args...)...)
		cmd.Stdin = strings.NewReader(input)
		out, err := cmd.Output()
		must(t, err)
		return string(out)
	}
	kcat("theirs", "-P")
	if got, want := kcat("", "-C", "-c2", "-f", "%k|%h|%s\n"), "sat/5|id=00000000000000ff-0-7,link=x|ours\n||theirs\n"; got != want {
		t.Errorf("kcat printed %q, want %q", got, want)
	}
}

func TestRedisServersAreSeparate(t *testing.T) {
	for range 2 {
		server, err := StartRedis()
		must(t, err)
		defer server.Close()
		client := redis.NewClient(&redis.Options{Addr: server.Addr()})
		defer client.Close()
		if added, err := client.HSet(t.Context(), "sat", "volts", 28).Result(); added != 1 {
			t.Errorf("HSET added %d fields: %v", added, err)
		}
	}
}

func FuzzWholeBatches(f *testing.F) {
	f.Add(make([]byte, 70))
	f.Fuzz(func(t *testing.T, data []byte) {
		if size := wholeBatches(data); wholeBatches(data[:size]) != size {
			t.Error("a second cut differs from the first")
		}
	})
}
