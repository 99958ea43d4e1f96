package live

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
)

const (
	askTimeout  = 3 * time.Second
	namesPerAsk = 250
	// settleTime is more than Redis lags the topic.
	settleTime = time.Second
)

// ask gets one of the spacecraft's resources with the client's own credentials.
// The router finds the limits service, in this process or in another.
func (h *Hub) ask(ctx context.Context, request streamRequest, resource string, query url.Values, answer any) error {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	r := request.http.Clone(ctx)
	r.Method, r.Body, r.ContentLength, r.TransferEncoding = http.MethodGet, http.NoBody, 0, nil
	r.URL = &url.URL{Path: "/api/v1/spacecraft/" + request.spacecraft + "/" + resource, RawQuery: query.Encode()}
	r.Header.Del("Accept-Encoding")
	got := response{header: http.Header{}, status: http.StatusOK}
	if got.from(h.router, r); got.status != http.StatusOK {
		return fmt.Errorf("asking for %s gave %d: %.200s", resource, got.status, &got.Buffer)
	}
	return json.Unmarshal(got.Bytes(), answer)
}

// response is an http.ResponseWriter that keeps what it is given.
type response struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *response) Header() http.Header    { return r.header }
func (r *response) WriteHeader(status int) { r.status = status }

func (r *response) from(handler http.Handler, request *http.Request) {
	// A proxy gives up on a broken answer by a panic, which only a server would catch.
	defer func() {
		if cause := recover(); cause == any(http.ErrAbortHandler) {
			r.status = http.StatusBadGateway
		} else if cause != nil {
			panic(cause)
		}
	}()
	handler.ServeHTTP(r, request)
}

// listAlarms gives the feed the levels to start from.
func (h *Hub) listAlarms(ctx context.Context, request streamRequest, f *feed) error {
	var list api.AlarmList
	err := h.ask(ctx, request, "alarms", nil, &list)
	if err == nil {
		f.takeList(list.Alarms)
	}
	return err
}

// fetchStored sends a subscriber the current values that its feed has not seen pass.
func (h *Hub) fetchStored(ctx context.Context, request streamRequest, f *feed, s *subscriber) error {
	for names := range slices.Chunk(f.unseen(s), namesPerAsk) {
		var list api.ValueList
		if err := h.ask(ctx, request, "values", url.Values{"parameter": names}, &list); err != nil {
			return err
		}
		f.sendStored(s, list.Values)
	}
	return nil
}

// settle asks again, for what was on its way to Redis as the stream began, until the limits service has answered.
func (h *Hub) settle(ctx context.Context, request streamRequest, f *feed, s *subscriber) {
	for {
		select {
		case <-time.After(settleTime):
		case <-ctx.Done():
			return
		}
		if (f.whyUnchecked() == "" || h.listAlarms(ctx, request, f) == nil) && h.fetchStored(ctx, request, f, s) == nil {
			return
		}
	}
}

// unseen lists a subscriber's fields of which the feed may lack a value.
func (f *feed) unseen(s *subscriber) (names []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for id := range s.choice.selections {
		if field := &s.choice.Fields[id]; field.Dimensions > 0 || len(f.byID[id].newest) == 0 {
			names = append(names, field.Name)
		}
	}
	slices.Sort(names)
	return names
}

func (f *feed) sendStored(s *subscriber, values []api.Value) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, value := range values {
		field, indexes := splitElement(value.Parameter)
		w := f.watches[field]
		if w == nil || w.newest[value.Parameter] != nil || s.stored[value.Parameter] == value.PacketID ||
			!slices.ContainsFunc(w.interests, func(i interest) bool { return i.subscriber == s && covers(i.selections, indexes) }) {
			continue
		}
		s.stored[value.Parameter] = value.PacketID
		text, _ := json.Marshal(value) // it has just been read from JSON
		f.sendCurrent(s, value.Parameter, &sample{text: string(text[1:]) + "\n", level: value.Alarm})
	}
	s.wakeIfDue()
}
