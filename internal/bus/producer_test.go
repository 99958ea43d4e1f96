package bus_test

import (
	"bytes"
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
	"go.uber.org/goleak"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/embedded"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// fakeCluster returns a broker that the test can make misbehave.
func fakeCluster(t *testing.T) (*kfake.Cluster, bus.Config) {
	t.Helper()
	cluster, err := kfake.NewCluster(kfake.NumBrokers(3))
	must(t, err)
	t.Cleanup(cluster.Close)
	return cluster, bus.Config{Brokers: cluster.ListenAddrs(), Partitions: 1}
}

func peer(t testing.TB, config bus.Config) *kafka.Client {
	transport := &kafka.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	return &kafka.Client{Addr: kafka.TCP(config.Brokers...), Transport: transport}
}

func fullRecord() bus.Record {
	return bus.Record{Key: bus.Key("wise", 42), Value: []byte("packet"), Header: bus.Header{
		ID:       bus.ID{Stream: 0xc0ffee, Ordinal: 123456},
		Received: tai.FromUTC(time.Date(2026, 12, 21, 8, 30, 0, 123456789, time.UTC)),
		Link:     "white-sands", Framed: true, SCID: 163, Database: "0123456789abcdef",
		Trace: bus.TraceParent{TraceID: [16]byte{1, 15: 2}, SpanID: [8]byte{3, 7: 4}, Sampled: true},
	}}
}

// fullHeaders is fullRecord's header as docs/topics.md gives it.
func fullHeaders() []kafka.Header {
	return headers("id=0000000000c0ffee-0-123456", "received=2026-12-21T08:30:00.123456789Z", "link=white-sands", "scid=163", "vc=0",
		"database=0123456789abcdef", "traceparent=00-01000000000000000000000000000002-0300000000000004-01")
}

func headers(pairs ...string) (list []kafka.Header) {
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		list = append(list, kafka.Header{Key: key, Value: []byte(value)})
	}
	return list
}

func peerReadFirst(t *testing.T, config bus.Config, topic string) *kafka.Record {
	t.Helper()
	reply, err := peer(t, config).Fetch(t.Context(), &kafka.FetchRequest{Topic: topic, MinBytes: 1, MaxBytes: 1 << 20, MaxWait: time.Second})
	must(t, err)
	record, err := reply.Records.ReadRecord()
	must(t, err)
	return record
}

func peerWrite(t *testing.T, config bus.Config, topic string, compression kafka.Compression, list []kafka.Header) {
	t.Helper()
	client := peer(t, config)
	testkit.Eventually(t, func() error {
		reply, err := client.Produce(t.Context(), &kafka.ProduceRequest{
			Topic: topic, RequiredAcks: kafka.RequireAll, Compression: compression,
			Records: kafka.NewRecordReader(kafka.Record{Key: kafka.NewBytes([]byte("wise/42")), Value: kafka.NewBytes([]byte("packet")), Headers: list}),
		})
		if err != nil {
			return err
		}
		return reply.Error
	})
}

func TestKafkaGoReadsWhatWeWrite(t *testing.T) {
	t.Parallel()
	config := onePartition(t)
	b := bustest.Connect(t, config)
	p, record := b.NewProducer(), fullRecord()
	defer p.Close()
	record.Header.Received -= tai.Time(time.Hour)
	must(t, errors.Join(p.Send(t.Context(), bus.Packets, "wise", &record), p.Flush(t.Context())))
	got, want := peerReadFirst(t, config, b.Name(bus.Packets)), fullHeaders()
	want[1].Value = []byte("2026-12-21T07:30:00.123456789Z")
	if diff := cmp.Diff(want, got.Headers); diff != "" {
		t.Error(diff)
	}
	if time.Since(got.Time).Abs() > time.Minute {
		t.Errorf("the Kafka time is %v, not the time of writing", got.Time)
	}
}

func TestWeReadWhatKafkaGoWrites(t *testing.T) {
	t.Parallel()
	config := onePartition(t)
	b := bustest.Connect(t, config)
	_, err := b.Partitions(t.Context(), bus.Packets)
	must(t, err)
	var want []bus.Record
	for i, compression := range []kafka.Compression{0, kafka.Gzip, kafka.Snappy, kafka.Lz4, kafka.Zstd} {
		peerWrite(t, config, b.Name(bus.Packets), compression, fullHeaders())
		want = append(want, fullRecord())
		want[i].Offset = int64(i)
	}
	if diff := cmp.Diff(want, bustest.Read(t, b, bus.Packets)); diff != "" {
		t.Error(diff)
	}
}

func TestForeignRecordsArriveAndAreRejectedWhole(t *testing.T) {
	t.Parallel()
	config := onePartition(t)
	b := bustest.Connect(t, config)
	_, err := b.Partitions(t.Context(), bus.Packets)
	must(t, err)
	peerWrite(t, config, b.Name(bus.Packets), 0, headers("id=seven", "colour=red"))
	peerWrite(t, config, b.Name(bus.Packets), 0, nil)
	records := bustest.Read(t, b, bus.Packets)
	if len(records) != 2 || records[0].Check() == nil || records[1].Check() == nil {
		t.Fatalf("read %+v", records)
	}
	p := b.NewProducer()
	defer p.Close()
	must(t, errors.Join(p.Reject(t.Context(), bus.Packets, &records[0], records[0].Check().Error()), p.Flush(t.Context())))
	want := headers("id=seven", "colour=red", `reason=header id has the malformed value "seven"`, "origin="+b.Name(bus.Packets)+" 0 wise/42")
	if diff := cmp.Diff(want, peerReadFirst(t, config, b.Name(bus.Rejects)).Headers); diff != "" {
		t.Error(diff)
	}
}

