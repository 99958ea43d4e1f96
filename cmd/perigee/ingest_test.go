package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// uploadServer takes each byte for a packet. Its archive decodes one more at each poll, up to decodable.
func uploadServer(t *testing.T, decodable uint64) (url string, polls *atomic.Uint64) {
	polls = new(atomic.Uint64)
	mux := http.NewServeMux()
	mux.HandleFunc("POST /api/v1/spacecraft/sat/uploads", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if len(body) == 0 {
			api.WriteError(w, api.Errorf(http.StatusUnprocessableEntity, "%s is empty", r.FormValue("name")))
			return
		}
		result := api.UploadResult{TakenFor: "packets", Streams: []api.UploadedStream{{Stream: "ab", Packets: uint64(len(body)), Live: r.FormValue("live") == "true"}}}
		if settings, err := config.ParseLink("link", []byte(r.FormValue("link"))); err == nil {
			result.TakenFor = string(settings.FrameType)
		}
		result.Losses = api.Losses{"cut_packets": 1}
		_ = printJSON(w, result)
	})
	mux.HandleFunc("GET /api/v1/spacecraft/sat/streams/ab", func(w http.ResponseWriter, _ *http.Request) {
		_ = printJSON(w, api.StreamProgress{Packets: 3, Decoded: min(polls.Add(1), decodable)})
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL, polls
}

func TestIngestReportsAndWaits(t *testing.T) {
	url, polls := uploadServer(t, 3)
	settings := testkit.WriteFile(t, "link.yaml", "{asm: 1ACFFC1D, frame_type: aos, frame_length: 100}")
	got := perigee(t, "abc", "ingest", "-", "--url", url, "-s", "sat", "--live", "--wait", "--link", settings)
	if got.status != 0 || got.stdout != "3 packets ingested as live stream ab\n" || polls.Load() != 3 ||
		!strings.Contains(got.stderr, "read as aos") || !strings.Contains(got.stderr, "cut packets 1") {
		t.Errorf("%+v after %d polls", got, polls.Load())
	}
}

func TestIngestFailures(t *testing.T) {
	url, _ := uploadServer(t, 2)
	for _, c := range []struct {
		stdin, args, want string
		status            int
	}{
		{"abc", "- --wait --stall 200ms", "of 3 packets, 3 are stored and 2 decoded", exitFailed},
		{"", "-", "standard input is empty", exitFailed},
		{"", "absent.bin", "absent.bin", exitFailed},
		{"", "- --as words", "packets or frames", exitUsage},
		{"", "- --as frames --skip 4", "either packets", exitUsage},
	} {
		got := perigee(t, c.stdin, append([]string{"ingest", "--url", url, "-s", "sat"}, strings.Fields(c.args)...)...)
		if got.status != c.status || !strings.Contains(got.stderr, c.want) {
			t.Errorf("%s: %+v", c.args, got)
		}
	}
}

func TestLiveIngestWaitsForCurrentValues(t *testing.T) {
	const stream = "00000000000000ab"
	var polls atomic.Uint64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Method == http.MethodPost:
			_, _ = io.Copy(io.Discard, r.Body)
			_ = printJSON(w, api.UploadResult{Streams: []api.UploadedStream{{Stream: stream, Packets: 5, Live: true}}})
		case strings.HasSuffix(r.URL.Path, "/values"):
			// Lane 1 has shown its two packets, and lane 0 shows one more of its three at each poll.
			fmt.Fprintf(w, `{"values":[{"packet_id":"%s-0-%d"},{"packet_id":"%[1]s-1-1"},{"packet_id":"00000000000000cd-0-99"}]}`,
				stream, polls.Add(1)-1)
		default:
			_ = printJSON(w, api.StreamProgress{Packets: 5, Decoded: 5})
		}
	}))
	defer server.Close()
	if got := perigee(t, "abc", "ingest", "-", "--url", server.URL, "-s", "sat", "--live", "--wait"); got.status != 0 || polls.Load() != 3 {
		t.Errorf("%+v after %d polls", got, polls.Load())
	}
}
