package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"slices"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
)

const maxListed = 1000

type request struct {
	spacecraft, id, before string
	limit                  int
	partial                bool
}

// Routes adds the routes that list and download files.
func (s *Service) Routes(router *api.Router) {
	const base = "GET /api/v1/spacecraft/{spacecraft}/files"
	api.Handle(router, base, api.Viewer, readRequest, retried(s.list))
	api.Handle(router, base+"/{id}", api.Viewer, readRequest, retried(s.show))
	api.Handle(router, base+"/{id}/content", api.Viewer, readRequest, retried(s.download))
}

func readRequest(r *http.Request) (request, error) {
	values := r.URL.Query()
	limit, err := strconv.Atoi(cmp.Or(values.Get("limit"), "100"))
	if err != nil || limit < 1 || limit > maxListed {
		return request{}, fmt.Errorf("limit is a number from 1 to %d, not %.80q", maxListed, values.Get("limit"))
	}
	return request{r.PathValue("spacecraft"), r.PathValue("id"), values.Get("cursor"), limit, values.Get("partial") == "true"}, nil
}

// retried starts again if the receiver has replaced an object between its listing and its reading.
func retried[Answer any](serve func(context.Context, request) (Answer, error)) func(context.Context, request) (Answer, error) {
	return func(ctx context.Context, r request) (answer Answer, err error) {
		for range 5 {
			if answer, err = serve(ctx, r); !errors.Is(err, fs.ErrNotExist) {
				break
			}
		}
		return answer, err
	}
}

func (s *Service) list(ctx context.Context, r request) (api.FileList, error) {
	list, from := api.FileList{Files: []api.ReceivedFile{}}, newShelf(s.store, r.spacecraft)
	ids, newest, err := from.index(ctx)
	if err != nil {
		return list, err
	}
	if len(ids) == 0 && s.senders[r.spacecraft] == nil {
		known, err := s.env.Registry.Knows(ctx, r.spacecraft)
		if err == nil && !known {
			err = api.Errorf(http.StatusNotFound, "there is no spacecraft %.80q", r.spacecraft)
		}
		return list, err
	}
	if r.before != "" {
		end, _ := slices.BinarySearch(ids, r.before)
		ids = ids[:end]
	}
	if len(ids) > r.limit {
		ids = ids[len(ids)-r.limit:]
		list.Next = ids[0]
	}
	for _, id := range slices.Backward(ids) {
		e, err := from.read(ctx, newest[id])
		if err != nil {
			return list, err
		}
		list.Files = append(list.Files, e.ReceivedFile)
	}
	return list, nil
}

// find takes an id, or else the name of the newest file that has it.
func (s *Service) find(ctx context.Context, r request) (*entry, error) {
	from := newShelf(s.store, r.spacecraft)
	ids, newest, err := from.index(ctx)
	if err != nil {
		return nil, err
	}
	if name, ok := newest[r.id]; ok {
		return from.read(ctx, name)
	}
	for _, id := range slices.Backward(ids[max(0, len(ids)-maxListed):]) {
		if e, err := from.read(ctx, newest[id]); err != nil || e.Name == r.id {
			return e, err
		}
	}
	return nil, api.Errorf(http.StatusNotFound, "%.80s has sent no file with the id %.255q, and none of that name among its last %d", r.spacecraft, r.id, maxListed)
}

func (s *Service) show(ctx context.Context, r request) (api.ReceivedFile, error) {
	e, err := s.find(ctx, r)
	if err != nil {
		return api.ReceivedFile{}, err
	}
	return e.ReceivedFile, nil
}

func (s *Service) download(ctx context.Context, r request) (api.Stream, error) {
	e, err := s.find(ctx, r)
	if err != nil {
		return api.Stream{}, err
	}
	if e.State != api.FileComplete && !r.partial {
		return api.Stream{}, api.Errorf(http.StatusConflict, "%s is not complete (%s); partial=true gives what has come", e.Name, e.State)
	}
	content, err := newShelf(s.store, r.spacecraft).content(ctx, e)
	header := http.Header{"Content-Disposition": {mime.FormatMediaType("attachment", map[string]string{"filename": e.Name})}}
	return api.Stream{ContentType: "application/octet-stream", Header: header, Write: func(w io.Writer) error { return writeFilled(w, content) }}, err
}
