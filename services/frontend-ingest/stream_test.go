package ingest

import (
	"bytes"
	"context"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/spool"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// changingVersions stands for a catalog whose active version can be replaced.
type changingVersions struct {
	atomic.Pointer[registry.Database]
}

func (v *changingVersions) Active(string) (string, bool) { return v.Load().Name, true }
func (v *changingVersions) WaitActive(context.Context, string) (string, error) {
	return v.Load().Name, nil
}

func (v *changingVersions) Database(context.Context, string) (*registry.Database, error) {
	return v.Load(), nil
}

func TestStreamLinkFollowsTheActiveDatabase(t *testing.T) {
	example := filepath.Join(testkit.Root(t), "examples", "trivialsat")
	path, pass := filepath.Join(example, "trivialsat.xml"), testkit.ReadFile(t, filepath.Join(example, "pass.bin"))
	versions := &changingVersions{}
	activate := func(old, replacement string) {
		text := strings.Replace(string(testkit.ReadFile(t, path)), old, replacement, 1)
		db, err := registry.Build([]xtce.File{{Name: "sat.xml", Data: []byte(text)}}, decode.Options{})
		must(t, err)
		versions.Store(db)
	}
	activate("", "")
	m, b := mission(config.Link{Name: "bits", UDP: "127.0.0.1:0", Stream: "Downlink"}), newBroker()
	m.Spacecraft[0].Database = []string{path}
	r := build(t, Config{Mission: m}, func() producer { return &fakeProducer{b, map[bus.Topic][]bus.Record{}} })
	r.versions = versions
	r.start(t)

	r.send(t, 0, []byte{0, 0})
	b.awaitEvents(t, bytesLost)
	r.send(t, 0, pass[:7], pass[7:])
	records := b.await(t, bus.Packets, 8)
	checkStream(t, records, pass)
	b.awaitEvents(t, linkLocked)
	if status := r.link(t, 0); string(records[0].Key) != "sat/Downlink" || status.Frames != 8 || status.Losses.String() != "skipped bits 16" {
		t.Errorf("the key is %s, and the link %+v", records[0].Key, status)
	}

	source := r.crafts[0].sources[0]
	before := source.format.Load()
	activate(`pattern="FA"`, `pattern="EB"`)
	testkit.Eventually(t, func() error { return expect(source.format.Load() != before, "the stream is as it was") })
	changed := bytes.ReplaceAll(pass, []byte{0xFA}, []byte{0xEB})
	r.send(t, 0, changed)
	checkStream(t, b.await(t, bus.Packets, 16), slices.Concat(pass, changed))

	for _, query := range []url.Values{nil, {"stream": {"Downlink"}}, {"frame_length": {"4"}}} {
		result, err := r.post(t.Context(), changed, query)
		if err != nil || result.Packets != 8 || (result.Streams[0].SentBefore == "") != (query == nil) {
			t.Errorf("an upload with %v: %+v, %v", query, result, err)
		}
	}
	if _, err := r.post(t.Context(), pass, nil); err == nil || !strings.Contains(err.Error(), "has no frames") {
		t.Errorf("frames with the old marker: %v", err)
	}
	activate(`name="Downlink"`, `name="Other"`)
	b.awaitEvents(t, streamFailing, fileRepeated)

	m.Spacecraft[0].Links[0].Stream, m.Spacecraft[0].Links[0].StreamPlace = "Uplink", "mission.yaml:7"
	if _, err := New(Config{Mission: m, Dir: t.TempDir()}, service.Env{}); err == nil || !strings.Contains(err.Error(), `mission.yaml:7: link bits: there is no stream "Uplink"`) {
		t.Errorf("an unknown stream: %v", err)
	}
}

func TestUploadTakesTheLinksBareFrames(t *testing.T) {
	m, b := mission(config.Link{Name: "cut", UDP: "127.0.0.1:0", FrameLength: 7}), newBroker()
	m.Spacecraft[0].Database = []string{testkit.WriteFile(t, "sat.xml", `<SpaceSystem name="Sat"/>`)}
	// Seven zeros are a sound space packet too.
	result, err := b.start(t, Config{Mission: m}).post(t.Context(), make([]byte, 14), nil)
	must(t, err)
	if key := string(b.await(t, bus.PlaybackPackets, 2)[0].Key); key != "sat/frames" || result.TakenFor != "frames of 7 bytes" {
		t.Errorf("read as %s, with the key %s", result.TakenFor, key)
	}
}

func TestSegmentsAreJoinedOrCounted(t *testing.T) {
	m, b := mission(config.Link{Name: "down", UDP: "127.0.0.1:0"}), newBroker()
	m.Spacecraft[0].Join = []packet.JoinRule{{APID: 5}}
	r := b.start(t, Config{Mission: m})
	r.send(t, 0, []byte("\x00\x05\x80\x00\x00\x00z"), []byte("\x00\x05\x40\x01\x00\x00a"), []byte("\x00\x05\x80\x02\x00\x00b\x00\x05\x40\x03\x00\x00c"))
	checkStream(t, b.await(t, bus.Packets, 1), []byte("\x00\x05\xc0\x01\x00\x01ab"))
	if losses := r.link(t, 0).Losses.String(); losses != "lost segments 1" {
		t.Errorf("the losses are %q", losses)
	}
	if r.halt(); b.count(segmentsLost) != 2 {
		t.Errorf("%d events; want one for the stray segment, and one for the group that the stop cut", b.count(segmentsLost))
	}
}

func TestUnreadableSpoolFilesAreSetAside(t *testing.T) {
	dir := t.TempDir()
	queue := filepath.Join(dir, "spool", "sat", "live")
	must(t, os.MkdirAll(filepath.Join(queue, "0000000000000000.spool"), 0o750))
	must(t, os.WriteFile(filepath.Join(queue, "0000000000000001.spool"), []byte("PGSPOOL\x02data"), 0o600))
	disk, err := spool.Open(queue, 1<<20)
	must(t, err)
	var good batch
	good.add(&origin{link: "down"}, &entry{id: bus.ID{Stream: 1}, data: packets(1, 0, 1, 10)})
	must(t, disk.Append([]byte("a sound block that holds no batch")))
	must(t, disk.Append(good.data))
	must(t, disk.Close())

	b := newBroker()
	r := b.start(t, Config{Mission: mission(), Dir: dir})
	checkStream(t, b.await(t, bus.Packets, 1), packets(1, 0, 1, 10))
	testkit.Eventually(t, func() error { return expect(b.count(spoolSetAside) == 3, "%d events", b.count(spoolSetAside)) })
	if kept, _ := filepath.Glob(filepath.Join(queue, "*.spool.unreadable")); len(kept) != 3 || r.Ready() != nil {
		t.Errorf("kept %v, and the service says %v", kept, r.Ready())
	}
}
