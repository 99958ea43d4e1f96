package ingest

import (
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// session is a network link's pipeline, for one connection at a time. The next
// connection takes it over, so that its streams go on and a gap is seen.
type session struct {
	source *source
	busy   bool // guarded by source.mu

	mu       sync.Mutex
	pipeline *pipeline
	from     origin
	batches  [playback + 1]batch
	flushed  bool

	// reviewed is the last reading of the counters, and stale says that it is out of date.
	reviewed api.LinkCounters
	stale    bool
	locked   bool
	// lastFrame is the count of bytes at the last review that saw a new frame.
	lastFrame uint64
}

func newSession(source *source) (*session, error) {
	// Random ids need no state on disk, so no crash can make them repeat.
	var streams [routes]uint64
	for r := range streams {
		streams[r] = max(rand.Uint64(), 1)
	}
	s := &session{source: source, from: origin{link: source.Name}}
	var err error
	s.pipeline, err = source.craft.newPipeline(&source.Link, source.format.Load(), streams, func(e *entry) { s.batches[e.route&playback].add(&s.from, e) })
	if err == nil {
		s.pipeline.notes.events = source.events
		s.pipeline.anyFrame = func(f *frame.Frame) { source.contacts.frame(source.Frames.FrameType, f, s.from.received) }
		watch := newCLCWWatch(source)
		s.pipeline.liveFrame = func(f *frame.Frame) { watch.see(f, s.from.received) }
	}
	return s, err
}

// receive takes what one read returned. ends says that it is the last of a
// datagram or a connection.
func (s *session) receive(data []byte, ends bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	craft, packets := s.source.craft, s.pipeline.tally.packets
	if len(data) > 0 {
		s.from.received = tai.Now()
		s.from.database, _ = craft.service.versions.Active(craft.Name)
		s.source.lastData.Store(int64(s.from.received))
		s.pipeline.useFormat(s.source.format.Load())
		_, _ = s.pipeline.Write(data)
	}
	if ends {
		s.pipeline.flush()
	}
	s.flushed, s.stale = ends, true
	s.source.contacts.read(data, s.pipeline.tally.packets > packets, s.from.received)

	for r := range s.batches {
		b := &s.batches[r]
		if len(b.data) == 0 {
			continue
		}
		if err := craft.outboxes[r].put(b.data); err != nil {
			s.pipeline.tally.overflowPackets += b.packets
			s.pipeline.tally.overflowFrames += b.frames
			s.source.events.raise(spoolOverflow, func() string {
				return fmt.Sprintf("data is being lost, %d packets so far: Kafka is away or behind, and %v", s.pipeline.tally.overflowPackets, err)
			})
		}
		b.reset()
	}
}

// review brings the counters up to date, raises the events that follow from
// them, and returns them. connected is false once the peer has gone.
func (s *session) review(connected bool) (counters api.LinkCounters, locked bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stale {
		before := s.reviewed
		s.reviewed, s.stale = s.pipeline.counters(s.flushed), false
		if s.source.Frames != nil {
			s.reviewFrames(before, s.reviewed)
		} else if s.pipeline.framer != nil && connected {
			s.reviewLock(s.reviewed.Losses["skipped_bits"] - before.Losses["skipped_bits"])
		}
	}
	s.locked = s.locked && connected
	return s.reviewed, s.locked
}

// end counts what still waits for more data, when none will come.
func (s *session) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pipeline.finish()
	s.stale = true
}

func (s *session) reviewLock(skipped uint64) {
	locked := s.pipeline.framer.Locked()
	if !locked && skipped > 0 {
		// The loss itself is named only when the search ends, which may be never.
		s.source.events.raise(bytesLost, func() string { return fmt.Sprintf("still searching for lock, after %d more bits", skipped) })
	}
	if locked && !s.locked {
		s.source.events.raise(linkLocked, func() string { return "the stream is in lock" })
	} else if s.locked && !locked {
		s.source.events.raise(linkUnlocked, func() string { return "the stream has lost lock" })
	}
	s.locked = locked
}

func (s *session) reviewFrames(before, now api.LinkCounters) {
	events := s.source.events
	if rejected := rejectedSince(before.Losses, now.Losses); len(rejected) > 0 {
		events.raise(framesRejected, rejected.String)
	}
	if skipped := now.Losses["skipped_bytes"] - before.Losses["skipped_bytes"]; skipped > 0 {
		events.raise(bytesLost, func() string { return fmt.Sprintf("%d bytes are in no frame", skipped) })
	}
	switch {
	case now.Frames > before.Frames:
		if !s.locked {
			events.raise(linkLocked, func() string { return "good frames are arriving" })
		}
		s.locked, s.lastFrame = true, now.Bytes
	case s.locked && now.Bytes-s.lastFrame > heldFrames*uint64(s.source.Frames.UnitLength()):
		s.locked = false
		events.raise(linkUnlocked, func() string { return "data is arriving, but no good frames" })
	}
}
