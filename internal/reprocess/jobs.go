package reprocess

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const (
	jobFolder = "jobs/reprocess"
	jobFormat = 1
)

var (
	errStopped     = errors.New("it was stopped")
	errInterrupted = errors.New("the archive stopped while it ran")
)

// storedJob is written when a job starts, and under another name when it ends.
type storedJob struct {
	Format int `json:"format"`
	api.Reprocessing
}

// Jobs runs tasks, one at a time for each spacecraft, and keeps a record of
// each in the archive. It is safe for concurrent use.
type Jobs struct {
	archive  *store.Store
	objects  objects.Store
	announce func(job api.Reprocessing, by api.Authorship)
	running  sync.WaitGroup

	mu     sync.Mutex
	own    map[string]*job // those of this process, by id
	closed bool
}

type job struct {
	status api.Reprocessing
	// last is who started the job, or who stopped it.
	last api.Authorship
	stop context.CancelCauseFunc
	done chan struct{}
}

// NewJobs returns the jobs of the archive in storage. It calls announce when one starts and when it ends.
func NewJobs(archive *store.Store, storage objects.Store, announce func(job api.Reprocessing, by api.Authorship)) *Jobs {
	return &Jobs{archive: archive, objects: storage, announce: announce, own: map[string]*job{}}
}

// Start begins a task, and returns once there is a record of it.
func (j *Jobs) Start(ctx context.Context, request api.ReprocessRequest, task Task) (api.Reprocessing, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.closed {
		return api.Reprocessing{}, api.Errorf(http.StatusServiceUnavailable, "the archive is stopping")
	}
	for id, other := range j.own {
		if other.status.Spacecraft == task.Spacecraft && other.status.State == api.JobRunning {
			return api.Reprocessing{}, api.Errorf(http.StatusConflict, "job %s is reprocessing %s; wait for it, or stop it", id, task.Spacecraft)
		}
	}
	request.Database = task.Database.Name
	status := api.Reprocessing{
		ID: fmt.Sprintf("%016x", rand.Uint64()), Spacecraft: task.Spacecraft, ReprocessRequest: request, State: api.JobRunning, Started: tai.Now(),
	}
	if err := j.save(ctx, status, "start"); err != nil {
		return status, err
	}
	work, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	started := &job{status: status, last: request.Authorship, stop: stop, done: make(chan struct{})}
	j.own[status.ID] = started
	task.Report = func(progress api.ReprocessProgress) {
		j.mu.Lock()
		defer j.mu.Unlock()
		started.status.ReprocessProgress = progress
	}
	j.running.Go(func() {
		defer close(started.done)
		defer stop(nil)
		j.announce(status, request.Authorship)
		j.end(work, started, Run(work, j.archive, task))
	})
	return status, nil
}

func (j *Jobs) end(ctx context.Context, ended *job, err error) {
	j.mu.Lock()
	status, by := ended.status, ended.last
	j.mu.Unlock()
	switch cause := context.Cause(ctx); {
	case err == nil:
		status.State = api.JobFinished
	case errors.Is(cause, errStopped):
		status.State = api.JobStopped
	case errors.Is(cause, errInterrupted):
		status.State, status.Error = api.JobInterrupted, cause.Error()
	default:
		status.State, status.Error = api.JobFailed, err.Error()
	}
	status.Ended = tai.Now()
	if err := j.save(context.WithoutCancel(ctx), status, "end"); err != nil {
		status.Error = cmp.Or(status.Error, "its end could not be recorded: "+err.Error())
	}
	j.mu.Lock()
	ended.status = status
	j.mu.Unlock()
	j.announce(status, by)
}

func (j *Jobs) save(ctx context.Context, status api.Reprocessing, moment string) error {
	data, err := json.Marshal(storedJob{jobFormat, status})
	if err != nil {
		return err
	}
	return j.objects.Create(ctx, fmt.Sprintf("%s/%s-%s.json", jobFolder, status.ID, moment), data)
}

// List returns a spacecraft's jobs, oldest first.
func (j *Jobs) List(ctx context.Context, spacecraft string) ([]api.Reprocessing, error) {
	all, err := j.recorded(ctx)
	if err != nil {
		return nil, err
	}
	j.mu.Lock()
	for id, own := range j.own {
		all[id] = own.status
	}
	j.mu.Unlock()
	maps.DeleteFunc(all, func(_ string, job api.Reprocessing) bool { return job.Spacecraft != spacecraft })
	list := slices.AppendSeq([]api.Reprocessing{}, maps.Values(all))
	slices.SortFunc(list, func(a, b api.Reprocessing) int { return cmp.Compare(a.Started, b.Started) })
	return list, nil
}

// Get returns one job.
func (j *Jobs) Get(ctx context.Context, spacecraft, id string) (api.Reprocessing, error) {
	j.mu.Lock()
	if own := j.own[id]; own != nil && own.status.Spacecraft == spacecraft {
		defer j.mu.Unlock()
		return own.status, nil
	}
	j.mu.Unlock()
	all, err := j.recorded(ctx)
	if status, found := all[id]; err != nil || found && status.Spacecraft == spacecraft {
		return status, err
	}
	return api.Reprocessing{}, api.Errorf(http.StatusNotFound, "%.80s has no reprocessing job %.80q", spacecraft, id)
}

// Stop ends a job, and returns how it ended: it may have finished first.
func (j *Jobs) Stop(ctx context.Context, spacecraft, id string, by api.Authorship) (api.Reprocessing, error) {
	j.mu.Lock()
	own := j.own[id]
	running := own != nil && own.status.Spacecraft == spacecraft && own.status.State == api.JobRunning
	if running {
		own.last = by
		own.stop(errStopped)
	}
	j.mu.Unlock()
	if running {
		<-own.done
	}
	return j.Get(ctx, spacecraft, id)
}

// Close interrupts every job.
func (j *Jobs) Close() {
	j.mu.Lock()
	j.closed = true
	for _, own := range j.own {
		own.stop(errInterrupted)
	}
	j.mu.Unlock()
	j.running.Wait()
}

// recorded reads the jobs in storage. One with no end was cut off by a kill.
func (j *Jobs) recorded(ctx context.Context) (map[string]api.Reprocessing, error) {
	names, err := j.objects.List(ctx, jobFolder)
	if err != nil {
		return nil, err
	}
	all := map[string]api.Reprocessing{}
	for _, name := range names {
		id, _, _ := strings.Cut(path.Base(name), "-")
		if _, hasEnd := all[id]; hasEnd || path.Ext(name) != ".json" { // "end" sorts before "start"
			continue
		}
		data, err := j.objects.Read(ctx, name)
		if err != nil {
			return nil, err
		}
		var stored storedJob
		if err := json.Unmarshal(data, &stored); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if stored.Format != jobFormat {
			return nil, fmt.Errorf("%s has format %d, and this release reads format %d", name, stored.Format, jobFormat)
		}
		if stored.State == api.JobRunning {
			stored.State, stored.Error = api.JobInterrupted, errInterrupted.Error()
		}
		all[id] = stored.Reprocessing
	}
	return all, nil
}
