package ingest

import (
	"bytes"
	"context"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

const anyPort = "127.0.0.1:0"

func TestFramesReachKafkaByChannel(t *testing.T) {
	b := bustest.New(t)
	settings := config.Link{Name: "down", TCPServer: anyPort, Frames: wiseLink(), PlaybackVCs: []int{1}, PublishFrames: true}
	r := build(t, Config{Mission: mission(settings)}, func() producer { return b.NewProducer() }).start(t)
	live, dump := packets(5, 0, 100, 71), packets(5, 900, 50, 300)
	stream := cadus(t, live, dump)
	r.send(t, 0, bytes.Repeat([]byte{0x55}, 333), stream)
	testkit.Eventually(t, func() error {
		return expect(len(bustest.Read(t, b, bus.Frames)) == len(stream)/1264, "frames are missing")
	})
	r.halt()

	got := bustest.Read(t, b, bus.Packets)
	checkStream(t, got, live)
	checkStream(t, bustest.Read(t, b, bus.PlaybackPackets), dump)
	h := got[0].Header
	if string(got[0].Key) != "sat/5" || h.Link != "down" || h.Database != "v1" || !h.Framed || h.SCID != 163 || h.Received == 0 || h.Trace.TraceID == [16]byte{} {
		t.Errorf("first record: %s %+v", got[0].Key, h)
	}
	if losses := r.status().Links[0].Losses; !maps.Equal(losses, api.Losses{"skipped_bytes": 333}) {
		t.Errorf("losses: %v", losses)
	}
	if len(bustest.Read(t, b, bus.Events)) == 0 {
		t.Error("no events")
	}
}

func TestClientReconnectsAndSeesTheGap(t *testing.T) {
	station, err := net.Listen("tcp", anyPort)
	must(t, err)
	defer station.Close()
	b := newBroker()
	r := b.start(t, Config{Mission: mission(config.Link{Name: "down", TCPClient: station.Addr().String()})})
	first, second := packets(7, 0, 3, 20), packets(7, 5, 3, 20)
	for _, data := range [][]byte{slices.Concat(first, packets(7, 3, 1, 20)[:11]), second} {
		conn, err := station.Accept()
		must(t, err)
		_, err = conn.Write(data)
		must(t, err)
		must(t, conn.Close())
	}
	checkStream(t, b.await(t, bus.Packets, 6), slices.Concat(first, second))
	b.awaitEvents(t, linkUp, linkDown, packetsGap, bytesLost)
	if got := r.link(t, 0).Losses; !maps.Equal(got, api.Losses{"cut_packets": 1, "skipped_bytes": 11, "sequence_gaps": 1, "missing_packets": 2}) {
		t.Errorf("losses: %v", got)
	}
}

func TestRuntDatagramIsCountedAndTheNextDelivered(t *testing.T) {
	b := newBroker()
	r := b.start(t, Config{Mission: mission(config.Link{Name: "down", UDP: anyPort})})
	wrapping, highest := packets(7, 16383, 2, 20), packets(1023, 0, 1, 20)
	r.send(t, 0, []byte{0, 1}, wrapping, packets(packet.IdleAPID, 0, 1, 20), highest)
	checkStream(t, b.await(t, bus.Packets, 3), slices.Concat(wrapping, highest))
	if got := r.link(t, 0); !maps.Equal(got.Losses, api.Losses{"runts": 1, "skipped_bytes": 2}) || got.IdlePackets != 1 || got.State != stateUp {
		t.Errorf("status: %+v", got)
	}
	page := httptest.NewRecorder()
	r.metrics.ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if want := `perigee_ingest_losses_total{kind="runts",link="down",spacecraft="sat"} 1`; !strings.Contains(page.Body.String(), want) {
		t.Errorf("no metric %s", want)
	}
}

func TestLockFollowsTheFrames(t *testing.T) {
	b := newBroker()
	r := b.start(t, Config{Mission: mission(config.Link{Name: "down", UDP: anyPort, Frames: wiseLink()})})
	r.send(t, 0, slices.Collect(slices.Chunk(cadus(t, packets(1, 0, 100, 71)), 1000))...)
	b.await(t, bus.Packets, 100)
	if !r.link(t, 0).Locked {
		t.Error("not locked")
	}
	r.send(t, 0, bytes.Repeat([]byte{0x55}, 20000))
	b.awaitEvents(t, linkLocked, linkUnlocked)
	if len(b.topic(bus.Frames)) > 0 {
		t.Error("frames were published though switched off")
	}
}

func TestEventsAreLimitedButAllGapsCounted(t *testing.T) {
	b := newBroker()
	r := b.start(t, Config{Mission: mission(config.Link{Name: "down", TCPServer: anyPort})})
	var data []byte
	for i := range 1001 {
		data = append(data, packets(1, 2*i, 1, 20)...)
	}
	r.send(t, 0, data)
	r.halt()
	if gaps, events := r.status().Links[0].Losses["sequence_gaps"], b.count(packetsGap); gaps != 1000 || events > 2*eventBurst {
		t.Errorf("%d gaps, %d events", gaps, events)
	}
}

func TestBusyPortOrFolderFailsTheStart(t *testing.T) {
	first := newBroker().start(t, Config{Mission: mission(config.Link{Name: "a", TCPServer: anyPort})})
	if _, err := New(first.config, first.env); err == nil {
		t.Error("two services share a spool")
	}
	second := build(t, Config{Mission: mission(config.Link{Name: "b", TCPServer: first.link(t, 0).Address})}, first.newProducer)
	if err := second.Run(context.Background()); err == nil || !strings.Contains(err.Error(), "link b of sat") {
		t.Errorf("got %v", err)
	}
}

func TestSequenceRules(t *testing.T) {
	var rules [packet.IdleAPID]*config.SequenceRule
	rules[1] = &config.SequenceRule{Ignore: true}
	rules[2] = &config.SequenceRule{Key: &config.BitField{BitOffset: 52, Bits: 2}, Restart: true}
	s := sequences{rules: &rules}
	for i, c := range []struct {
		apid, count uint16
		flags       packet.SequenceFlags
		band        byte
		want        int
	}{
		{0, 16382, packet.First, 0, 0}, {0, 1, packet.First, 0, 2}, {0, 1, packet.First, 0, -1}, {0, 2, packet.First, 0, 0},
		{1, 9, packet.Last, 0, 0}, {1, 99, packet.Last, 0, 0},
		{2, 0, packet.First, 1, 0}, {2, 0, packet.First, 2, 0}, {2, 1, packet.Last, 1, 0}, {2, 4, packet.Last, 2, 3}, {2, 0, packet.First, 1, 0},
	} {
		p := append(packet.Header{APID: c.apid, Count: c.count, Flags: c.flags, Length: 7}.Append(nil), c.band<<2|byte(i)<<4|byte(i)&3)
		if got := s.check(p); got != c.want {
			t.Errorf("packet %d: %d ahead, want %d", i, got, c.want)
		}
	}
}
