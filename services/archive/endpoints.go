package archive

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// maxQueryBytes has room for tens of thousands of names.
const maxQueryBytes = 4 << 20

func (a *archive) Routes(router *api.Router) {
	const prefix = " /api/v1/spacecraft/{spacecraft}/"
	a.products.Routes(router)
	api.Handle(router, "GET"+prefix+"samples", api.Viewer, readSampleRequest, a.querySamples)
	api.Handle(router, "POST"+prefix+"samples", api.Viewer, readSampleRequest, a.querySamples)
	api.Handle(router, "GET"+prefix+"packets", api.Viewer, readPacketRequest, a.queryPackets)
	api.Handle(router, "GET"+prefix+"clock-points", api.Viewer, readPacketRequest, a.queryClockPoints)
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

type sampleRequest struct {
	scope
	names  []string
	format export.Format
}

func readSampleRequest(r *http.Request) (request sampleRequest, err error) {
	values := r.URL.Query()
	query := api.SampleQuery{Parameters: values["parameter"], From: values.Get("from"), To: values.Get("to"), Format: values.Get("format")}
	if r.Method == http.MethodPost {
		body := json.NewDecoder(http.MaxBytesReader(nil, r.Body, maxQueryBytes))
		body.DisallowUnknownFields()
		if err := body.Decode(&query); err != nil {
			return request, fmt.Errorf("the query must be JSON of at most %d bytes: %w", maxQueryBytes, err)
		}
	}
	if request.names = query.Parameters; len(request.names) == 0 {
		return request, errors.New("name at least one parameter")
	}
	if err := request.format.Set(cmp.Or(query.Format, string(export.CSV))); err != nil {
		return request, err
	}
	request.scope, err = readScope(r, query.From, query.To)
	return request, err
}

func (a *archive) querySamples(ctx context.Context, request sampleRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Values, request.spacecraft)
	if err != nil {
		return api.Stream{}, err
	}
	versions, err := a.versions(ctx, view, request.spacecraft)
	if err != nil {
		return api.Stream{}, err
	}
	selections, err := resolve(ctx, versions, request.names)
	if err != nil {
		return api.Stream{}, err
	}
	return api.Stream{ContentType: request.format.ContentType(), Write: func(w io.Writer) error {
		rows := export.NewWriter(w, request.format, export.Archived)
		var row export.Row
		var id bus.ID
		err := view.Samples(ctx, selections, request.from, request.to, func(sample *store.Sample) error {
			if sample.Packet != id {
				id, row.PacketID = sample.Packet, sample.Packet.String()
			}
			row.Sample, row.Database = &sample.Sample, sample.Database
			return rows.Write(&row)
		})
		if err != nil {
			return err
		}
		return rows.Close()
	}}, nil
}

type packetRequest struct {
	scope
	apids []uint32
}

func readPacketRequest(r *http.Request) (request packetRequest, err error) {
	values := r.URL.Query()
	for _, text := range values["apid"] {
		apid, err := strconv.ParseUint(text, 10, 32)
		if err != nil || apid > packet.IdleAPID {
			return request, fmt.Errorf("an APID is a number from 0 to %d, not %q", packet.IdleAPID, text)
		}
		request.apids = append(request.apids, uint32(apid))
	}
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

func (a *archive) queryPackets(ctx context.Context, request packetRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Packets, request.spacecraft)
	return api.Stream{ContentType: "application/octet-stream", Write: func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 64<<10)
		err := view.Packets(ctx, request.apids, request.from, request.to, func(p *store.Packet) error {
			_, err := out.Write(p.Data)
			return err
		})
		if err != nil {
			return err
		}
		return out.Flush()
	}}, err
}
