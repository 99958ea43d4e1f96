package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/reprocess"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func (a *archive) routeReprocessing(router *api.Router) {
	const jobs = " /api/v1/spacecraft/{spacecraft}/reprocessing"
	api.Handle(router, "POST"+jobs, api.Admin, api.DecodeReprocessStart, a.startReprocessing)
	api.Handle(router, "GET"+jobs, api.Viewer, api.PathValue("spacecraft"), func(ctx context.Context, spacecraft string) (api.ReprocessingList, error) {
		list, err := a.jobs.List(ctx, spacecraft)
		return api.ReprocessingList{Jobs: list}, err
	})
	api.Handle(router, "GET"+jobs+"/{id}", api.Viewer, readJobName, func(ctx context.Context, name jobName) (api.Reprocessing, error) {
		return a.jobs.Get(ctx, name.spacecraft, name.id)
	})
	api.Handle(router, "POST"+jobs+"/{id}/stop", api.Admin, decodeJobChange[api.Authorship], func(ctx context.Context, c jobChange[api.Authorship]) (api.Reprocessing, error) {
		return a.jobs.Stop(ctx, c.Spacecraft, c.id, c.Body)
	})
}

type jobName struct{ spacecraft, id string }

func readJobName(r *http.Request) (jobName, error) {
	return jobName{r.PathValue("spacecraft"), r.PathValue("id")}, nil
}

func (a *archive) startReprocessing(ctx context.Context, change api.Change[api.ReprocessStart]) (job api.Reprocessing, err error) {
	request, task := change.Body.ReprocessRequest, reprocess.Task{Spacecraft: change.Spacecraft}
	if task.From, task.To, err = request.Times(); err != nil {
		return job, err
	}
	if request.WarmUp != "" {
		margin, err := time.ParseDuration(request.WarmUp)
		if err != nil || margin < 0 {
			return job, api.Errorf(http.StatusBadRequest, "warm_up is a duration such as 90s or 2h, not %.40q", request.WarmUp)
		}
		task.WarmUp = &margin
	}
	a.awaitStart(ctx)
	if task.Database, err = a.databaseOf(ctx, change.Spacecraft, request.Database); err != nil {
		return job, err
	}
	if clock := change.Body.Clock; clock != nil {
		if task.Database, err = task.Database.WithClock(clock); err != nil {
			return job, api.Errorf(http.StatusBadRequest, "%v", err)
		}
		push := &pb.Push{Spacecraft: change.Spacecraft, Author: request.Author, Reason: request.Reason}
		if err := a.Registry.Push(ctx, task.Database.Version, push); err != nil {
			return job, err
		}
	}
	return a.jobs.Start(ctx, request, task)
}

// databaseOf returns one of a spacecraft's own versions: the active one, if name is empty.
func (a *archive) databaseOf(ctx context.Context, spacecraft, name string) (*registry.Database, error) {
	if err := a.Registry.Sync(ctx); err != nil {
		return nil, err
	}
	active, known := a.Registry.Active(spacecraft)
	if !known {
		return nil, api.Errorf(http.StatusNotFound, "there is no spacecraft %.80q with an active database", spacecraft)
	}
	name = cmp.Or(name, active)
	pushed := slices.ContainsFunc(a.Registry.Pushes(spacecraft), func(p *pb.Push) bool { return p.GetVersion() == name })
	if !pushed && !slices.Contains(a.Registry.Versions(spacecraft), name) {
		return nil, api.Errorf(http.StatusNotFound, "%s has no database version %.80q", spacecraft, name)
	}
	db, err := a.Registry.Database(ctx, name)
	if errors.Is(err, registry.ErrUnusable) {
		err = api.Errorf(http.StatusConflict, "%v", err)
	}
	return db, err
}

// announceJob does not wait long for Kafka, since the job's own record is in the archive.
func (a *archive) announceJob(job api.Reprocessing, by api.Authorship) {
	event := &pb.Event{
		Spacecraft: job.Spacecraft, Source: group, Kind: "reprocess." + job.State, Author: by.Author,
		Message: fmt.Sprintf("reprocessing job %s is %s, and changed nothing", job.ID, job.State),
		Details: map[string]string{"job": job.ID, "database": job.Database, "from": job.From, "to": job.To, "reason": by.Reason},
	}
	switch job.State {
	case api.JobRunning:
		event.Kind, event.Message = "reprocess.started", fmt.Sprintf("%s started reprocessing job %s, with database %s", by.Author, job.ID, job.Database)
	case api.JobFinished:
		event.Message = fmt.Sprintf("reprocessing job %s replaced the values of %d packets", job.ID, job.Packets)
		event.Details["packets"], event.Details["values"] = strconv.FormatInt(job.Packets, 10), strconv.FormatInt(job.Values, 10)
	case api.JobFailed, api.JobInterrupted:
		event.Severity, event.Message = pb.Severity_SEVERITY_WARNING, fmt.Sprintf("reprocessing job %s did not finish: %s", job.ID, job.Error)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	out := a.Bus.NewProducer()
	defer out.Close()
	if err := cmp.Or(out.Event(ctx, event), out.Flush(ctx)); err != nil {
		a.Log.Warn("an event may be lost", "event", event.GetMessage(), "error", err)
	}
}
