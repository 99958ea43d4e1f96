package ingest

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

func TestTheSamePacketsGetTheSameIDsHoweverTheyCome(t *testing.T) {
	data := packets(5, 0, 1000, 71)
	var prefixed []byte
	for p := range slices.Chunk(data, 71) {
		prefixed = append(append(prefixed, 0xEE, 0xEE, 0xEE, 0xEE), p...)
	}
	known := mission(config.Link{Name: "down", UDP: anyPort, Frames: wiseLink()}, config.Link{Name: "egse", UDP: anyPort, Prefix: 4})
	streams := map[string]bool{}
	for _, c := range []struct {
		mission  *config.Mission
		file     []byte
		query    url.Values
		takenFor string
	}{
		{known, data, nil, "packets"},
		{known, slices.Concat(data, data[:30]), nil, "packets"},
		{known, slices.Concat(data[:710], bytes.Repeat([]byte{0xFF}, 50), data[710:]), nil, "packets"},
		{known, prefixed, nil, "packets, each after a prefix of 4"},
		{mission(), prefixed, url.Values{"skip": {"4"}}, "packets, each after a prefix of 4"},
		{known, cadus(t, data), nil, "AOS frames of 1100 bytes, by the settings of link down"},
		{known, slices.Concat(noise(5<<20), cadus(t, data)), nil, "AOS frames of 1100 bytes, by the settings of link down"},
		{mission(), cadus(t, data), nil, "AOS frames of 1100 bytes, by settings found"},
	} {
		b := newBroker()
		result, err := b.start(t, Config{Mission: c.mission}).post(t.Context(), c.file, c.query)
		if err != nil || !strings.HasPrefix(result.TakenFor, c.takenFor) {
			t.Fatalf("want %q, got %+v, %v", c.takenFor, result, err)
		}
		checkStream(t, b.topic(bus.PlaybackPackets), data)
		streams[result.Stream] = true
	}
	other, err := newBroker().start(t, Config{Mission: known}).post(t.Context(), data[71:], nil)
	if must(t, err); len(streams) != 1 || streams[other.Stream] {
		t.Errorf("streams: %v, and %s for other packets", streams, other.Stream)
	}
}

func TestLiveUploadKeepsLanesAndPlaybackChannelsApart(t *testing.T) {
	m := mission(config.Link{Name: "down", UDP: anyPort, Frames: wiseLink(), PlaybackVCs: []int{1}})
	m.Spacecraft[0].Lanes = [][]int{{9}}
	b := newBroker()
	file := cadus(t, slices.Concat(packets(1, 0, 30, 71), packets(9, 0, 20, 71)), packets(1, 0, 7, 71))
	result, err := b.start(t, Config{Mission: m}).post(t.Context(), file, url.Values{"live": {"true"}})
	must(t, err)
	if s := result.Streams; len(s) != 2 || !s[0].Live || s[0].Packets != 50 || s[1].Live || s[1].Packets != 7 {
		t.Errorf("streams: %+v", s)
	}
	if id := b.topic(bus.Packets)[49].Header.ID; id.Lane != 1 || id.Ordinal != 19 {
		t.Errorf("the last live packet is %v", id)
	}
}

func TestBadUploadsAreRefusedWithTheCause(t *testing.T) {
	b := newBroker()
	r := b.start(t, Config{Mission: mission(), UploadLimit: 1 << 20})
	for _, c := range []struct {
		file         []byte
		query, cause string
		status       int
	}{
		{nil, "", "is empty", 422},
		{[]byte{0, 1}, "", "runts 1", 422},
		{noise(300000), "", "neither packets nor frames", 422},
		{packets(2047, 0, 9, 20), "", "only idle", 422},
		{packets(1, 0, 9, 20), "as=frames", "--link", 422},
		{noise(1<<20 + 1), "", "at most 1048576 bytes", 413},
		{nil, "skip=-1", "skip must be", 400},
		{nil, "link=frame_tipe:+tm", `did you mean "frame_type"`, 400},
	} {
		query, _ := url.ParseQuery(c.query)
		_, err := r.post(t.Context(), c.file, query)
		if refusal, ok := errors.AsType[*api.Error](err); !ok || refusal.Status != c.status || !strings.Contains(refusal.Message, c.cause) {
			t.Errorf("want %d %q, got %v", c.status, c.cause, err)
		}
	}
	if n := len(b.topic(bus.PlaybackPackets)); n > 0 {
		t.Errorf("%d packets were published", n)
	}
}

