package ingest

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// broker stands for Kafka, and can stop acknowledging a topic.
type broker struct {
	mu      sync.Mutex
	records map[bus.Topic][]bus.Record
	events  []*pb.Event
	away    []bus.Topic
	changed chan struct{}
}

func newBroker(away ...bus.Topic) *broker {
	return &broker{records: map[bus.Topic][]bus.Record{}, away: away, changed: make(chan struct{})}
}

func (b *broker) comeBack() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.away = nil
	close(b.changed)
}

func (b *broker) topic(topic bus.Topic) []bus.Record {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clip(b.records[topic])
}

func (b *broker) await(t *testing.T, topic bus.Topic, count int) []bus.Record {
	t.Helper()
	testkit.Eventually(t, func() error {
		return expect(len(b.topic(topic)) >= count, "%s has %d records", topic, len(b.topic(topic)))
	})
	return b.topic(topic)
}

func (b *broker) count(kind eventKind) (n int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, event := range b.events {
		n += int(oneIf(event.Kind == string(kind)))
	}
	return n
}

func (b *broker) awaitEvents(t *testing.T, kinds ...eventKind) {
	t.Helper()
	for _, kind := range kinds {
		testkit.Eventually(t, func() error { return expect(b.count(kind) > 0, "no event %s", kind) })
	}
}

func expect(holds bool, format string, args ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf(format, args...)
}

// fakeProducer delivers nothing before Flush, as the real one may.
type fakeProducer struct {
	*broker
	queued map[bus.Topic][]bus.Record
}

func (p *fakeProducer) Send(_ context.Context, topic bus.Topic, _ string, r *bus.Record) error {
	p.queued[topic] = append(p.queued[topic], r.Clone())
	return nil
}

func (p *fakeProducer) Event(_ context.Context, event *pb.Event) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.events = append(p.events, event)
	return nil
}

func (p *fakeProducer) Flush(ctx context.Context) error {
	for topic, records := range p.queued {
		p.mu.Lock()
		away := slices.Contains(p.away, topic)
		p.mu.Unlock()
		if away {
			select {
			case <-p.changed:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		p.mu.Lock()
		p.records[topic] = append(p.records[topic], records...)
		p.mu.Unlock()
	}
	clear(p.queued)
	return nil
}

func (*fakeProducer) Close() error { return nil }

type oneVersion struct{}

func (oneVersion) Active(string) (string, bool)                       { return "v1", true }
func (oneVersion) WaitActive(context.Context, string) (string, error) { return "v1", nil }

func (oneVersion) Database(context.Context, string) (*registry.Database, error) {
	return &registry.Database{Compiled: &database.Compiled{Model: &mdb.Database{}}}, nil
}

type running struct {
	*ingest
	client  *client.Client
	metrics http.Handler
	halt    func()
}

func mission(links ...config.Link) *config.Mission {
	return &config.Mission{Spacecraft: []config.Spacecraft{{Name: "sat", Links: links}}}
}

func build(t testing.TB, settings Config, newProducer func() producer) *running {
	t.Helper()
	if settings.Dir == "" {
		settings.Dir = t.TempDir()
	}
	meter, metrics, err := service.NewMetrics()
	must(t, err)
	made, err := New(settings, service.Env{Log: slog.New(slog.DiscardHandler), Meter: meter})
	must(t, err)
	r := &running{ingest: made.(*ingest), metrics: metrics}
	r.versions, r.newProducer = oneVersion{}, newProducer
	return r
}

func (b *broker) start(t *testing.T, settings Config) *running {
	t.Helper()
	return build(t, settings, func() producer { return &fakeProducer{b, map[bus.Topic][]bus.Record{}} }).start(t)
}

func (r *running) start(t testing.TB) *running {
	t.Helper()
	router := api.NewRouter(r.env.Log, r.env.Meter)
	r.Routes(router)
	server := httptest.NewServer(router)
	r.client = client.New(server.URL)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- r.Run(ctx) }()
	r.halt = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
		server.Close()
	})
	t.Cleanup(r.halt)
	testkit.Eventually(t, r.Ready)
	return r
}

func (r *running) link(t testing.TB, index int) api.LinkStatus {
	t.Helper()
	var list api.LinkList
	must(t, r.client.JSON(t.Context(), http.MethodGet, "/api/v1/links", nil, nil, &list))
	return list.Links[index]
}

// send gives each piece to a link in one write, and hangs up.
func (r *running) send(t testing.TB, index int, pieces ...[]byte) {
	t.Helper()
	status := r.link(t, index)
	conn, err := net.Dial(status.Kind[:3], status.Address)
	must(t, err)
	defer conn.Close()
	for _, piece := range pieces {
		_, err := conn.Write(piece)
		must(t, err)
	}
}

func (r *running) post(ctx context.Context, data []byte, query url.Values) (result api.UploadResult, err error) {
	err = r.client.JSON(ctx, http.MethodPost, client.SpacecraftPath("sat", "uploads"), query, bytes.NewBuffer(data), &result)
	return result, err
}

// packets returns count packets of size bytes, counting up from first.
func packets(apid uint16, first, count, size int) (data []byte) {
	for i := first; i < first+count; i++ {
		data = packet.Header{APID: apid, Flags: packet.Unsegmented, Count: uint16(i), Length: size}.Append(data)
		data = append(data, bytes.Repeat([]byte{0x80 | byte(i)}, size-packet.HeaderLength)...)
	}
	return data
}

func wiseLink() *link.Config {
	return &link.Config{
		ASM: link.StandardMarker(), FrameType: frame.AOS, FrameLength: 1100, Randomized: true,
		RS: &link.RS{Interleave: 5, VirtualFill: 3, DualBasis: true}, SCID: new(163),
	}
}

// cadus sends each run of packets on the virtual channel of its index.
func cadus(t testing.TB, channels ...[]byte) (data []byte) {
	t.Helper()
	transmitter, err := link.NewTransmitter(*wiseLink(), func(cadu []byte) { data = append(data, cadu...) })
	must(t, err)
	for vc, rest := range channels {
		for ; len(rest) > 0; rest = rest[packet.Length(rest):] {
			must(t, transmitter.Send(vc, rest[:packet.Length(rest)]))
		}
	}
	transmitter.Flush()
	return data
}

// checkStream wants the records to hold exactly these packets, as one dense stream.
func checkStream(t *testing.T, records []bus.Record, want []byte) {
	t.Helper()
	var got []byte
	for i, r := range records {
		if r.Header.ID != (bus.ID{Stream: records[0].Header.ID.Stream, Ordinal: uint64(i)}) {
			t.Fatalf("record %d has id %v", i, r.Header.ID)
		}
		got = append(got, r.Value...)
	}
	if !bytes.Equal(got, want) {
		t.Fatalf("the records hold %d bytes, which are not the %d sent", len(got), len(want))
	}
}
