package link_test

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

// capture is a recording with the results that a peer got from it.
type capture struct {
	Link         link.Config
	Expected     map[string]any
	WithFlywheel map[string]any `json:"expected_with_flywheel"`
	data         []byte
}

func forEachCapture(t *testing.T, test func(*testing.T, capture)) {
	t.Helper()
	entries, err := os.ReadDir(testkit.Shared(t, "link", "frames"))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		t.Run(entry.Name(), func(t *testing.T) {
			c := capture{data: testkit.ReadFile(t, testkit.Shared(t, "link", "frames", entry.Name(), "data.bin"))}
			if err := json.Unmarshal(testkit.ReadFile(t, testkit.Shared(t, "link", "frames", entry.Name(), "case.json")), &c); err != nil {
				t.Fatal(err)
			}
			maps.Copy(c.Expected, c.WithFlywheel)
			test(t, c)
		})
	}
}

type received struct {
	link.Report
	FramesHash  string `json:"frames_sha256"`
	PacketsHash string `json:"packets_sha256"`
	packets     [][]byte
}

// receive runs data through a Receiver in writes of one size, and checks that every byte is accounted for.
func receive(t testing.TB, config link.Config, data []byte, size int) received {
	t.Helper()
	var got received
	frames, packets := sha256.New(), sha256.New()
	r, err := link.NewReceiver(config, link.Handler{
		Frame: func(f *frame.Frame) { frames.Write(f.Bytes) },
		Packet: func(_ *frame.Frame, p []byte) {
			packets.Write(p)
			got.packets = append(got.packets, slices.Clone(p))
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	for chunk := range slices.Chunk(data, size) {
		_, _ = r.Write(chunk)
	}
	r.Finish()
	got.Report = r.Report()
	got.FramesHash, got.PacketsHash = hex.EncodeToString(frames.Sum(nil)), hex.EncodeToString(packets.Sum(nil))
	b := got.Bytes
	sum := got.PacketBytes + b.Overhead + b.Idle + b.OtherData + b.Unsynchronized + b.RejectedFrames + b.BrokenPackets
	if want := max(uint64(len(data)), got.FramesAccepted*uint64(config.UnitLength())); sum != want {
		t.Errorf("%d of %d bytes are accounted for: %+v", sum, want, b)
	}
	return got
}

func (c capture) check(t *testing.T, got received) {
	t.Helper()
	text, _ := json.Marshal(got)
	var fields map[string]any
	if err := json.Unmarshal(text, &fields); err != nil {
		t.Fatal(err)
	}
	skipped := []string{"distinct_ocf_values", "last_ocf", "extra_cadus"}
	if got.UncorrectableFrames > 0 { // these depend on the synchroniser
		skipped = append(skipped, "cadus", "inverted_cadus", "uncorrectable_frames", "corrected_frames")
	}
	for key, want := range c.Expected {
		if !slices.Contains(skipped, key) && !reflect.DeepEqual(fields[key], want) {
			t.Errorf("%s is %v, want %v", key, fields[key], want)
		}
	}
}

func TestCapturesGiveThePeersResults(t *testing.T) {
	forEachCapture(t, func(t *testing.T, c capture) {
		whole := receive(t, c.Link, c.data, len(c.data))
		c.check(t, whole)
		for _, size := range []int{3, 1000} {
			if got := receive(t, c.Link, c.data, size); !reflect.DeepEqual(got, whole) {
				t.Errorf("writes of %d bytes give %+v, not %+v", size, got.Report, whole.Report)
			}
		}
	})
}
