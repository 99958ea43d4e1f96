package archive

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const defaultBuckets = 1000

type plotRequest struct {
	scope
	names   []string
	buckets int
}

func readPlotRequest(r *http.Request) (request plotRequest, err error) {
	values := r.URL.Query()
	if request.names = values["parameter"]; len(request.names) == 0 {
		return request, errNoParameter
	}
	if request.buckets, err = readPositive(values, "buckets", defaultBuckets); err != nil {
		return request, err
	}
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

// curve is one parameter in all the database versions that have it.
type curve struct {
	name   string
	series store.Series
	fields map[string]*record.Field
	// field is that of the active version, or else of the first that has it.
	field *record.Field
}

// curves leaves out what a name selects that is not a number, unless that is all it selects.
func curves(ctx context.Context, versions []version, names []string) ([]*curve, error) {
	var list []*curve
	byName := map[string]*curve{}
	for _, name := range names {
		selections, err := resolve(ctx, versions, []string{name})
		if err != nil {
			return nil, err
		}
		numbers := false
		for _, v := range versions {
			for _, selection := range selections[v.name] {
				field := &v.dict.Fields[selection.ID]
				if !store.Plottable(field) {
					continue
				}
				full := selectionName(field, selection.Indexes)
				if numbers = true; byName[full] == nil {
					byName[full] = &curve{full, store.Series{}, map[string]*record.Field{}, field}
					list = append(list, byName[full])
				}
				byName[full].series[v.name], byName[full].fields[v.name] = selection, field
			}
		}
		if !numbers {
			return nil, api.Errorf(http.StatusBadRequest, "%q is not a number, an enumeration or a boolean, so it cannot be plotted", name)
		}
	}
	return list, nil
}

// selectionName fills in as many of a field's array indexes as are given.
func selectionName(field *record.Field, indexes []uint32) string {
	parts := strings.SplitAfter(field.Name, "[]")
	for i, index := range indexes {
		if at := len(parts) - 1 - field.Dimensions + i; at >= 0 {
			parts[at] = fmt.Sprintf("%s[%d]", strings.TrimSuffix(parts[at], "[]"), index)
		}
	}
	return strings.Join(parts, "")
}

func (a *archive) queryPlot(ctx context.Context, request plotRequest) (plot api.Plot, err error) {
	view, err := a.view(ctx, store.Values, request.spacecraft)
	if err != nil {
		return plot, err
	}
	versions, err := a.versions(ctx, view, request.spacecraft)
	if err != nil {
		return plot, err
	}
	list, err := curves(ctx, versions, request.names)
	if err != nil {
		return plot, err
	}
	if request.buckets > api.MaxBuckets/len(list) {
		return plot, api.Errorf(http.StatusBadRequest, "a plot has at most %d buckets in all, and this is %d for each of %d parameters",
			api.MaxBuckets, request.buckets, len(list))
	}
	from, to := tai.Max, tai.Min
	for _, c := range list {
		if first, last, found := view.Extent(c.series, request.from, request.to); found {
			from, to = min(from, first), max(to, last)
			plot.From, plot.To = from, to
		}
	}
	for _, c := range list {
		var buckets []store.Bucket
		if from <= to {
			if buckets, err = view.Plot(ctx, c.series, from, to, request.buckets); err != nil {
				return plot, err
			}
		}
		previous, err := view.Previous(ctx, c.series, request.from)
		if err != nil {
			return plot, err
		}
		plot.Series = append(plot.Series, c.describe(previous, buckets))
	}
	return plot, nil
}

func (c *curve) describe(previous *store.Point, buckets []store.Bucket) api.PlotSeries {
	series := api.PlotSeries{
		Parameter: c.name, Unit: c.field.Unit, Steps: slices.Contains([]record.Kind{record.Enumerated, record.Boolean}, c.field.Value),
		Buckets: make([]api.PlotBucket, len(buckets)),
	}
	if previous != nil {
		series.Previous = c.point(previous)
	}
	for i := range buckets {
		b, out := &buckets[i], &series.Buckets[i]
		if out.Time, out.Count = b.Start, b.Count; b.Count > 0 {
			out.Min, out.Max, out.Mean, out.Last = &b.Min, &b.Max, &b.Mean, c.point(&b.Last)
		}
	}
	return series
}

func (c *curve) point(p *store.Point) *api.PlotPoint {
	point := &api.PlotPoint{Time: p.Time, Value: p.Value}
	if field := c.fields[p.Database]; field.Value == record.Enumerated {
		point.Label, _ = field.Label(int64(p.Value))
	} else if field.Value == record.Boolean {
		point.Label = strconv.FormatBool(p.Value != 0)
	}
	return point
}
