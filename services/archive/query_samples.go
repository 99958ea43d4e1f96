package archive

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/store"
)

// maxQueryBytes has room for tens of thousands of names.
const maxQueryBytes = 4 << 20

var errNoParameter = errors.New("name at least one parameter")

type sampleRequest struct {
	scope
	names  []string
	format export.Format
	page   *page
}

func readSampleRequest(r *http.Request) (request sampleRequest, err error) {
	values := r.URL.Query()
	query := api.SampleQuery{
		Parameters: values["parameter"], From: values.Get("from"), To: values.Get("to"), Format: values.Get("format"), Cursor: values.Get("cursor"),
	}
	if query.Limit, err = readPositive(values, "limit", 0); err != nil {
		return request, err
	}
	if r.Method == http.MethodPost {
		body := json.NewDecoder(http.MaxBytesReader(nil, r.Body, maxQueryBytes))
		body.DisallowUnknownFields()
		if err := body.Decode(&query); err != nil {
			return request, fmt.Errorf("the query must be JSON of at most %d bytes: %w", maxQueryBytes, err)
		}
	}
	if request.names = query.Parameters; len(request.names) == 0 {
		return request, errNoParameter
	}
	if err := request.format.Set(cmp.Or(query.Format, string(export.CSV))); err != nil {
		return request, err
	}
	if request.page, err = newPage(query.Limit, query.Cursor); err != nil {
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
	return request.page.answer(request.format.ContentType(), func(w io.Writer) error {
		rows := export.NewWriter(w, request.format, export.Archived)
		var row export.Row
		var id bus.ID
		return finish(view.SamplesFrom(ctx, request.page.start, selections, request.from, request.to, func(sample *store.Sample) error {
			if err := request.page.admit(sample); err != nil {
				return err
			}
			if sample.Packet != id {
				id, row.PacketID = sample.Packet, sample.Packet.String()
			}
			row.Sample, row.Database = &sample.Sample, sample.Database
			return rows.Write(&row)
		}), rows.Close)
	})
}
