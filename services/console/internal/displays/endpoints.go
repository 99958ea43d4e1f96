package displays

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	maxDisplays  = 1000 // for each spacecraft
	idLength     = 12
	kafkaTimeout = 10 * time.Second
)

// request is about a spacecraft's display, or about a new one if id is empty.
type request[Body any] struct {
	api.Change[Body]
	id string
}

func decodeChange[Body any](r *http.Request) (request[Body], error) {
	change, err := api.DecodeChange[Body](r)
	return request[Body]{change, r.PathValue("id")}, err
}

func decodePath(r *http.Request) (request[struct{}], error) {
	return request[struct{}]{api.Change[struct{}]{Spacecraft: r.PathValue("spacecraft")}, r.PathValue("id")}, nil
}

// Routes adds the store's routes.
func (s *Store) Routes(router *api.Router) {
	const base = "/api/v1/spacecraft/{spacecraft}/displays"
	api.Handle(router, "GET "+base, api.Viewer, decodePath, promptly(s.list))
	api.Handle(router, "GET "+base+"/{id}", api.Viewer, decodePath, promptly(s.get))
	api.Handle(router, "POST "+base, api.Operator, decodeChange[api.DisplayRequest], promptly(s.save))
	api.Handle(router, "POST "+base+"/{id}", api.Operator, decodeChange[api.DisplayRequest], promptly(s.save))
	api.Handle(router, "POST "+base+"/{id}/delete", api.Operator, decodeChange[api.Authorship], promptly(s.remove))
}

// promptly keeps a request from waiting for Kafka without end.
func promptly[Req, Resp any](serve func(context.Context, Req) (Resp, error)) func(context.Context, Req) (Resp, error) {
	return func(ctx context.Context, r Req) (Resp, error) {
		ctx, cancel := context.WithTimeout(ctx, kafkaTimeout)
		defer cancel()
		response, err := serve(ctx, r)
		if err != nil && ctx.Err() != nil {
			err = api.Errorf(http.StatusServiceUnavailable, "Kafka, which keeps the displays, does not answer")
		}
		return response, err
	}
}

// displays returns a spacecraft's displays by name, and the one with an id unless that is empty.
func (s *Store) displays(ctx context.Context, spacecraft, id string) (all []api.Display, chosen api.Display, err error) {
	if known, err := s.env.Registry.Knows(ctx, spacecraft); !known {
		return nil, chosen, cmp.Or(err, api.Errorf(http.StatusNotFound, "there is no spacecraft %.80q", spacecraft))
	}
	entries, err := s.read(ctx, spacecraft)
	if err != nil {
		return nil, chosen, err
	}
	for _, e := range entries {
		if e.Deleted && e.ID == id {
			return nil, chosen, api.Errorf(http.StatusNotFound, "%s deleted the display %q at %s", e.Author, e.Name, e.Saved)
		} else if e.ID == id {
			chosen = e.Display
		}
		if !e.Deleted {
			all = append(all, e.Display)
		}
	}
	if chosen.ID != id {
		return nil, chosen, api.Errorf(http.StatusNotFound, "%s has no display %.40q", spacecraft, id)
	}
	slices.SortFunc(all, func(a, b api.Display) int {
		return cmp.Or(cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)), cmp.Compare(a.ID, b.ID))
	})
	return all, chosen, nil
}

func (s *Store) list(ctx context.Context, r request[struct{}]) (api.DisplayList, error) {
	all, _, err := s.displays(ctx, r.Spacecraft, "")
	for i := range all {
		all[i].Panels = nil
	}
	return api.DisplayList{Displays: append([]api.Display{}, all...)}, err
}

func (s *Store) get(ctx context.Context, r request[struct{}]) (api.Display, error) {
	_, display, err := s.displays(ctx, r.Spacecraft, r.id)
	return display, err
}

func (s *Store) save(ctx context.Context, r request[api.DisplayRequest]) (api.Display, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	all, display, err := s.displays(ctx, r.Spacecraft, r.id)
	name := strings.TrimSpace(r.Body.Name)
	switch {
	case err != nil:
		return display, err
	case r.id != "" && r.Body.Revision != 0 && r.Body.Revision != display.Revision:
		return display, api.Errorf(http.StatusConflict, "%s has saved %q since you opened it; open it again, or save yours under another name", display.Author, display.Name)
	case slices.ContainsFunc(all, func(d api.Display) bool { return d.ID != r.id && strings.EqualFold(d.Name, name) }):
		return display, api.Errorf(http.StatusConflict, "there is already a display named %q", name)
	case r.id == "" && len(all) >= maxDisplays:
		return display, api.Errorf(http.StatusConflict, "a spacecraft may have %d displays; delete one first", maxDisplays)
	case r.id == "":
		display.ID = strings.ToLower(rand.Text()[:idLength])
	}
	display.Name, display.Panels = name, r.Body.Panels
	for i := range display.Panels {
		display.Panels[i].Parameters = append([]string{}, display.Panels[i].Parameters...) // never null
	}
	return s.change(ctx, r.Spacecraft, r.Body.Authorship, entry{Display: display}, "saved")
}

func (s *Store) remove(ctx context.Context, r request[api.Authorship]) (api.Display, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	_, display, err := s.displays(ctx, r.Spacecraft, r.id)
	if err != nil {
		return display, err
	}
	display.Panels = nil
	return s.change(ctx, r.Spacecraft, r.Body, entry{Display: display, Deleted: true}, "deleted")
}

// change makes e the display's next revision, and logs who did so.
func (s *Store) change(ctx context.Context, spacecraft string, by api.Authorship, e entry, verb string) (api.Display, error) {
	// A client that goes away must not part a change from its event.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), kafkaTimeout)
	defer cancel()
	out := s.env.Bus.NewProducer()
	defer out.Close()
	e.Revision, e.Author, e.Saved = e.Revision+1, by.Author, tai.Now()
	if err := s.write(ctx, out, spacecraft, e); errors.Is(err, errRival) {
		return e.Display, api.Errorf(http.StatusConflict, "somebody else has just changed %q; open it again", e.Name)
	} else if err != nil {
		return e.Display, err
	}
	event := &pb.Event{
		Spacecraft: spacecraft, Source: "console", Kind: "display." + verb, Author: by.Author,
		Message: fmt.Sprintf("%s %s the display %q", by.Author, verb, e.Name),
		Details: map[string]string{"display": e.ID, "name": e.Name, "revision": strconv.Itoa(e.Revision)},
	}
	if by.Reason != "" {
		event.Details["reason"] = by.Reason
	}
	if err := out.Event(ctx, event); err != nil {
		return e.Display, err
	}
	return e.Display, out.Flush(ctx)
}
