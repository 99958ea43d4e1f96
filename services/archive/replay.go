package archive

import (
	"context"
	"fmt"
	"net/http"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/replay"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func (a *archive) routeReplays(router *api.Router) {
	const replays = " /api/v1/spacecraft/{spacecraft}/replays"
	api.Handle(router, "POST"+replays, api.Operator, api.DecodeChange[api.ReplayRequest], a.startReplay)
	api.Handle(router, "GET"+replays, api.Viewer, api.PathValue("spacecraft"), func(_ context.Context, spacecraft string) (api.ReplayList, error) {
		return api.ReplayList{Replays: a.player.List(spacecraft)}, nil
	})
	api.Handle(router, "POST"+replays+"/{id}", api.Operator, decodeJobChange[api.ReplayChange], a.changeReplay)
}

func (a *archive) changeReplay(ctx context.Context, c jobChange[api.ReplayChange]) (api.Replay, error) {
	changed, err := a.player.Change(c.Spacecraft, c.id, c.Body)
	if err == nil {
		a.announceReplay(ctx, changed, "changed", c.Body.Authorship)
	}
	return changed, err
}

func (a *archive) announceReplay(ctx context.Context, r api.Replay, verb string, by api.Authorship) {
	a.Announce(ctx, &pb.Event{
		Spacecraft: r.Spacecraft, Source: group, Kind: "replay." + verb, Author: by.Author,
		Message: fmt.Sprintf("%s %s replay %s, which is %s", by.Author, verb, r.ID, r.State),
		Details: map[string]string{"replay": r.ID, "state": r.State, "reason": by.Reason},
	})
}

// jobChange is a request about one replay or reprocessing job.
type jobChange[Body any] struct {
	api.Change[Body]
	id string
}

func decodeJobChange[Body any](r *http.Request) (jobChange[Body], error) {
	change, err := api.DecodeChange[Body](r)
	return jobChange[Body]{change, r.PathValue("id")}, err
}

func (a *archive) startReplay(ctx context.Context, change api.Change[api.ReplayRequest]) (started api.Replay, err error) {
	source, names := replay.Source{Store: a.store, Spacecraft: change.Spacecraft}, change.Body.Parameters
	if source.From, source.To, err = change.Body.Times(); err != nil {
		return started, err
	}
	if len(names) == 0 {
		names = []string{"*"}
	}
	source.Select = func(ctx context.Context, view *store.View) (map[string][]record.Selection, error) {
		versions, err := a.versions(ctx, view, change.Spacecraft)
		if err != nil {
			return nil, err
		}
		return resolve(ctx, versions, names)
	}
	view, err := a.view(ctx, store.Values, change.Spacecraft)
	if err != nil {
		return started, err
	}
	if _, err := source.Select(ctx, view); err != nil {
		return started, err
	}
	if started, err = a.player.Start(change.Body, source); err == nil {
		a.announceReplay(ctx, started, "started", change.Body.Authorship)
	}
	return started, err
}
