package commanding

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// codeblockData is how many of a frame's bytes go in each codeblock (CCSDS 231.0-B).
const codeblockData = 7

// telemetryWatcher is the watcher that reads perigee.parameters.
type telemetryWatcher struct {
	env        service.Env
	spacecraft string
	hooks      watcherHooks
	controls   *control.Sender
	// maxLag is how long after a window its telemetry is waited for.
	maxLag time.Duration

	mu      sync.Mutex
	monitor *verify.Monitor
	repeats repeatFilter
	clock   laneClock
	// authors has the author of each command under way.
	authors map[string]string
	// waiting says that a Check has given Wait since the last wake.
	waiting bool
	// due are the effects to send, and sent the settings that have yet to come back from decom.
	due, sent []commandEffect
	newEffect chan struct{}
	// writing is the id of the command between Sent and Written, and early has the effects that it has had.
	writing string
	early   []commandEffect
}

func newWatcher(env service.Env, craft *config.Spacecraft, hooks watcherHooks) watcher {
	options := verify.Options{MaxAge: craft.Verification.MaxAge, Counters: verify.Counters(craft.Verification.Counters)}
	w := &telemetryWatcher{
		env: env, spacecraft: craft.Name, hooks: hooks, controls: control.NewSender(env), maxLag: time.Minute,
		monitor: verify.NewMonitor(options), clock: newLaneClock(1 + len(craft.Lanes)),
		authors: map[string]string{}, newEffect: make(chan struct{}, 1),
	}
	w.monitor.CatchingUp(true)
	return w
}

func (w *telemetryWatcher) Run(ctx context.Context) error {
	defer w.controls.Close()
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return w.read(running) })
	group.Go(func() error { w.keepTime(running); return nil })
	group.Go(func() error { w.carryOut(running); return nil })
	err := group.Wait()
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}

func (c *outgoing) forVerification() verify.Command {
	command := verify.Command{ID: c.id, Rules: c.db.Verification, Definition: c.packet.Command.Definition}
	for _, a := range c.packet.Arguments {
		command.Arguments = append(command.Arguments, verify.Argument{Name: a.Name, Value: a.Value, Raw: a.Raw})
	}
	// These add the members and elements.
	for _, f := range c.packet.Fields {
		command.Arguments = append(command.Arguments, verify.Argument{Name: f.Name, Value: f.Value, Raw: f.Raw})
	}
	if c.packet.SpacePacket {
		command.SequenceCount = &c.packet.SequenceCount
	}
	for _, check := range c.checks {
		command.Expectations = append(command.Expectations, verify.Expectation{
			Parameter: check.GetParameter(), Operator: mdb.Operator(check.GetOperator()),
			Value: check.GetValue(), Within: time.Duration(check.GetTimeout()),
		})
	}
	return command
}

func (w *telemetryWatcher) Resume(past []pastSend) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, send := range past {
		if send.command == nil {
			w.monitor.SentOther(send.at)
		} else {
			w.monitor.Recall(send.command.forVerification(), send.outcome, send.at)
		}
	}
}

func (w *telemetryWatcher) Significance(c *outgoing) *mdb.Significance {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.noteActive()
	return w.monitor.Significance(c.forVerification(), tai.Now())
}

func (w *telemetryWatcher) Check(c *outgoing, mode verify.Mode, since tai.Time) verify.Verdict {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.noteActive()
	verdict := w.monitor.Check(c.forVerification(), mode, since, tai.Now())
	w.waiting = w.waiting || verdict.Decision == verify.Wait
	return verdict
}

func (w *telemetryWatcher) Parameter(db *registry.Database, name string, calibrated bool) (string, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.monitor.Value(db.Verification, name, calibrated, tai.Now())
}

func (w *telemetryWatcher) Sent(c *outgoing, frameBytes int, at tai.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if c == nil {
		w.monitor.SentOther(at)
		return
	}
	w.authors[c.id], w.writing = c.author, c.id
	w.report(w.monitor.Sent(c.forVerification(), (frameBytes+codeblockData-1)/codeblockData, at))
}

func (w *telemetryWatcher) Written(left bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, e := range w.early {
		if left {
			w.due = append(w.due, e)
			nudge(w.newEffect)
		} else {
			w.monitor.Done(e.Effect)
		}
	}
	w.writing, w.early = "", nil
}

func (w *telemetryWatcher) Abandon(id string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.authors, id)
	w.monitor.Abandon(id, tai.Now())
}

func (w *telemetryWatcher) ReleaseInterlocks() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.monitor.ReleaseInterlocks(tai.Now())
	w.wake()
}

// report hands steps to the owner, and their effects to carryOut. The caller holds mu.
func (w *telemetryWatcher) report(steps []verify.Step) {
	for _, step := range steps {
		for _, effect := range step.Effects {
			if e := (commandEffect{effect, step.ID, w.authors[step.ID]}); step.ID == w.writing {
				w.early = append(w.early, e)
			} else {
				w.due = append(w.due, e)
				nudge(w.newEffect)
			}
		}
		if step.Outcome != "" {
			delete(w.authors, step.ID)
		}
		w.hooks.report(step)
		w.wake()
	}
}

func (w *telemetryWatcher) wake() {
	if w.waiting {
		w.waiting = false
		w.hooks.wake()
	}
}
