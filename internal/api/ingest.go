package api

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

// UploadResult is the answer to an upload, once Kafka has all of it.
type UploadResult struct {
	// Stream is the id of the first of Streams.
	Stream string `json:"stream"`
	// Streams has two entries only for a live file that has playback channels.
	Streams []UploadedStream `json:"streams"`
	// TakenFor says in words how the file was read.
	TakenFor string `json:"taken_for"`
	// Link holds the settings used, if the file was read as frames.
	Link *link.Config `json:"link,omitempty"`
	LinkCounters
	// Notes names the first few losses, each with its place.
	Notes []string `json:"notes,omitempty"`
}

// UploadedStream is the part of a file that went to one topic.
type UploadedStream struct {
	Stream  string `json:"stream"`
	Live    bool   `json:"live"`
	Packets uint64 `json:"packets"`
	// SentBefore is when the same packets were first ingested, if this was a repeat.
	SentBefore string `json:"sent_before,omitempty"`
}

// LinkCounters say what became of the bytes of a link or a file.
type LinkCounters struct {
	Bytes            uint64 `json:"bytes"`
	Frames           uint64 `json:"frames"`
	CorrectedFrames  uint64 `json:"corrected_frames"`
	CorrectedSymbols uint64 `json:"corrected_symbols"`
	Packets          uint64 `json:"packets"` // without idle ones; segments, and the frames of a stream, count too
	IdlePackets      uint64 `json:"idle_packets"`
	Losses           Losses `json:"losses"`
}

// Losses counts what went wrong, by the names in docs/ingest.md. It has no zeros.
type Losses map[string]uint64

// Add counts n more under a name.
func (l Losses) Add(name string, n uint64) {
	if n > 0 {
		l[name] += n
	}
}

func (l Losses) String() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(l)) {
		parts = append(parts, fmt.Sprintf("%s %d", strings.ReplaceAll(name, "_", " "), l[name]))
	}
	return strings.Join(parts, ", ")
}

// LinkList is the answer to GET /api/v1/links.
type LinkList struct {
	Links  []LinkStatus  `json:"links"`
	Spools []SpoolStatus `json:"spools"`
	Page
}

// LinkStatus is one link's state, and its counters since the service started.
type LinkStatus struct {
	Spacecraft string `json:"spacecraft"`
	Name       string `json:"name"`
	// Kind is tcp_client, tcp_server, udp, folder or upload.
	Kind    string `json:"kind"`
	Address string `json:"address,omitempty"`
	// State is up, waiting (for a peer to connect or send) or down.
	State string `json:"state"`
	// Problem says why the link is down.
	Problem string `json:"problem,omitempty"`
	// Locked says that good frames are arriving.
	Locked   bool   `json:"locked"`
	LastData string `json:"last_data,omitempty"`
	Files    uint64 `json:"files"`
	LinkCounters
}

// SpoolStatus tells what one of a spacecraft's two queues has yet to give Kafka.
type SpoolStatus struct {
	Spacecraft  string `json:"spacecraft"`
	Queue       string `json:"queue"` // live or playback
	MemoryBytes int64  `json:"memory_bytes"`
	DiskBytes   int64  `json:"disk_bytes"`
	// DamagedBytes counts what could not be read back from disk.
	DamagedBytes int64 `json:"damaged_bytes"`
}
