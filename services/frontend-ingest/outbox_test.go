package ingest

import (
	"context"
	"os"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func serverMission() *config.Mission {
	return mission(config.Link{Name: "live", TCPServer: anyPort}, config.Link{Name: "dump", TCPServer: anyPort, Playback: true})
}

func (r *running) awaitPackets(t *testing.T, index int, count uint64) {
	t.Helper()
	testkit.Eventually(t, func() error { return expect(r.link(t, index).Packets == count, "the link has not read it all") })
}

func TestOutageKeepsOrderAndHoldsUpNothingLive(t *testing.T) {
	t.Parallel()
	b := newBroker(bus.PlaybackPackets)
	r := b.start(t, Config{Mission: serverMission()})
	dump, live := packets(2, 0, 15000, 1000), packets(1, 0, 10, 20)
	r.send(t, 1, dump[:12e6])
	r.send(t, 0, live)
	checkStream(t, b.await(t, bus.Packets, 10), live)
	b.awaitEvents(t, spoolStarted)
	testkit.Eventually(t, func() error {
		return expect(r.link(t, 1).State == stateWaiting && r.link(t, 1).Packets > 0, "still connected")
	})

	b.comeBack()
	r.send(t, 1, dump[12e6:])
	b.await(t, bus.PlaybackPackets, 15000)
	b.awaitEvents(t, spoolDrained)
	r.halt()
	checkStream(t, b.topic(bus.PlaybackPackets), dump)
}

func TestNothingTouchesTheDiskWhileKafkaKeepsUp(t *testing.T) {
	b := newBroker()
	r := b.start(t, Config{Mission: serverMission()})
	data := packets(1, 0, 100, 100)
	r.send(t, 0, data)
	r.halt()
	checkStream(t, b.topic(bus.Packets), data)
	if _, err := os.Stat(r.spoolDir()); err == nil {
		t.Error("there is a spool")
	}
}

func TestSpoolOutlivesAKillAndAStop(t *testing.T) {
	t.Parallel()
	first := newBroker(bus.Packets).start(t, Config{Mission: serverMission()})
	data := packets(1, 0, 200, 100)
	first.send(t, 0, data[:10000])
	first.awaitPackets(t, 0, 100)
	testkit.Eventually(t, func() error {
		o := first.crafts[0].outboxes[0]
		o.mu.Lock()
		defer o.mu.Unlock()
		return expect(o.flightSpooled && len(o.pending.data) == 0, "not yet on disk")
	})
	afterKill := t.TempDir()
	must(t, os.CopyFS(afterKill, os.DirFS(first.config.Dir)))
	first.send(t, 0, data[10000:])
	first.halt()

	for dir, want := range map[string][]byte{afterKill: data[:10000], first.config.Dir: data} {
		b := newBroker()
		r := b.start(t, Config{Mission: serverMission(), Dir: dir})
		r.send(t, 0, packets(9, 0, 1, 20))
		count := len(want) / 100
		got := b.await(t, bus.Packets, count+1)
		checkStream(t, got[:count], want)
		if got[count].Header.ID.Stream == got[0].Header.ID.Stream {
			t.Error("a restart used a stream id again")
		}
	}
}

func TestOverflowIsCountedExactly(t *testing.T) {
	t.Parallel()
	b := newBroker(bus.Packets)
	r := b.start(t, Config{Mission: serverMission(), SpoolLimit: 5 << 20})
	r.send(t, 0, packets(1, 0, 16000, 1000))
	r.awaitPackets(t, 0, 16000)
	b.awaitEvents(t, spoolOverflow)
	b.comeBack()
	kept := 16000 - int(r.link(t, 0).Losses["overflow_packets"])
	b.await(t, bus.Packets, kept)
	r.halt()
	got := b.topic(bus.Packets)
	inOrder := slices.IsSortedFunc(got, func(a, b bus.Record) int { return int(a.Header.ID.Ordinal) - int(b.Header.ID.Ordinal) })
	if len(got) != kept || kept == 16000 || !inOrder {
		t.Errorf("%d records, where %d were kept; in order: %v", len(got), kept, inOrder)
	}
}

// discard is a Kafka that takes everything at once.
type discard struct{ producer }

func (discard) Send(context.Context, bus.Topic, string, *bus.Record) error { return nil }

// hotPath returns a function that takes CADUs from a read to Kafka's door.
func hotPath(t testing.TB) (run func(), bytes int) {
	settings := config.Link{Name: "down", UDP: anyPort, Frames: wiseLink(), PublishFrames: true}
	r := build(t, Config{Mission: mission(settings)}, func() producer { return discard{} })
	t.Cleanup(func() { _ = r.lock.Close() })
	craft := r.crafts[0]
	session, err := craft.sources[0].acquire()
	must(t, err)
	publisher, outbox, data := craft.newPublisher(), craft.outboxes[0], cadus(t, packets(1, 0, 1500, 71))
	return func() {
		session.receive(data, false)
		batches, _ := outbox.take()
		if err := publisher.publish(context.Background(), batches); err != nil || len(batches) < len(data) {
			t.Fatalf("%d bytes published: %v", len(batches), err)
		}
		outbox.flight.data = batches[:0]
	}, len(data)
}

func TestHotPathDoesNotAllocate(t *testing.T) {
	run, _ := hotPath(t)
	for range 2 * eventBurst { // each round starts with a gap, and the first few are events
		run()
	}
	if n := testing.AllocsPerRun(20, run); n > 0 {
		t.Errorf("%v allocations for 1500 packets", n)
	}
}

func BenchmarkCADUsToRecords(b *testing.B) {
	run, bytes := hotPath(b)
	b.SetBytes(int64(bytes))
	b.ReportAllocs()
	for b.Loop() {
		run()
	}
}

func FuzzBatch(f *testing.F) {
	var seed batch
	seed.add(&origin{link: "down"}, &entry{data: packets(1, 0, 1, 10)})
	f.Add(seed.data)
	craft := (&ingest{versions: oneVersion{}}).newSpacecraft(config.Spacecraft{Name: "sat"})
	f.Fuzz(func(t *testing.T, data []byte) {
		p := &publisher{producer: discard{}, craft: craft}
		if p.publish(t.Context(), data) == nil && p.publish(t.Context(), slices.Concat(data, seed.data)) != nil {
			t.Error("a batch that was read whole spoils the next")
		}
	})
}