func TestUploadIsNotAnsweredBeforeKafkaHasIt(t *testing.T) {
	r := newBroker(bus.PlaybackPackets).start(t, Config{Mission: mission()})
	answer := make(chan error)
	go func() {
		_, err := r.post(context.Background(), packets(1, 0, 9, 20), nil)
		answer <- err
	}()
	testkit.Eventually(t, func() error { return expect(r.link(t, 0).LastData != "", "not read yet") })
	r.halt()
	if refusal, ok := errors.AsType[*api.Error](<-answer); !ok || refusal.Status != http.StatusServiceUnavailable {
		t.Errorf("got %v", refusal)
	}
}

func TestFolderTakesWholeFilesOnceAndLeavesThem(t *testing.T) {
	dir, b := t.TempDir(), newBroker()
	write := func(name string, data []byte) { must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600)) }
	slow := packets(3, 0, 10, 20)
	open, err := os.Create(filepath.Join(dir, "slow"))
	must(t, err)
	if runtime.GOOS == "linux" {
		_, _ = open.Write(slow[:100])
	}
	write("copy.part", packets(9, 0, 10, 20))
	write("junk", bytes.Repeat([]byte{0xFF}, 100))
	write("whole", packets(1, 0, 5, 20))
	r := b.start(t, Config{Mission: mission(config.Link{Name: "drop", Folder: dir}), Settle: 20 * time.Millisecond})
	b.awaitEvents(t, fileRefused, fileTaken)
	_, err = open.WriteAt(slow, 0)
	must(t, errors.Join(err, open.Close()))
	checkStream(t, b.await(t, bus.PlaybackPackets, 15)[5:], slow)
	r.halt()

	write("next", packets(4, 0, 1, 20))
	r = b.start(t, r.config)
	b.await(t, bus.PlaybackPackets, 16)
	r.halt()
	if left, _ := os.ReadDir(dir); len(left) != 5 || len(b.topic(bus.PlaybackPackets)) != 16 {
		t.Errorf("%d files are left, and %d packets were taken", len(left), len(b.topic(bus.PlaybackPackets)))
	}
}

// Each capture must find its own link among some of other spacecraft.
func TestReferenceCapturesAreRecognised(t *testing.T) {
	cases, _ := filepath.Glob(testkit.Shared(t, "link", "frames", "*", "case.json"))
	var links []config.Link
	for _, path := range cases {
		settings, err := config.LoadLink(path)
		must(t, err)
		links = append(links, config.Link{Name: filepath.Base(filepath.Dir(path)), UDP: anyPort, Frames: &settings})
	}
	for i, path := range cases {
		t.Run(links[i].Name, func(t *testing.T) {
			t.Parallel()
			var c struct {
				Expected struct {
					Packets uint64
					Digest  string `json:"packets_sha256"`
				}
				Flywheel struct {
					Digest string `json:"packets_sha256"`
				} `json:"expected_with_flywheel"`
			}
			must(t, json.Unmarshal(testkit.ReadFile(t, path), &c))
			// Links of the same spacecraft differ only in tolerance, and any would do.
			others := slices.DeleteFunc(slices.Clone(links), func(l config.Link) bool { return reflect.DeepEqual(l.Frames.SCID, links[i].Frames.SCID) })
			b := newBroker()
			result, err := b.start(t, Config{Mission: mission(append(others[i%4*3:][:3], links[i])...)}).post(t.Context(), testkit.ReadFile(t, filepath.Join(filepath.Dir(path), "data.bin")), nil)
			digest := sha256.New()
			for _, record := range b.topic(bus.PlaybackPackets) {
				digest.Write(record.Value)
			}
			same := c.Expected.Packets == 0 || slices.Contains([]string{c.Expected.Digest, c.Flywheel.Digest}, fmt.Sprintf("%x", digest.Sum(nil)))
			if !same || isRefusal(err) != (c.Expected.Packets == 0) {
				t.Errorf("%d packets, not %d, as %s: %v", result.Packets, c.Expected.Packets, result.TakenFor, err)
			}
		})
	}
	files, _ := filepath.Glob(testkit.Shared(t, "corpus", "decode", "*", "packets.bin"))
	for _, path := range files {
		result, err := newBroker().start(t, Config{Mission: mission(links...)}).post(t.Context(), testkit.ReadFile(t, path), nil)
		if err != nil || result.TakenFor != "packets" || result.Losses["skipped_bytes"] > 0 {
			t.Errorf("%s: %+v, %v", path, result, err)
		}
	}
}
