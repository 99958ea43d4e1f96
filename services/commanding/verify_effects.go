package commanding

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

const (
	effectSource = "commanding"
	effectRetry  = time.Second
)

// commandEffect is an effect, and the command that has it.
type commandEffect struct {
	verify.Effect
	id, author string
}

func (e commandEffect) reason() string { return "command " + e.id }

// carryOut sends effects in order. Those that are left when ctx ends get one try.
func (w *telemetryWatcher) carryOut(ctx context.Context) {
	for ended := false; !ended; {
		select {
		case <-ctx.Done():
			ended = true
		case <-w.newEffect:
		}
		w.mu.Lock()
		due := w.due
		w.due = nil
		w.mu.Unlock()
		for _, e := range due {
			w.apply(ctx, e)
		}
	}
}

func (w *telemetryWatcher) apply(ctx context.Context, e commandEffect) {
	c := &pb.Control{Author: e.author, Reason: e.reason()}
	event := &pb.Event{
		Source: effectSource, Message: fmt.Sprintf("%s %s", e.reason(), e.Effect),
		Details: map[string]string{"parameter": e.Parameter, "command": e.id},
	}
	switch {
	case e.Problem != "":
		w.effectFailed(ctx, e, e.Problem)
		return
	case e.Suspend != 0:
		event.Kind = "limit.suspended"
		c.Action = &pb.Control_SuspendAlarms{SuspendAlarms: &pb.SuspendAlarms{Parameter: e.Parameter, Duration: int64(e.Suspend)}}
	default:
		setting, err := w.checkSetting(ctx, e)
		if err != nil {
			w.effectFailed(ctx, e, err.Error())
			return
		}
		event.Kind, event.Details["value"] = "parameter.set", setting.Value
		c.Action = &pb.Control_SetParameter{SetParameter: &pb.SetParameter{Parameter: e.Parameter, Value: setting.Value}}
		w.mu.Lock()
		w.sent = append(w.sent, e)
		w.mu.Unlock()
	}
	for {
		err := w.controls.Send(ctx, w.spacecraft, c, event)
		if err == nil {
			return
		}
		// A setting does no harm twice. A suspension that came late would hide alarms that it was not meant for.
		if e.Suspend == 0 {
			select {
			case <-time.After(effectRetry):
				continue
			case <-ctx.Done():
			}
		}
		w.effectFailed(ctx, e, err.Error())
		return
	}
}

func (w *telemetryWatcher) checkSetting(ctx context.Context, e commandEffect) (decode.Setting, error) {
	version, _ := w.env.Registry.Active(w.spacecraft)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), markerRetry)
	defer cancel()
	db, err := w.env.Registry.Database(ctx, version)
	if err != nil {
		return decode.Setting{}, err
	}
	return db.Plan.CheckSetting(decode.Setting{Parameter: e.Parameter, Value: e.Value})
}

// settingCame ends the wait for a setting that has been through decom. The caller holds mu.
func (w *telemetryWatcher) settingCame(c *pb.Control) {
	at := slices.IndexFunc(w.sent, func(e commandEffect) bool {
		return e.reason() == c.GetReason() && e.Parameter == c.GetSetParameter().GetParameter()
	})
	if at >= 0 {
		w.monitor.Done(w.sent[at].Effect)
		w.sent = slices.Delete(w.sent, at, at+1)
	}
}

// effectFailed writes an event, since the command's own steps may have ended.
func (w *telemetryWatcher) effectFailed(ctx context.Context, e commandEffect, cause string) {
	w.mu.Lock()
	w.monitor.Done(e.Effect)
	w.wake()
	w.mu.Unlock()
	message := fmt.Sprintf("the effect of %s on %s was not carried out: %s", e.reason(), e.Parameter, cause)
	w.env.Log.Error(message, "spacecraft", w.spacecraft)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), effectRetry)
	defer cancel()
	out := w.env.Bus.NewProducer()
	defer func() { _ = out.Close() }() // the log has the message if Kafka does not
	_ = out.Event(ctx, &pb.Event{
		Spacecraft: w.spacecraft, Source: effectSource, Kind: "command.effect_failed", Severity: pb.Severity_SEVERITY_ERROR,
		Author: e.author, Message: message, Details: map[string]string{"parameter": e.Parameter, "command": e.id},
	})
}
