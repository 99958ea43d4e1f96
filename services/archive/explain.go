package archive

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"net/http"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/internal/tracing"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
)

// explainPacket takes the places from decoding a packet again, and the values from the archive.
func (a *archive) explainPacket(ctx context.Context, request packetLookup) (out api.ExplainedPacket, err error) {
	view, err := a.view(ctx, store.Packets, request.spacecraft)
	if err != nil {
		return out, err
	}
	var p store.Packet
	err = view.WithCopies().PacketByID(ctx, request.id, request.from, request.to, func(found *store.Packet) error {
		p = *found
		p.Data = slices.Clone(found.Data)
		return nil
	})
	if err != nil {
		return out, err
	} else if p.Data == nil {
		return out, api.Errorf(http.StatusNotFound, "the archive has no packet %s of %s", request.id, request.spacecraft)
	}
	trace := tracing.TraceID(p.ID)
	out = api.ExplainedPacket{
		PacketSummary: summarize(p), Stream: p.Source, Hex: hex.EncodeToString(p.Data), Trace: hex.EncodeToString(trace[:]),
		DecodedWith: p.Database, Decisions: []decode.Decision{}, Values: []api.PacketValue{},
	}

	if view, err = a.view(ctx, store.Values, request.spacecraft); err != nil {
		return out, err
	}
	err = view.SamplesOf(ctx, store.Mark{Received: p.Received, ID: p.ID}, func(s *store.Sample) error {
		value := valueOf(&s.Sample)
		value.Archived = true
		out.Values, out.DecodedWith, out.ArchivedContainer = append(out.Values, value), s.Database, s.Container
		return nil
	})
	if err != nil {
		return out, err
	}

	db, err := a.Registry.Database(ctx, out.DecodedWith)
	if errors.Is(err, registry.ErrUnusable) {
		out.Problem = err.Error()
		return out, nil
	} else if err != nil {
		return out, err
	}
	var decoded record.Values
	explanation := db.Plan.NewDecoder().Explain(decode.Origin{Stream: p.Source, Framed: p.Framed, SCID: p.SCID, VC: p.VC}, p.Data, p.Received, &decoded)
	out.Result, out.Container = explanation.Outcome.Result.String(), explanation.Outcome.Container
	out.Decisions = append(out.Decisions, explanation.Decisions...)
	out.Values = place(out.Values, &decoded, db.Dictionary, explanation.Places)
	return out, nil
}

func valueOf(s *record.Sample) api.PacketValue {
	return api.PacketValue{
		Parameter: string(s.AppendName(nil)), Raw: string(s.Raw.AppendText(nil)), Value: string(s.AppendValue(nil)),
		Unit: s.Field.Unit, Status: s.Status.String(),
	}
}

// place lists the decoded samples, each replaced by its archived one, and then the rest of the archived ones.
func place(archived []api.PacketValue, decoded *record.Values, dict *record.Dictionary, places []decode.Place) []api.PacketValue {
	values := make([]api.PacketValue, 0, len(places))
	var times []tai.Time
	var order []int
	for i, sample := range decoded.Samples(dict) {
		values, times, order = append(values, valueOf(sample)), append(times, sample.Time), append(order, i)
		values[i].Place = places[i]
	}
	// The archive answers in order of time, which need not be that of the bits.
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(times[a], times[b]) })
	unpaired := map[string][]int{}
	for _, i := range order {
		unpaired[values[i].Parameter] = append(unpaired[values[i].Parameter], i)
	}
	for _, value := range archived {
		candidates := unpaired[value.Parameter]
		if len(candidates) == 0 {
			values = append(values, value)
			continue
		}
		alone := &values[candidates[0]]
		unpaired[value.Parameter] = candidates[1:]
		if alone.Raw == value.Raw { // else other bits gave it
			value.Place = alone.Place
		}
		if alone.Value != value.Value {
			value.Alone = new(alone.Value)
		}
		*alone = value
	}
	return values
}
