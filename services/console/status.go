package console

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/client"
)

// statusTimeout keeps one dead part from hiding the state of the others.
const statusTimeout = 3 * time.Second

func (c *console) status(ctx context.Context, _ struct{}) (api.Status, error) {
	ctx, cancel := context.WithTimeout(ctx, statusTimeout)
	defer cancel()
	names := slices.Sorted(maps.Keys(c.remote))
	remote := make([]api.ServiceHealth, len(names))
	var asking sync.WaitGroup
	for i, name := range names {
		asking.Go(func() { remote[i] = c.remoteHealth(ctx, name) })
	}
	status := api.Status{Kafka: c.config.Kafka, Redis: c.config.Redis, Lag: []api.Lag{}}
	lags, err := c.env.Bus.Lag(ctx)
	for _, lag := range lags {
		status.Lag = append(status.Lag, api.Lag{Group: lag.Group, Topic: string(lag.Topic), Records: lag.Records})
	}
	asking.Wait()
	status.Services = slices.Concat(c.config.Local().Services, remote)
	if err != nil {
		status.Services = append(status.Services, api.ServiceHealth{Name: "kafka", Problem: err.Error()})
	}
	status.Ready = !slices.ContainsFunc(status.Services, func(s api.ServiceHealth) bool { return !s.Ready })
	caller := api.CallerOf(ctx)
	if api.HideProblems(caller, status.Services); !caller.Sees(api.EverySpacecraft) {
		status.Kafka, status.Redis = "", "" // they hold every mission's data
	}
	return status, nil
}

func (c *console) remoteHealth(ctx context.Context, name string) api.ServiceHealth {
	var health api.Health
	if err := client.New(c.remote[name].String(), client.WithToken(api.SecretOf(ctx))).JSON(ctx, http.MethodGet, "/healthz", nil, nil, &health); err != nil {
		return api.ServiceHealth{Name: name, Problem: err.Error()}
	}
	for _, state := range health.Services {
		if state.Name == name {
			return state
		}
	}
	return api.ServiceHealth{Name: name, Problem: "it does not run at " + c.remote[name].String()}
}

// limitsHealth reports on the limits service, wherever it runs.
func (c *console) limitsHealth(ctx context.Context) api.ServiceHealth {
	const name = "limits"
	if c.remote[name] != nil {
		return c.remoteHealth(ctx, name)
	}
	for _, state := range c.config.Local().Services {
		if state.Name == name {
			return state
		}
	}
	return api.ServiceHealth{Name: name, Problem: "the console has no route to it"}
}
