package archive_test

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/bus/bustest"
	"github.com/perigee-ground/perigee/internal/embedded"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/internal/tracing"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/services/archive"
)

// rig is a Kafka log with one spacecraft, whose database has the given fields.
type rig struct {
	*testing.T
	service.Env
	version *registry.Version
	url     string
}

func newRig(t *testing.T, names ...string) *rig {
	r := &rig{T: t, Env: servicetest.NewEnv(t)}
	r.activate(names...)
	return r
}

func (r *rig) activate(names ...string) {
	dict := &record.Dictionary{}
	for _, name := range names {
		dict.Fields = append(dict.Fields, record.Field{Name: name, Raw: record.Unsigned, Value: record.Unsigned})
	}
	r.version = registry.NewVersion(&pb.Source{Format: pb.Format}, dict)
	servicetest.Activate(r.T, r.Env, "sat", r.version)
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) start(dir string, interval time.Duration) (stop func()) {
	s, err := archive.New(archive.Config{Dir: dir, WriteInterval: interval}, r.Env)
	r.must(err)
	r.url, stop = servicetest.Start(r.T, r.Env, s)
	return stop
}

func (r *rig) send(topic bus.Topic, records ...*bus.Record) {
	producer := r.Bus.NewProducer()
	defer producer.Close()
	for _, rec := range records {
		r.must(producer.Send(r.Context(), topic, "sat", rec))
	}
	r.must(producer.Flush(r.Context()))
}

func (r *rig) record(stream, ordinal uint64, value []byte) *bus.Record {
	id := bus.ID{Stream: stream, Ordinal: ordinal}
	return &bus.Record{Key: bus.Key("sat", 5), Value: value, Header: bus.Header{ID: id, Received: tai.J2000 + tai.Time(ordinal), Database: r.version.Name}}
}

// values makes a record for each ordinal, whose first field and time are 100*stream+ordinal.
func (r *rig) values(stream uint64, ordinals ...uint64) (records []*bus.Record) {
	for _, ordinal := range ordinals {
		v := record.Values{Time: tai.GPSEpoch + tai.Time(100*stream+ordinal), Container: "/S/HK"}
		v.Append(0, 100*stream+ordinal, 0, 0)
		records = append(records, r.record(stream, ordinal, new(record.Codec).Append(nil, r.version.Dictionary, &v)))
	}
	return records
}

func (r *rig) get(resource string) string {
	response, err := http.Get(r.url + "/api/v1/spacecraft/" + resource)
	r.must(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	r.must(err)
	return fmt.Sprint(response.StatusCode, " ", strings.TrimSpace(string(body)))
}

func (r *rig) await(want string, got func() string) {
	r.Helper()
	testkit.Eventually(r.T, func() error {
		if diff := cmp.Diff(want, got()); diff != "" {
			return fmt.Errorf("(-want +got):\n%s", diff)
		}
		return nil
	})
}

func (r *rig) raws(name string) string {
	var raws []string
	for _, line := range strings.Split(r.get("sat/samples?parameter="+url.QueryEscape(name)), "\n")[1:] {
		raws = append(raws, strings.Split(line, ",")[2])
	}
	return strings.Join(raws, " ")
}

func (r *rig) awaitRaws(name, want string) {
	r.Helper()
	r.await(want, func() string { return r.raws(name) })
}

func TestFreshValuesAreAnsweredAndAStopWritesThem(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, "/S/volts"), t.TempDir()
	stop := r.start(dir, time.Hour)
	r.send(bus.Parameters, r.values(1, 0, 1, 0, 1, 2)...)
	r.await(`200 {"packets":0,"decoded":3}`, func() string { return r.get("sat/streams/0000000000000001") })
	want := "200 time,parameter,raw,value,unit,status,packet_id,database\n" +
		"1980-01-06T00:00:00.000000101Z,/S/volts,101,101,,,0000000000000001-0-1," + r.version.Name
	r.await(want, func() string {
		return r.get("sat/samples?parameter=volts&from=1980-01-06T00:00:00.000000101&to=1980-006T00:00:00.000000101")
	})
	for _, want := range []int{0, 1} {
		if files, _ := filepath.Glob(dir + "/values/live-*/sat/HK/*.parquet"); len(files) != want {
			t.Errorf("files %v, want %d", files, want)
		}
		stop()
	}
	r.send(bus.Parameters, r.values(1, 2, 3)...)
	r.start(dir, time.Hour)
	if got := r.raws("volts"); got != "100 101 102 103" {
		t.Errorf("once ready again, the archive has %q", got)
	}
}

func TestANewKafkaLogIsReadFromItsStart(t *testing.T) {
	for name, c := range map[string]struct {
		ordinals []uint64
		want     string
	}{
		"shorter": {[]uint64{0}, "100 101 200"}, "as long": {[]uint64{0, 1}, "100 101 200 201"}, "longer": {[]uint64{0, 1, 2}, "100 101 200 201 202"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, dir := newRig(t, "/S/old"), t.TempDir()
			r.send(bus.Parameters, r.values(1, 0, 1)...)
			r.start(dir, time.Hour)()

			r = newRig(t, "/S/new") // with a new catalog too
			r.send(bus.Parameters, r.values(2, c.ordinals...)...)
			r.start(dir, 20*time.Millisecond)
			r.awaitRaws("*", c.want)
			r.awaitRaws("old", "100 101")
		})
	}
}

