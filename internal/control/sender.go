package control

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// sendTimeout is how long an operator waits for Kafka.
const sendTimeout = 15 * time.Second

// Sender writes controls. It is safe for concurrent use, and ends with the bus.
type Sender struct {
	env service.Env
	out *bus.Producer

	// mu keeps controls in the same order in every lane.
	mu      sync.Mutex
	streams map[route]*stream
}

type route struct {
	topic      bus.Topic
	spacecraft string
}

// stream gives ids to the controls that take one route.
type stream struct {
	id   uint64
	next map[uint32]uint64 // by lane
}

// NewSender returns a sender for a service's endpoints.
func NewSender(env service.Env) *Sender {
	return &Sender{env: env, out: env.Bus.NewProducer(), streams: map[route]*stream{}}
}

// Send writes a control to every lane of a spacecraft, and an event that logs
// it, and returns once Kafka has them all. It fills in the control's format and
// time. The event needs only its Source, Kind, Message and Details: it gets the
// rest, with the author and the reason, from the control. Errors are fit for the API.
func (s *Sender) Send(ctx context.Context, spacecraft string, c *pb.Control, event *pb.Event) error {
	version, ok := s.env.Registry.Active(spacecraft)
	if !ok {
		return api.Errorf(http.StatusNotFound, "there is no spacecraft %q with an active database", spacecraft)
	}
	// A change must not wait in a queue, to take effect long after it was asked for.
	if err := s.env.Bus.Ready(); err != nil {
		return api.Errorf(http.StatusServiceUnavailable, "nothing was changed: %v", err)
	}
	// A client that hangs up must not leave some lanes without the change.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), sendTimeout)
	defer cancel()
	err := s.enqueue(ctx, spacecraft, version, c, event)
	if err == nil {
		err = s.out.Flush(ctx)
	}
	if err != nil {
		return api.Errorf(http.StatusServiceUnavailable, "Kafka has not confirmed the change, which may still take effect: %v", err)
	}
	return nil
}

// Close ends a sender before the bus does. Each Send has already said whether Kafka has its control.
func (s *Sender) Close() { _ = s.out.Close() }

// Mark writes a marker to every lane of a spacecraft. It logs no event, since a marker changes nothing.
func (s *Sender) Mark(ctx context.Context, spacecraft string, marker *pb.Marker) error {
	return s.Send(ctx, spacecraft, &pb.Control{Action: &pb.Control_Marker{Marker: marker}}, nil)
}

func (s *Sender) enqueue(ctx context.Context, spacecraft, version string, c *pb.Control, event *pb.Event) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := tai.Now()
	c.Time = int64(now)
	header, err := Header(c)
	if err != nil {
		return err
	}
	// The event goes first, so that no change is made without its log entry.
	if c.GetMarker() == nil {
		if err := s.out.Event(ctx, attribute(event, spacecraft, c)); err != nil {
			return err
		}
	}
	r := bus.Record{Key: Key(spacecraft), Header: bus.Header{Received: now, Database: version, Control: header}}
	if err := s.toLanes(ctx, route{bus.Packets, spacecraft}, r); err != nil || c.GetSetParameter() == nil {
		return err
	}
	// Files and recorder dumps are decoded in the same contexts.
	return s.toLanes(ctx, route{bus.PlaybackPackets, spacecraft}, r)
}

func (s *Sender) toLanes(ctx context.Context, to route, r bus.Record) error {
	ids := s.streams[to]
	if ids == nil {
		ids = &stream{id: rand.Uint64() | 1, next: map[uint32]uint64{}}
		s.streams[to] = ids
	}
	for lane := range uint32(1 + s.env.Registry.ExtraLanes(to.spacecraft)) {
		r.Header.ID = bus.ID{Stream: ids.id, Lane: lane, Ordinal: ids.next[lane]}
		if err := s.out.Send(ctx, to.topic, to.spacecraft, &r); err != nil {
			return fmt.Errorf("lane %d: %w", lane, err)
		}
		ids.next[lane]++
	}
	return nil
}

// attribute completes the event that logs a control.
func attribute(event *pb.Event, spacecraft string, c *pb.Control) *pb.Event {
	event.Spacecraft, event.Time, event.Author = spacecraft, c.GetTime(), c.GetAuthor()
	if c.GetReason() != "" {
		details := map[string]string{"reason": c.GetReason()}
		maps.Copy(details, event.GetDetails())
		event.Details = details
	}
	return event
}
