package commanding

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/uplink"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// sweepInterval is how soon an idle queue shows an expiry or an activation. A send checks both for itself.
const sweepInterval = 250 * time.Millisecond

// owner runs one spacecraft's queue for as long as one lease lasts.
type owner struct {
	*seat
	grant   *grant
	life    context.Context
	end     context.CancelCauseFunc
	workers sync.WaitGroup
	label   metric.MeasurementOption

	out     *bus.Producer
	link    *uplink.Link
	watcher watcher
	files   fileSender
	// wake rouses the sender, and news the goroutine that logs outcomes.
	wake, news chan struct{}
	// logged and readTo count this owner's steps: those written, and those that have come back.
	logged, readTo watched[uint64]
	// inhibited mirrors the state for the link's guard, which cannot take the lock.
	inhibited atomic.Bool

	reportsMu sync.Mutex
	reports   []verify.Step

	mu             sync.Mutex
	state          *state
	epoch, written uint64
	broken         error
	db             *registry.Database
	// stepped is the entry that an operator has let through.
	stepped *pb.EntryState
	// head has been ready to go, but for its checks, since headSince.
	head      *pb.EntryState
	headSince tai.Time
	// waitingFor is why the first entry has not gone.
	waitingFor string
	// writing keeps outcomes back until the write that they follow is logged.
	writing bool
	// flights are the entries with frames that COP-1 has yet to account for.
	flights map[string]*flight
	// transfer is the file that has the uplink, or nil.
	transfer *transfer
	// replies wait for the link, oldest first.
	replies []fileReply
}

func newOwner(ctx context.Context, s *seat, g *grant) *owner {
	o := &owner{
		seat: s, grant: g, out: s.env.Bus.NewProducer(), files: newFileSender(s.craft), flights: map[string]*flight{},
		wake: make(chan struct{}, 1), news: make(chan struct{}, 1), label: metric.WithAttributes(attribute.String("spacecraft", s.craft.Name)),
	}
	o.life, o.end = context.WithCancelCause(ctx)
	o.watcher = newWatcher(s.env, s.craft, watcherHooks{report: o.report, wake: func() { nudge(o.wake) }})
	return o
}

// stop ends the owner, unless err is nil.
func (o *owner) stop(err error) {
	if err != nil {
		o.end(err)
	}
}

// run returns why the owner ended, once nothing of it can write any more.
func (o *owner) run() error {
	defer o.out.Close()
	defer o.workers.Wait()
	o.workers.Go(func() { o.stop(o.lease.keep(o.life, o.grant)) })
	if err := o.start(); err != nil {
		o.stop(err)
		return context.Cause(o.life)
	}
	o.workers.Go(func() { o.stop(o.link.Run(o.life)) })
	o.workers.Go(func() { o.stop(o.watcher.Run(o.life)) })
	o.workers.Go(o.followOutcomes)
	o.workers.Go(o.sweep)
	o.followFiles()
	o.owner.set(o)
	o.metrics.owned.Record(o.life, 1, o.label)
	o.sendAll()
	o.owner.set(nil)
	o.metrics.owned.Record(context.Background(), 0, o.label)
	return context.Cause(o.life)
}

func (o *owner) start() (err error) {
	o.link, err = uplink.New(o.craft.Uplink, uplink.Options{Spacecraft: o.craft.Name, Bus: o.env.Bus, Log: o.env.Log, Guard: o.guard})
	if err != nil {
		return err
	}
	gap, err := o.takeOver(o.life)
	if err != nil {
		return err
	}
	o.mu.Lock()
	o.inherit(gap)
	past := o.pastEntries()
	o.mu.Unlock()
	o.watcher.Resume(o.pastSends(past))
	return nil
}

// guard comes before every write to the socket.
func (o *owner) guard() error {
	if o.inhibited.Load() {
		return errInhibited
	}
	return cmp.Or(context.Cause(o.life), o.grant.check())
}

// inherit settles what the last owner left open. Nothing that it may have sent goes again.
func (o *owner) inherit(gap bool) {
	o.inhibited.Store(o.state.Inhibited != nil)
	if o.epoch > 1 || gap {
		o.hold("the uplink has a new owner")
		o.link.Inherit()
	}
	for _, e := range slices.Clone(o.state.Active) {
		message := "outcome unknown: the service stopped between logging it and logging its write; it will not be sent again"
		if stepOf(e, pb.StepKind_STEP_KIND_SENT) != nil {
			message = "outcome unknown: it was sent, but the service stopped before its verification ended"
		}
		o.finish(e, pb.StepKind_STEP_KIND_UNKNOWN, message)
	}
	waiting := slices.Clone(o.state.Waiting)
	if gap {
		for _, e := range waiting {
			o.finish(e, pb.StepKind_STEP_KIND_UNKNOWN, "outcome unknown: Kafka has lost a part of the command log")
		}
	}
	// A batch is logged in one run, with its key last, so only the newest can be incomplete.
	for _, e := range waiting {
		if batch := e.Request.Entry.Batch; batch != "" && batch == o.state.Unfinished {
			o.finish(e, pb.StepKind_STEP_KIND_NOT_SENT, "the service stopped before all of its request was queued")
		}
	}
}