func TestNoLossIsReportedWhenKafkaDeletesOnlyWhatWasArchived(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, "/S/volts"), t.TempDir()
	broker, err := embedded.KafkaConfig{Dir: t.TempDir(), KeepBytes: 1}.Start()
	r.must(err)
	t.Cleanup(func() { broker.Close() })
	r.Bus = bustest.Connect(t, broker.BusConfig())
	r.send(bus.Parameters, r.values(1, 0, 1)...)
	r.start(dir, time.Hour)()
	r.send(bus.Parameters, r.values(1, 2)...)
	r.send(bus.Parameters, r.values(1, 3)...)
	if kept := bustest.Read(t, r.Bus, bus.Parameters); kept[0].Offset != 2 {
		t.Fatalf("the log starts at %d, not where the archive stopped", kept[0].Offset)
	}
	stop := r.start(dir, time.Hour)
	r.awaitRaws("volts", "100 101 102 103")
	stop()
	for _, event := range bustest.Read(t, r.Bus, bus.Events) {
		t.Errorf("event: %q", event.Value)
	}
}

func TestBadRecordsAreRejectedAndGapsReported(t *testing.T) {
	t.Parallel()
	r := newRig(t, "/S/volts")
	r.start(t.TempDir(), time.Hour)
	garbage, unknown, nameless := r.record(1, 0, []byte("\xff\xff")), r.values(1, 1)[0], r.values(0, 0)[0]
	unknown.Header.Database = "nonesuch"
	r.send(bus.PlaybackParameters, garbage, unknown, nameless, r.values(1, 5)[0])
	r.awaitRaws("volts", "105")
	r.send(bus.PlaybackPackets, r.record(1, 0, []byte{0, 1}), r.record(1, 1, []byte("\x00\x05\xc0\x00\x00\x00a")), r.record(1, 2, []byte("\x00\x06\xc0\x00\x00\x00b")))
	r.await(`200 {"packets":3,"decoded":3}`, func() string { return r.get("sat/streams/1") })
	r.await("200 \x00\x06\xc0\x00\x00\x00b", func() string { return r.get("sat/packets?apid=6") })
	r.await(fmt.Sprintf("%q", [][]byte{garbage.Value, unknown.Value, nameless.Value, {0, 1}}), func() string {
		var values [][]byte
		for _, rejected := range bustest.Read(t, r.Bus, bus.Rejects) {
			values = append(values, rejected.Value)
		}
		return fmt.Sprintf("%q", values)
	})
	events := bustest.Read(t, r.Bus, bus.Events)
	if len(events) != 1 || !strings.Contains(string(events[0].Value), "the 3 records before 0000000000000001-0-5") {
		t.Errorf("events: %+v", events)
	}
}

func TestNamesAreResolvedInEveryVersion(t *testing.T) {
	t.Parallel()
	r := newRig(t, "/S/volts", "/A/twin", "/B/twin")
	r.send(bus.Parameters, r.values(1, 0)...)
	r.activate("/S/amps", "/S/volts")
	r.send(bus.Parameters, r.values(2, 0)...)
	r.start(t.TempDir(), time.Hour)
	r.awaitRaws("volts", "100")
	r.awaitRaws("amps", "200")
	for resource, want := range map[string][2]string{
		"sat/samples?parameter=volt":                               {"404", "volts"},
		"sat/samples?parameter=twin":                               {"400", "ambiguous"},
		"sat/samples":                                              {"400", "at least one"},
		"sat/samples?parameter=amps&from=noon":                     {"400", "from: "},
		"sat/samples?parameter=amps&from=2026-01-02&to=2026-01-01": {"400", "is after"},
		"sat/packets?apid=2048":                                    {"400", "0 to 2047"},
		"tas/packets":                                              {"404", "no spacecraft"},
	} {
		if got := r.get(resource); !strings.HasPrefix(got, want[0]) || !strings.Contains(got, want[1]) {
			t.Errorf("%s gave %s, want %v", resource, got, want)
		}
	}
}

func TestASampledPacketGetsASpan(t *testing.T) {
	t.Parallel()
	r, spans := newRig(t, "/S/volts"), tracetest.NewSpanRecorder()
	var err error
	r.Tracer, err = tracing.New(t.Context(), "archive", tracing.All, spans)
	r.must(err)
	records := r.values(1, 0, 1)
	records[0].Header.Trace = bus.TraceParent{TraceID: [16]byte{1}, SpanID: [8]byte{2}, Sampled: true}
	r.send(bus.Parameters, records...)
	r.start(t.TempDir(), time.Hour)()
	if got := spans.Ended(); len(got) != 1 || got[0].Parent().SpanID() != [8]byte{2} {
		t.Errorf("spans: %v", got)
	}
}
