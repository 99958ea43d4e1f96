package ingest

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// historyLength is how many files' streams are remembered.
const historyLength = 4096

// history remembers when each file's stream was first sent, only so that the
// sender of a repeat can be told. The repeat goes to Kafka all the same.
type history struct {
	mu     sync.Mutex
	ledger *ledger
}

func loadHistory(path string) *history {
	saved, err := loadLedger(path)
	if err != nil {
		saved = &ledger{path: path, files: map[string]stamp{}}
	}
	return &history{ledger: saved}
}

// note sets SentBefore on the streams that are known, and remembers the others.
func (h *history) note(streams []api.UploadedStream) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	known := h.ledger.files
	for i, part := range streams {
		key := part.Stream
		if part.Live { // it sets current values, even if it has come as playback
			key += "-live"
		}
		if first, ok := known[key]; ok {
			streams[i].SentBefore = tai.FromUTC(time.Unix(0, first.Modified).Truncate(time.Second)).String()
		} else {
			h.ledger.add(key, stamp{Size: int64(part.Packets), Modified: time.Now().UnixNano()})
		}
	}
	for len(known) > historyLength {
		delete(known, slices.MinFunc(slices.Collect(maps.Keys(known)), func(a, b string) int {
			return cmp.Compare(known[a].Modified, known[b].Modified)
		}))
	}
	return h.ledger.save()
}
