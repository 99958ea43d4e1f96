package live

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const (
	// stallTimeout is how long a client may read nothing before it is cut off.
	stallTimeout = 2 * time.Minute
	// writeRest gathers a flood's samples into fewer writes.
	writeRest  = 10 * time.Millisecond
	bufferSize = 32 << 10
)

var errNoKafka = api.Errorf(http.StatusServiceUnavailable, "live data cannot be read from Kafka just now")

type streamRequest struct {
	api.LiveRequest
	spacecraft string
	http       *http.Request
}

func decodeQuery(r *http.Request) (streamRequest, error) {
	query := r.URL.Query()
	request := api.LiveRequest{Parameters: query["parameter"], Replay: query.Get("replay")}
	return streamRequest{request, r.PathValue("spacecraft"), r}, request.Check()
}

func decodeBody(r *http.Request) (streamRequest, error) {
	change, err := api.DecodeChange[api.LiveRequest](r)
	return streamRequest{change.Body, change.Spacecraft, r}, err
}

func (h *Hub) stream(ctx context.Context, request streamRequest) (api.Stream, error) {
	v, err := h.vocabularies.active(ctx, request.spacecraft)
	if err != nil {
		return api.Stream{}, err
	}
	serve := h.serveLive
	if request.Replay != "" {
		serve = h.serveReplay
	}
	return api.Stream{ContentType: "application/jsonl", Write: func(w io.Writer) error {
		return serve(ctx, request, v.choose(request.Parameters), w)
	}}, nil
}

func (h *Hub) serveLive(ctx context.Context, request streamRequest, c choice, w io.Writer) error {
	source, leave, err := h.join()
	if err != nil {
		return err
	}
	defer leave()
	if !await(ctx, h.following) || !await(ctx, source.started) {
		return errNoKafka
	}
	f, s := h.feed(request.spacecraft), newSubscriber(request.Parameters)
	// If the limits service does not answer, the heartbeats say so, and settle tries again.
	answers := f.whyUnchecked() == "" || h.listAlarms(ctx, request, f) == nil
	f.add(s, c)
	defer f.remove(s)
	if answers {
		_ = h.fetchStored(ctx, request, f, s)
	}
	var settling sync.WaitGroup
	defer settling.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	settling.Go(func() { h.settle(ctx, request, f, s) })
	return h.pump(ctx, source, f, s, w)
}

func (h *Hub) serveReplay(ctx context.Context, request streamRequest, c choice, w io.Writer) error {
	f, s := h.newFeed(), newSubscriber(request.Parameters)
	f.quiet = true
	f.add(s, c)
	source, leave, err := h.followReplay(request, f)
	if err != nil {
		return err
	}
	defer leave()
	return h.pump(ctx, source, f, s, w)
}

func await(ctx context.Context, event <-chan struct{}) bool {
	select {
	case <-event:
		return true
	case <-time.After(askTimeout):
	case <-ctx.Done():
	}
	return false
}

// pump writes a subscriber's lines, and a heartbeat after the first of them and then each second.
func (h *Hub) pump(ctx context.Context, source *follower, f *feed, s *subscriber, w io.Writer) error {
	out := bufio.NewWriterSize(w, bufferSize)
	control := http.NewResponseController(w.(http.ResponseWriter))
	defer func() { _ = control.SetWriteDeadline(time.Time{}) }()
	var lines []line
	write := func(last line) error {
		var missed int
		clear(lines)
		if lines, missed = f.drain(s, lines[:0]); missed > 0 {
			h.missed.Add(ctx, int64(missed))
		}
		_ = control.SetWriteDeadline(time.Now().Add(stallTimeout)) // without it, the queue is still bounded
		for _, l := range append(lines, last) {
			_, _ = out.WriteString(l.prefix) // Flush has the error
			_, _ = out.WriteString(l.text)
		}
		defer w.(http.Flusher).Flush()
		return out.Flush()
	}
	beats := time.Tick(heartbeatInterval)
	err := write(h.heartbeat(f))
	for err == nil {
		select {
		case <-s.wake:
			err = write(line{})
			time.Sleep(writeRest)
		case <-beats:
			err = write(h.heartbeat(f))
		case <-source.ended:
			if state, ended := endOf(source.err); ended {
				return write(notice(api.LiveNotice{Type: api.LiveEnd, State: state}))
			}
			return cmp.Or(source.err, errNoKafka)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return err
}

func (h *Hub) heartbeat(f *feed) line {
	beat := api.LiveNotice{Type: api.LiveHeartbeat, Time: tai.Now(), Unchecked: f.whyUnchecked()}
	if h.env.Bus.Ready() != nil {
		beat.Problem = "Kafka does not answer, so no sample can come."
	}
	return notice(beat)
}