// hold logs its reason even if the queue is held, since whoever releases it must know of each.
func (o *owner) hold(reason string) {
	o.stepped = nil
	o.log(&pb.CommandStep{Kind: pb.StepKind_STEP_KIND_HELD, Reason: reason}, bus.TraceParent{})
}

// finish ends an entry. Unless it completed, what was queued behind it may lean on it, so the queue is held.
func (o *owner) finish(e *pb.EntryState, kind pb.StepKind, message string) {
	o.finishWith(e, &pb.CommandStep{Kind: kind, Message: message})
}

func (o *owner) finishWith(e *pb.EntryState, step *pb.CommandStep) {
	if ended(e) {
		return
	}
	delete(o.flights, e.Request.Id)
	o.logNext(e, step)
	entry := e.Request.Entry
	if step.Kind == pb.StepKind_STEP_KIND_EXPIRED && entry.Batch != "" {
		// A command file's entries expire by the thousand, and would crowd out other reasons.
		reason := fmt.Sprintf("entries of %s expired", entry.Batch)
		if o.stepped = nil; o.state.Held.GetReason() != reason {
			o.hold(reason)
		}
		return
	}
	leanedOn := entry.Batch != "" || entry.AwaitVerification || entry.Transfer != nil
	if step.Kind != pb.StepKind_STEP_KIND_COMPLETED && (leanedOn || step.Kind == pb.StepKind_STEP_KIND_UNKNOWN) {
		o.hold(fmt.Sprintf("%s (%s): %s", e.Request.Name, e.Request.Id, endings[step.Kind]))
	}
}

// useActive takes up the active database, and holds the queue if it is another. The caller does not hold the lock.
func (o *owner) useActive(ctx context.Context) (*registry.Database, error) {
	for {
		db, version, err := activeDatabase(ctx, o.env.Registry, o.craft.Name)
		if err != nil {
			return nil, err
		}
		if o.adopt(db, version) {
			return db, nil
		}
	}
}

// adopt reports false if yet another version has become active.
func (o *owner) adopt(db *registry.Database, version string) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if now, _ := o.env.Registry.Active(o.craft.Name); now != version {
		return false
	}
	if o.db != db {
		o.db = db
		nudge(o.wake)
	}
	if before := o.state.Database; before != version {
		o.log(&pb.CommandStep{Kind: pb.StepKind_STEP_KIND_DATABASE, Database: version, Message: version}, bus.TraceParent{})
		if before != "" {
			o.hold("database " + version + " was activated")
		}
	}
	return true
}

// current says whether the database in use is the active one.
func (o *owner) current() bool {
	version, _ := o.env.Registry.Active(o.craft.Name)
	return o.db != nil && version == o.state.Database
}

func (o *owner) sweep() {
	ticker := time.NewTicker(sweepInterval)
	defer ticker.Stop()
	for o.life.Err() == nil {
		o.mu.Lock()
		o.expire()
		current, stopped := o.current(), int64(0)
		if o.state.Held != nil || o.state.Inhibited != nil {
			stopped = 1
		}
		o.metrics.stopped.Record(o.life, stopped, o.label)
		o.metrics.waiting.Record(o.life, int64(len(o.state.Waiting)), o.label)
		o.mu.Unlock()
		if !current {
			_, _ = o.useActive(o.life) // a request gets the same error, and shows it
		}
		select {
		case <-ticker.C:
		case <-o.life.Done():
		}
	}
}

func (o *owner) expire() {
	var late []*pb.EntryState
	now := tai.Now()
	for _, e := range o.state.Waiting {
		if expired(e, now) {
			late = append(late, e)
		}
	}
	for _, e := range late {
		message := "it was still in the queue at " + tai.Time(e.Request.Entry.Expires).String()
		if e == o.state.Waiting[0] && o.waitingFor != "" {
			message += ": " + o.waitingFor
		}
		o.finish(e, pb.StepKind_STEP_KIND_EXPIRED, message)
	}
}

func expired(e *pb.EntryState, now tai.Time) bool { return int64(now) >= e.Request.Entry.Expires }

func (o *owner) mode() verify.Mode {
	return verify.Mode(cmp.Or(o.state.Mode, o.craft.Commanding.Mode, string(verify.Flight)))
}

func lifetime(craft *config.Spacecraft) time.Duration {
	return cmp.Or(craft.Commanding.Expiry, config.DefaultExpiry)
}
