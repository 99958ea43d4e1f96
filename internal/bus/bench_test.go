package bus_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/testkit"
)

const benchmarkRun = 5000

// benchmarkPair runs the bus and kafka-go's Client on one broker, with small and large values.
func benchmarkPair(b *testing.B, ours func(*testing.B, *bus.Bus, bus.Record), theirs func(*testing.B, *kafka.Client, string, bus.Record)) {
	for _, size := range []int{71, 1024} {
		config, record := bustest.Config(b), fullRecord()
		config.Partitions, record.Value = 1, make([]byte, size)
		connected := bustest.Connect(b, config)
		produce(b, connected, record, benchmarkRun)
		run := func(name string, once func(*testing.B)) {
			b.Run(fmt.Sprint(size, "B/", name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					once(b)
				}
				b.ReportMetric(float64(b.N*benchmarkRun)/b.Elapsed().Seconds(), "records/s")
			})
		}
		client := peer(b, config)
		run("bus", func(b *testing.B) { ours(b, connected, record) })
		run("kafka-go", func(b *testing.B) { theirs(b, client, connected.Name(bus.Packets), record) })
	}
}

func produce(b *testing.B, connected *bus.Bus, record bus.Record, count int) {
	p := connected.NewProducer()
	defer p.Close()
	for i := range count {
		record.Header.ID.Ordinal++
		if i%16 == 0 { // as if 16 packets came in each read
			record.Header.Received += 1000
		}
		if err := p.Send(b.Context(), bus.Packets, "wise", &record); err != nil {
			b.Fatal(err)
		}
	}
	must(b, p.Flush(b.Context()))
}

func BenchmarkProduce(b *testing.B) {
	benchmarkPair(b, func(b *testing.B, connected *bus.Bus, record bus.Record) { produce(b, connected, record, benchmarkRun) },
		func(b *testing.B, client *kafka.Client, topic string, record bus.Record) {
			records, list := make([]kafka.Record, 500), fullHeaders()
			for range benchmarkRun / len(records) {
				for i := range records {
					records[i] = kafka.Record{Key: kafka.NewBytes(record.Key), Value: kafka.NewBytes(record.Value), Headers: list}
				}
				reply, err := client.Produce(b.Context(), &kafka.ProduceRequest{Topic: topic, RequiredAcks: kafka.RequireAll, Records: kafka.NewRecordReader(records...)})
				must(b, err)
				must(b, reply.Error)
			}
		})
}

func BenchmarkFetch(b *testing.B) {
	benchmarkPair(b, func(b *testing.B, connected *bus.Bus, _ bus.Record) {
		count, enough := 0, errors.New("enough")
		err := connected.Follow(b.Context(), bus.Packets, bus.First, func(_ int, records []bus.Record) error {
			if count += len(records); count == benchmarkRun {
				return enough
			}
			return nil
		}, nil)
		if !errors.Is(err, enough) {
			b.Fatal(err)
		}
	}, func(b *testing.B, client *kafka.Client, topic string, _ bus.Record) {
		for offset := int64(0); offset < benchmarkRun; {
			reply, err := client.Fetch(b.Context(), &kafka.FetchRequest{Topic: topic, Offset: offset, MinBytes: 1, MaxBytes: 1 << 20, MaxWait: time.Second})
			must(b, err)
			for r, err := reply.Records.ReadRecord(); err == nil; r, err = reply.Records.ReadRecord() {
				offset = r.Offset + 1
				r.Key.Close()
				r.Value.Close()
			}
		}
	})
}

// relay is a handler that passes records on to the parameters topic, or only counts them.
type relay struct {
	producer *bus.Producer
	count    *atomic.Int64
}

func (r relay) Handle(ctx context.Context, records []bus.Record) error {
	for i := 0; i < len(records) && r.producer != nil; i++ {
		if err := r.producer.Send(ctx, bus.Parameters, "wise", &records[i]); err != nil {
			return err
		}
	}
	r.count.Add(int64(len(records)))
	return nil
}

func (r relay) Checkpoint(ctx context.Context) ([]byte, error) {
	if r.producer == nil {
		return nil, nil
	}
	return nil, r.producer.Flush(ctx)
}

func (relay) Close() {}

// BenchmarkPipeline writes each record twice and reads it four times, as the services do.
func BenchmarkPipeline(b *testing.B) {
	for _, size := range []int{71, 1024} {
		b.Run(fmt.Sprint(size, "B"), func(b *testing.B) {
			connected, record := bustest.New(b), fullRecord()
			record.Value = make([]byte, size)
			producer := connected.NewProducer()
			b.Cleanup(func() { producer.Close() })
			var count atomic.Int64
			for i, topic := range []bus.Topic{bus.Packets, bus.Packets, bus.Parameters, bus.Parameters} {
				handler, group := relay{count: &count}, fmt.Sprint("group", i)
				if i == 0 {
					handler.producer = producer
				}
				start(b, connected, bus.Consumer{Group: group, Topic: topic, Open: func(context.Context, int, []byte) (bus.Handler, error) { return handler, nil }})
				testkit.Eventually(b, func() error { return connected.Consuming(group, topic) })
			}
			b.ResetTimer()
			produce(b, connected, record, b.N)
			testkit.Eventually(b, func() error {
				if got := count.Load(); got != 4*int64(b.N) {
					return fmt.Errorf("%d records were read, want %d", got, 4*b.N)
				}
				return nil
			})
			b.StopTimer()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "packets/s")
		})
	}
}
