package commanding

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"sync"
	"time"

	"github.com/klauspost/compress/s2"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	// answerTimeout is added to the time that a takeover needs.
	answerTimeout   = 25 * time.Second
	maxMessageBytes = 64 << 20
	maxForwarded    = 1024 // being served at once
	maxAskers       = 256
)

var errOwnerGone = errors.New("the uplink changed owner")

// operation is something that only an uplink's owner can do.
type operation[Req, Resp any] struct {
	name string
	// repeatable says that it can be put to the next owner if this one ends with no answer.
	repeatable bool
	run        func(*owner, context.Context, Req) (Resp, error)
}

// servable is an operation with its types hidden.
type servable interface {
	serve(ctx context.Context, o *owner, request message) (answer any, mine bool, err error)
}

// message is a record of the requests topic. A request has an Operation, and is
// for one Holder of the lease alone, so no later owner acts on a stale one.
type message struct {
	Format    int             `json:"format"`
	Call      uint64          `json:"call"`
	Holder    uint64          `json:"holder,omitempty"`
	Operation string          `json:"operation,omitempty"`
	Body      json.RawMessage `json:"body,omitempty"`
	Error     *api.Error      `json:"error,omitempty"`
}

// ask runs the operation on the spacecraft's owner, here or through Kafka.
func (op operation[Req, Resp]) ask(ctx context.Context, s *commanding, spacecraft string, request Req) (answer Resp, err error) {
	seat, err := s.seat(spacecraft)
	if err != nil {
		return answer, err
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout+2*seat.lease.duration)
	defer cancel()
	for gone := uint64(0); ; {
		t, err := seat.lease.tenure.await(ctx, func(t tenure) bool { return t.known && !t.free && t.holder != gone })
		if err == nil {
			answer, err = op.askHolder(ctx, seat, t.holder, request)
		}
		switch _, plain := errors.AsType[*api.Error](err); {
		case err == nil || plain:
			return answer, err
		case !op.repeatable || !errors.Is(err, errOwnerGone):
			return answer, api.Errorf(http.StatusServiceUnavailable, "the owner of %s's uplink gave no answer (%v), so the request may or may not "+
				"have taken effect: look at the queue, or repeat a command with the same key", spacecraft, err)
		}
		gone = t.holder
	}
}

func (op operation[Req, Resp]) askHolder(ctx context.Context, seat *seat, holder uint64, request Req) (answer Resp, err error) {
	if o, _ := seat.owner.get(); o != nil && o.grant.holder == holder {
		return op.on(ctx, o, request)
	}
	body, err := json.Marshal(request)
	if err == nil {
		body, err = seat.forward(ctx, message{Call: randomID(), Holder: holder, Operation: op.name, Body: body})
	}
	if err == nil {
		err = json.Unmarshal(body, &answer)
	}
	return answer, err
}

// on answers only once the log has every step that the answer may tell of.
func (op operation[Req, Resp]) on(ctx context.Context, o *owner, request Req) (answer Resp, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(o.life, func() { cancel(errOwnerGone) })()
	if o.life.Err() != nil {
		return answer, errOwnerGone
	}
	answer, err = op.run(o, ctx, request)
	logged, _ := o.logged.get()
	if unsettled := o.settle(ctx, logged); unsettled != nil {
		return answer, unsettled
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return answer, err
}

func (op operation[Req, Resp]) serve(ctx context.Context, o *owner, m message) (any, bool, error) {
	if m.Operation != op.name {
		return nil, false, nil
	}
	var request Req
	if err := json.Unmarshal(m.Body, &request); err != nil {
		return nil, true, api.Errorf(http.StatusBadRequest, "the forwarded request cannot be read: %v", err)
	}
	answer, err := op.on(ctx, o, request)
	return answer, true, err
}

func (s *seat) forward(ctx context.Context, request message) (json.RawMessage, error) {
	if _, err := s.listening.await(ctx, func(on bool) bool { return on }); err != nil {
		return nil, err
	}
	answers := make(chan message, 1)
	s.calls.Store(request.Call, answers)
	defer s.calls.Delete(request.Call)
	if err := s.post(ctx, request); err != nil {
		return nil, err
	}
	for {
		t, changed := s.lease.tenure.get()
		if t.free || t.holder != request.Holder {
			return nil, errOwnerGone
		}
		select {
		case answer := <-answers:
			if answer.Error != nil {
				return nil, answer.Error
			}
			return answer.Body, nil
		case <-changed:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

func (s *seat) post(ctx context.Context, m message) error {
	m.Format = pb.Format
	text, err := json.Marshal(m)
	if err != nil {
		return err
	}
	err = s.out.Send(ctx, bus.CommandRequests, s.craft.Name, &bus.Record{
		Key: []byte(s.craft.Name), Value: s2.EncodeSnappy(nil, text), Header: bus.Header{ID: bus.ID{Stream: s.stream, Ordinal: s.posted.Add(1) - 1}},
	})
	if errors.Is(err, bus.ErrTooLarge) {
		return api.Errorf(http.StatusRequestEntityTooLarge, "this cannot pass between replicas: %v", err)
	}
	return err
}

// listen serves the requests for this replica, and hands out the answers to its own.
func (s *seat) listen(ctx context.Context) error {
	var serving sync.WaitGroup
	defer serving.Wait()
	seen, slots := bus.Seen{MaxStreams: maxAskers}, make(chan struct{}, maxForwarded)
	return followSpacecraft(ctx, s.env.Bus, bus.CommandRequests, s.craft.Name, math.MaxInt64, func(r *bus.Record) error {
		m, ok := readMessage(r)
		if fresh, _ := seen.Admit(r.Header.ID); !ok || !fresh {
			return nil
		}
		if m.Operation == "" {
			if answers, waiting := s.calls.LoadAndDelete(m.Call); waiting {
				answers.(chan message) <- m
			}
			return nil
		}
		select {
		case slots <- struct{}{}:
			serving.Go(func() {
				defer func() { <-slots }()
				s.answer(ctx, m)
			})
		case <-ctx.Done():
		}
		return nil
	}, func() { s.listening.set(true) })
}

func readMessage(r *bus.Record) (m message, ok bool) {
	if size, err := s2.DecodedLen(r.Value); err != nil || size > maxMessageBytes || r.Check() != nil {
		return m, false
	}
	text, err := s2.Decode(nil, r.Value)
	ok = err == nil && json.Unmarshal(text, &m) == nil && m.Format == pb.Format
	return m, ok
}

func (s *seat) answer(ctx context.Context, request message) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	if s.lease.claimed.Load() != request.Holder {
		return
	}
	o, err := s.owner.await(ctx, func(o *owner) bool { return o != nil })
	if err != nil || o.grant.holder != request.Holder {
		return
	}
	reply := message{Call: request.Call}
	reply.Body, err = serveAny(ctx, o, request)
	if err == nil {
		err = s.post(ctx, reply)
	}
	// Any other error means that the owner is ending, which the asker sees for itself.
	if refusal, ok := errors.AsType[*api.Error](err); ok {
		_ = s.post(ctx, message{Call: request.Call, Error: refusal}) // the asker's time runs out
	}
}

func serveAny(ctx context.Context, o *owner, request message) ([]byte, error) {
	for _, op := range operations() {
		if answer, mine, err := op.serve(ctx, o, request); err != nil {
			return nil, err
		} else if mine {
			return json.Marshal(answer)
		}
	}
	return nil, &api.Error{Status: http.StatusNotImplemented, Message: fmt.Sprintf("the uplink's owner does not know the operation %q", request.Operation)}
}
