package ingest

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	// Each link may raise eventBurst events of a kind at once, and then one per eventInterval.
	eventBurst    = 10
	eventInterval = 5 * time.Second
	eventQueue    = 4096
)

// eventKind is a name on perigee.events, and says how bad that event is.
type eventKind string

const (
	linkUp         eventKind = "link.up"
	linkDown       eventKind = "link.down"
	linkRefused    eventKind = "link.refused"
	linkLocked     eventKind = "link.locked"
	linkUnlocked   eventKind = "link.unlocked"
	contactStarted eventKind = api.ContactStarted
	framesGap      eventKind = "frames.gap"
	framesRejected eventKind = "frames.rejected"
	packetsGap     eventKind = "packets.gap"
	packetsOrder   eventKind = "packets.order"
	segmentsLost   eventKind = "segments.lost"
	streamFailing  eventKind = "stream.failing"
	bytesLost      eventKind = "bytes.lost"
	fileUploaded   eventKind = "file.uploaded"
	fileTaken      eventKind = "file.ingested"
	fileRepeated   eventKind = "file.repeated"
	fileChanged    eventKind = "file.changed"
	fileRefused    eventKind = "file.refused"
	spoolStarted   eventKind = "spool.started"
	spoolDrained   eventKind = "spool.drained"
	spoolFailing   eventKind = "spool.failing"
	spoolOverflow  eventKind = "spool.overflow"
	spoolDamaged   eventKind = "spool.damaged"
	spoolSetAside  eventKind = "spool.unreadable"
)

func (k eventKind) severity() (pb.Severity, slog.Level) {
	switch k {
	case linkUp, contactStarted, linkLocked, fileUploaded, fileTaken, spoolDrained:
		return pb.Severity_SEVERITY_INFO, slog.LevelInfo
	case fileRefused, spoolFailing, spoolOverflow, spoolDamaged, spoolSetAside, streamFailing:
		return pb.Severity_SEVERITY_ERROR, slog.LevelError
	}
	return pb.Severity_SEVERITY_WARNING, slog.LevelWarn
}

// reporter raises the events of one link or outbox. It never waits.
type reporter struct {
	craft *spacecraft
	// subject is "link" or "queue", and name says which.
	subject, name string

	mu     sync.Mutex
	limits map[eventKind]*eventLimit
}

type eventLimit struct {
	*rate.Limiter
	leftOut int
}

func (c *spacecraft) newReporter(subject, name string) *reporter {
	return &reporter{craft: c, subject: subject, name: name, limits: map[eventKind]*eventLimit{}}
}

// raise calls message only if the event is within the rate limit, so a flood
// of faults costs no allocations.
func (r *reporter) raise(kind eventKind, message func() string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	limit := r.limits[kind]
	if limit == nil {
		limit = &eventLimit{Limiter: rate.NewLimiter(rate.Every(eventInterval), eventBurst)}
		r.limits[kind] = limit
	}
	if !limit.Allow() {
		limit.leftOut++
		return
	}
	r.emitCounted(kind, message(), limit)
}

// summarize tells of the events that were left out, as the limit allows.
func (r *reporter) summarize(final bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for kind, limit := range r.limits {
		if limit.leftOut > 0 && (final || limit.Allow()) {
			r.emitCounted(kind, string(kind), limit)
		}
	}
}

func (r *reporter) emitCounted(kind eventKind, message string, limit *eventLimit) {
	details := map[string]string{}
	if limit.leftOut > 0 {
		message += fmt.Sprintf(" (%d more of this kind were left out)", limit.leftOut)
		details["left_out"] = fmt.Sprint(limit.leftOut)
		limit.leftOut = 0
	}
	r.emit(kind, message, details)
}

// emit logs an event and queues it for Kafka, with no rate limit.
func (r *reporter) emit(kind eventKind, message string, details map[string]string) {
	r.emitBy("", kind, message, details)
}

func (r *reporter) emitBy(author string, kind eventKind, message string, details map[string]string) {
	s := r.craft.service
	severity, level := kind.severity()
	s.env.Log.Log(context.Background(), level, message, "event", kind, "spacecraft", r.craft.Name, r.subject, r.name)
	details[r.subject] = r.name
	event := &pb.Event{
		Time: int64(tai.Now()), Spacecraft: r.craft.Name, Source: "frontend-ingest",
		Kind: string(kind), Severity: severity, Details: details, Author: author,
		// Protobuf text must be UTF-8, and a file's name need not be.
		Message: strings.ToValidUTF8(fmt.Sprintf("%s %s: %s", r.subject, r.name, message), "?"),
	}
	select {
	case s.events <- event:
	default:
		s.eventsDropped.Add(1)
	}
}

// sendEvents runs until ctx ends, or until finish is closed and nothing is left.
func (s *ingest) sendEvents(ctx context.Context, finish <-chan struct{}) {
	producer := s.newProducer()
	defer producer.Close()
	send := func(event *pb.Event) {
		if producer.Event(ctx, event) != nil {
			s.eventsDropped.Add(1)
		}
	}
	for {
		select {
		case event := <-s.events:
			send(event)
		case <-finish:
			for len(s.events) > 0 {
				send(<-s.events)
			}
			_ = producer.Flush(ctx) // each event is in the log too
			return
		}
	}
}
