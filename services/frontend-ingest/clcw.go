package ingest

import (
	"bytes"
	"context"
	"math/rand/v2"
	"time"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

// CLCWs do not pass through the spool: COP-1 must not act on an old one, and the next says all that it did.
const (
	clcwQueue = 256
	// clcwRepeat is the least time between two equal CLCWs of a channel.
	clcwRepeat = tai.Time(100 * time.Millisecond)
)

// clcwWatch picks the CLCWs that are worth a record from a session's real-time frames.
type clcwWatch struct {
	source *source
	id     bus.ID
	last   [tc.MaxVC + 1]struct {
		word [tc.CLCWLength]byte
		at   tai.Time
	}
}

func newCLCWWatch(source *source) *clcwWatch {
	return &clcwWatch{source: source, id: bus.ID{Stream: max(rand.Uint64(), 1)}}
}

func (w *clcwWatch) see(f *frame.Frame, received tai.Time) {
	if !tc.IsCLCW(f.OCF) {
		return
	}
	clcw, _ := tc.ParseCLCW(f.OCF)
	last, word := &w.last[clcw.VC], [tc.CLCWLength]byte(f.OCF)
	if word == last.word && received >= last.at && received-last.at < clcwRepeat {
		return
	}
	craft := w.source.craft
	header := bus.Header{ID: w.id, Received: received, Link: w.source.Name, Framed: true, SCID: f.SCID, VC: f.VC}
	select {
	case craft.service.clcws <- bus.Record{Key: bus.Key(craft.Name, clcw.VC), Value: bytes.Clone(f.OCF), Header: header}:
		last.word, last.at = word, received
		w.id.Ordinal++
	default: // Kafka is away, and a later frame will try again
	}
}

func (s *ingest) sendCLCWs(ctx context.Context) {
	producer := s.newProducer()
	defer producer.Close()
	for {
		select {
		case <-ctx.Done():
			return
		case record := <-s.clcws:
			spacecraft, _ := bus.SplitKey(record.Key)
			err := producer.Send(ctx, bus.CLCWs, spacecraft, &record)
			if err == nil && len(s.clcws) == 0 {
				err = producer.Flush(ctx)
			}
			if err != nil && ctx.Err() == nil {
				s.env.Log.Warn("a CLCW did not reach Kafka", "spacecraft", spacecraft, "error", err)
			}
		}
	}
}