func TestSizeLimit(t *testing.T) {
	t.Parallel()
	b := bustest.New(t)
	p := b.NewProducer()
	defer p.Close()
	record := bus.Record{Value: bytes.Repeat([]byte{7}, bus.MaxRecordBytes)}
	if err := p.Send(t.Context(), bus.Packets, "sat", &record); !errors.Is(err, bus.ErrTooLarge) {
		t.Errorf("Send gave %v", err)
	}
	record.Value = record.Value[1:] // the count of headers takes a byte
	must(t, errors.Join(p.Send(t.Context(), bus.Packets, "sat", &record), p.Reject(t.Context(), bus.Packets, &record, "big"), p.Flush(t.Context())))
	for _, topic := range []bus.Topic{bus.Packets, bus.Rejects} {
		if got := bustest.Read(t, b, topic); len(got) != 1 || !bytes.Equal(got[0].Value, record.Value) {
			t.Errorf("%s does not have the largest record whole", topic)
		}
	}
}

func TestPartitionIsKafkasMurmur2OfTheSpacecraft(t *testing.T) {
	t.Parallel()
	_, config := fakeCluster(t)
	config.Partitions = 7
	b := bustest.Connect(t, config)
	// The hashes are those in Apache Kafka's own test of murmur2.
	for name, hash := range map[string]int{"21": -973932308, "foobar": -790332482, "abc": 479470107} {
		if got, err := b.Partition(t.Context(), bus.Packets, name, 0); got != hash&0x7fffffff%7 {
			t.Errorf("%s is on partition %d, %v", name, got, err)
		}
	}
}

// checkOrder fails unless the ordinals below count all come, first in order.
func checkOrder(t *testing.T, b *bus.Bus, count uint64) {
	t.Helper()
	var seen bus.Seen
	for _, r := range bustest.Read(t, b, bus.Packets) {
		if _, skipped := seen.Admit(r.Header.ID); skipped > 0 {
			t.Fatalf("%d records are missing before %v", skipped, r.Header.ID)
		}
	}
	if seen.Count(1) != count {
		t.Errorf("%d records came, want %d", seen.Count(1), count)
	}
}

func TestFailedWritesAndNewLeadersLeaveNoGap(t *testing.T) {
	t.Parallel()
	cluster, config := fakeCluster(t)
	var requests atomic.Int64
	cluster.ControlKey(int16(kmsg.Produce), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		if acks := request.(*kmsg.ProduceRequest).Acks; acks != -1 {
			t.Errorf("acks is %d", acks)
		}
		return nil, errors.New("cut"), requests.Add(1)%3 == 0
	})
	b := bustest.Connect(t, config)
	for n := uint64(0); n < 100000; n += 25000 {
		send(t, b, "sat", n, n+25000)
		must(t, cluster.MoveTopicPartition("perigee.packets", 0, (cluster.LeaderFor("perigee.packets", 0)+1)%3))
	}
	checkOrder(t, b, 100000)
}

func TestQueueIsBoundedWhileKafkaIsAwayAndDrainsAfter(t *testing.T) {
	t.Parallel()
	settings := embedded.KafkaConfig{Dir: t.TempDir()}
	broker, err := settings.Start()
	must(t, err)
	must(t, broker.Close())
	address, err := net.ResolveTCPAddr("tcp", broker.Addr())
	must(t, err)
	settings.Port = address.Port
	b := bustest.Connect(t, bus.Config{Brokers: []string{broker.Addr()}})
	p := b.NewProducer()
	defer p.Close()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	record := bus.Record{Value: make([]byte, 1024), Header: bus.Header{ID: bus.ID{Stream: 1}}}
	for range 2 { // before Kafka was ever seen, and after
		if b.Ready() == nil {
			t.Error("ready with no broker")
		}
		for queued := 0; p.Send(ended, bus.Packets, "sat", &record) == nil; queued++ {
			if record.Header.ID.Ordinal++; queued > 4096 {
				t.Fatal("the queue has no bound")
			}
		}
		broker, err = settings.Start()
		must(t, errors.Join(err, p.Flush(t.Context())))
		testkit.Eventually(t, b.Ready)
		checkOrder(t, b, record.Header.ID.Ordinal)
		must(t, broker.Close())
	}
	if record.Header.ID.Ordinal < 6000 {
		t.Errorf("only %d records were queued", record.Header.ID.Ordinal)
	}
}

// TestBrokerRestart needs PERIGEE_TEST_KAFKA, and in PERIGEE_TEST_KAFKA_RESTART a program that restarts that broker.
func TestBrokerRestart(t *testing.T) {
	program := os.Getenv("PERIGEE_TEST_KAFKA_RESTART")
	if program == "" {
		t.Skip("PERIGEE_TEST_KAFKA_RESTART is not set")
	}
	b, y := bustest.New(t), &tally{}
	start(t, b, y.consumer(50*time.Millisecond))
	send(t, b, "sat", 0, 1000)
	y.await(t, 1000)
	must(t, exec.CommandContext(t.Context(), program).Run())
	send(t, b, "sat", 1000, 2000)
	back := time.Now()
	checkOrder(t, b, 2000)
	y.await(t, len(bustest.Read(t, b, bus.Packets)))
	t.Logf("consuming again %v after the first write", time.Since(back))
}
