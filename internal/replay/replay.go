// Package replay plays archived values onto perigee.replay at a chosen speed.
// No service reads that topic, so a replay cannot touch what is live.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
)

const (
	// MaxActive bounds the replays that run or are paused.
	MaxActive = 8
	// remembered bounds the list, with those that have ended.
	remembered = 64
	// longestPause frees the place of a replay that has been forgotten.
	longestPause = time.Hour
	endTimeout   = 2 * time.Second
)

var errStopped = errors.New("stopped")

// Player runs replays. It is safe for concurrent use.
type Player struct {
	bus     *bus.Bus
	running sync.WaitGroup

	mu      sync.Mutex
	replays []*replay
	closed  bool
}

// NewPlayer returns a player that writes to b.
func NewPlayer(b *bus.Bus) *Player { return &Player{bus: b} }

type replay struct {
	stream  uint64
	stop    context.CancelCauseFunc
	changed chan struct{}
	done    chan struct{}

	mu     sync.Mutex
	status api.Replay
	clock  clock
}

func (r *replay) snapshot() api.Replay {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.status
}

func (r *replay) ended() bool {
	state := r.snapshot().State
	return state != api.JobRunning && state != api.JobPaused
}

// Start begins to play a source.
func (p *Player) Start(request api.ReplayRequest, source Source) (api.Replay, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return api.Replay{}, api.Errorf(http.StatusServiceUnavailable, "the archive is stopping")
	}
	if len(slices.DeleteFunc(slices.Clone(p.replays), (*replay).ended)) >= MaxActive {
		return api.Replay{}, api.Errorf(http.StatusTooManyRequests, "%d replays are running or paused, which is the limit; stop one first", MaxActive)
	}
	if len(p.replays) >= remembered {
		oldest := slices.IndexFunc(p.replays, (*replay).ended)
		p.replays = slices.Delete(p.replays, oldest, oldest+1)
	}
	ctx, stop := context.WithCancelCause(context.Background())
	r := &replay{stream: rand.Uint64() | 1, stop: stop, changed: make(chan struct{}, 1), done: make(chan struct{})}
	r.status = api.Replay{
		ID: fmt.Sprintf("%016x", r.stream), Spacecraft: source.Spacecraft, Authorship: request.Authorship, Span: request.Span,
		State: api.JobRunning, Speed: cmp.Or(request.Speed, 1),
	}
	if request.Paused {
		r.status.State = api.JobPaused
	}
	status := r.status
	p.replays = append(p.replays, r)
	p.running.Go(func() {
		defer close(r.done)
		defer stop(nil)
		out := p.bus.NewProducer()
		defer out.Close()
		r.end(ctx, out, r.play(ctx, out, &reader{Source: source, ids: map[string]map[string]uint32{}}))
	})
	return status, nil
}

// List returns a spacecraft's replays, oldest first.
func (p *Player) List(spacecraft string) []api.Replay {
	p.mu.Lock()
	defer p.mu.Unlock()
	list := []api.Replay{}
	for _, r := range p.replays {
		if status := r.snapshot(); status.Spacecraft == spacecraft {
			list = append(list, status)
		}
	}
	return list
}

func (p *Player) find(spacecraft, id string) (*replay, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, r := range p.replays {
		if status := r.snapshot(); status.Spacecraft == spacecraft && status.ID == id {
			return r, nil
		}
	}
	return nil, api.Errorf(http.StatusNotFound, "%.80s has no replay %.80q", spacecraft, id)
}

// Change pauses, resumes or stops a replay, or sets its speed.
func (p *Player) Change(spacecraft, id string, change api.ReplayChange) (api.Replay, error) {
	r, err := p.find(spacecraft, id)
	if err != nil {
		return api.Replay{}, err
	}
	switch change.State {
	case api.JobStopped:
		r.stop(errStopped)
		<-r.done
		return r.snapshot(), nil
	case "", api.JobRunning, api.JobPaused:
		return r.steer(change)
	default:
		return api.Replay{}, api.Errorf(http.StatusBadRequest, "the state can be running, paused or stopped, not %.40q", change.State)
	}
}

func (r *replay) steer(change api.ReplayChange) (api.Replay, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.status.State != api.JobRunning && r.status.State != api.JobPaused {
		return r.status, api.Errorf(http.StatusConflict, "replay %s has ended: %s", r.status.ID, r.status.State)
	}
	r.clock.advance(time.Now(), &r.status)
	r.status.State, r.status.Speed = cmp.Or(change.State, r.status.State), cmp.Or(change.Speed, r.status.Speed)
	select {
	case r.changed <- struct{}{}:
	default:
	}
	return r.status, nil
}

// Close stops every replay.
func (p *Player) Close() {
	p.mu.Lock()
	p.closed = true
	for _, r := range p.replays {
		r.stop(errStopped)
	}
	p.mu.Unlock()
	p.running.Wait()
}
