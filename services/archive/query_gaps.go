package archive

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/completeness"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

type gapRequest struct {
	scope
	apids   []uint32
	silence time.Duration
}

func readGapRequest(r *http.Request) (request gapRequest, err error) {
	values := r.URL.Query()
	request.silence = api.DefaultSilence
	if text := values.Get("longer_than"); text != "" {
		if request.silence, err = time.ParseDuration(text); err != nil || request.silence < 0 {
			return request, fmt.Errorf("longer_than is a duration such as 90s, or 0, not %.40q", text)
		}
	}
	if request.apids, err = readAPIDs(values); err != nil {
		return request, err
	}
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

func (a *archive) sequenceRules(spacecraft string) []config.SequenceRule {
	if a.mission != nil {
		for _, craft := range a.mission.Spacecraft {
			if craft.Name == spacecraft {
				return craft.Sequence
			}
		}
	}
	return nil
}

func (a *archive) queryGaps(ctx context.Context, request gapRequest) (api.Completeness, error) {
	packets, err := a.view(ctx, store.Packets, request.spacecraft)
	if err != nil {
		return api.Completeness{}, err
	}
	values, err := a.store.View(ctx, store.Values, request.spacecraft)
	if err != nil {
		return api.Completeness{}, err
	}
	survey := completeness.New(a.sequenceRules(request.spacecraft), request.from, request.to, request.silence)
	// A recorder dump brings packets of the range long after it.
	first, last := values.ReceivedSpan(request.from, request.to)
	times := values.PacketTimes()
	err = packets.Packets(ctx, request.apids, first, last, func(p *store.Packet) error {
		if p.APID == packet.IdleAPID {
			return nil // a stream's frame has no count
		}
		at, timed, err := times.Of(ctx, p)
		if err != nil {
			return err
		}
		if !timed {
			at = p.Received
		}
		return survey.Add(p.Data, at, timed)
	})
	if errors.Is(err, completeness.ErrTooBroken) {
		err = api.Errorf(http.StatusBadRequest, "%v", err)
	}
	if err != nil {
		return api.Completeness{}, err
	}
	return api.Completeness{APIDs: survey.Result(request.apids)}, nil
}
