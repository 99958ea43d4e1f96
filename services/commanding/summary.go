package commanding

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
)

// summaryTimeout keeps an uplink that has no owner from hiding the others.
const summaryTimeout = 2 * time.Second

// summarizeUplinks asks the owner of each uplink that the caller sees.
func (s *commanding) summarizeUplinks(ctx context.Context, _ struct{}) (api.UplinkSummaryList, error) {
	ctx, cancel := context.WithTimeout(ctx, summaryTimeout)
	defer cancel()
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(s.seats)), func(name string) bool { return !api.CallerOf(ctx).Sees(name) })
	summaries := make([]api.UplinkSummary, len(names))
	var asking sync.WaitGroup
	for i, name := range names {
		asking.Go(func() { summaries[i] = s.summarizeUplink(ctx, name) })
	}
	asking.Wait()
	return api.UplinkSummaryList{Spacecraft: summaries}, nil
}

func (s *commanding) summarizeUplink(ctx context.Context, name string) api.UplinkSummary {
	q, err := queueOperation.ask(ctx, s, name, api.Paging{Limit: 1})
	switch {
	case err == nil:
		return api.UplinkSummary{
			Name: name, Uplink: &q.Uplink, Held: q.Held, Inhibited: q.Inhibited, Mode: q.Mode,
			Active: len(q.Active), Waiting: q.Length, WaitingFor: q.WaitingFor,
		}
	case ctx.Err() != nil:
		return api.UplinkSummary{Name: name, Problem: "the uplink's owner gave no answer in " + summaryTimeout.String()}
	default:
		return api.UplinkSummary{Name: name, Problem: err.Error()}
	}
}
