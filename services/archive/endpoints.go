package archive

import (
	"context"
	"fmt"
	"net/http"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func (a *archive) Routes(router *api.Router) {
	const prefix = " /api/v1/spacecraft/{spacecraft}/"
	a.products.Routes(router)
	api.Handle(router, "GET"+prefix+"samples", api.Viewer, readSampleRequest, a.querySamples)
	api.Handle(router, "POST"+prefix+"samples", api.Viewer, readSampleRequest, a.querySamples)
	api.Handle(router, "GET"+prefix+"packets", api.Viewer, readPacketRequest, a.queryPackets)
	api.Handle(router, "GET"+prefix+"packets/index", api.Viewer, readIndexRequest, a.listPackets)
	api.Handle(router, "GET"+prefix+"packets/{id}/explanation", api.Viewer, readPacketLookup, a.explainPacket)
	api.Handle(router, "GET"+prefix+"clock-points", api.Viewer, readPacketRequest, a.queryClockPoints)
	api.Handle(router, "GET"+prefix+"packets/{id}", api.Viewer, readPacketLookup, a.lookUpPacket)
	api.Handle(router, "GET"+prefix+"plot", api.Viewer, readPlotRequest, a.queryPlot)
	api.Handle(router, "GET"+prefix+"gaps", api.Viewer, readGapRequest, a.queryGaps)
	api.Handle(router, "GET"+prefix+"command-history", api.Viewer, readHistoryRequest, a.queryHistory)
	api.Handle(router, "GET"+prefix+"alarm-history", api.Viewer, readAlarmRequest, a.queryAlarms)
	api.Handle(router, "GET"+prefix+"events", api.Viewer, readEventRequest, a.queryEvents)
	api.Handle(router, "GET"+prefix+"frames", api.Viewer, readFrameRequest, a.queryFrames)
	api.Handle(router, "GET"+prefix+"streams/{stream}", api.Viewer, readStream, a.progress)
	a.files.Routes(router)
	a.routeReplays(router)
	a.routeReprocessing(router)
}

// scope is what every query says.
type scope struct {
	spacecraft string
	from, to   tai.Time
}

func readScope(r *http.Request, from, to string) (s scope, err error) {
	s = scope{r.PathValue("spacecraft"), tai.Min, tai.Max}
	if from != "" {
		if s.from, err = tai.Parse(from); err != nil {
			return s, fmt.Errorf("from: %w", err)
		}
	}
	if to != "" {
		if s.to, err = tai.Parse(to); err != nil {
			return s, fmt.Errorf("to: %w", err)
		}
	}
	if s.from > s.to {
		return s, fmt.Errorf("from (%s) is after to (%s)", s.from, s.to)
	}
	return s, nil
}

func (a *archive) view(ctx context.Context, kind store.Kind, spacecraft string) (*store.View, error) {
	a.awaitStart(ctx)
	view, err := a.store.View(ctx, kind, spacecraft)
	if err != nil || !view.Empty() {
		return view, err
	}
	known, err := a.Registry.Knows(ctx, spacecraft)
	if err == nil && !known {
		err = api.Errorf(http.StatusNotFound, "there is no spacecraft %q", spacecraft)
	}
	return view, err
}
