package limits

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/stage"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// obey carries out a control, if it is about alarms.
func (l *lane) obey(ctx context.Context, r *bus.Record) error {
	c, err := control.Read(r)
	if err != nil {
		return fmt.Errorf("%w: %w", stage.ErrBadRecord, err)
	}
	act := api.Act{Authorship: api.Authorship{Author: c.GetAuthor(), Reason: c.GetReason()}, Time: tai.Time(c.GetTime())}
	switch action := c.GetAction().(type) {
	case *pb.Control_HandleAlarm:
		err = l.handle(ctx, r, action.HandleAlarm, act)
	case *pb.Control_OverrideLimit:
		l.override(action.OverrideLimit, act)
		err = l.renewMonitor(ctx, r)
	case *pb.Control_SuspendAlarms:
		l.suspend(action.SuspendAlarms, act)
	}
	if err == nil {
		l.cache.confirm(act.Time)
	}
	return err
}

// handle does nothing to an alarm that this lane does not list.
func (l *lane) handle(ctx context.Context, cause *bus.Record, request *pb.HandleAlarm, act api.Act) error {
	a, action := l.listed[request.GetParameter()], request.GetAction()
	if a == nil || action != pb.AlarmAction_ALARM_ACTION_UNSHELVE && pb.Level(levelNamed(a.Worst)) > request.GetWorst() {
		return nil
	}
	previous, news := levelNamed(a.Level), false
	switch action {
	case pb.AlarmAction_ALARM_ACTION_ACKNOWLEDGE:
		a.Acknowledged = &act
	case pb.AlarmAction_ALARM_ACTION_SHELVE:
		act.Until = act.Time.Add(time.Duration(request.GetDuration()))
		a.Shelved, l.nextExpiry = &act, min(l.nextExpiry, act.Until)
	case pb.AlarmAction_ALARM_ACTION_UNSHELVE:
		a.Shelved, news = nil, a.Shelved != nil && a.Acknowledged == nil && outOfLimits(a)
	case pb.AlarmAction_ALARM_ACTION_CLEAR:
		if selection, err := l.dict.Find(a.Parameter); err == nil { // else the database has dropped it
			l.monitor.Clear(selection)
		}
		a.Level, a.Acknowledged, a.Shelved = alarm.Normal.String(), &act, nil
	default:
		return fmt.Errorf("%w: its control has the alarm action %s", stage.ErrBadRecord, action)
	}
	l.list(a)
	return l.publish(ctx, cause, &pb.AlarmChange{
		Parameter: a.Parameter, Level: pb.Level(levelNamed(a.Level)), Previous: pb.Level(previous),
		Time: int64(a.Time), Raw: a.Raw, Value: a.Value, Unit: a.Unit, Packet: a.PacketID,
		Action: action, Author: act.Author, Reason: act.Reason, Shelved: a.Shelved != nil,
	}, news)
}

func (l *lane) suspend(request *pb.SuspendAlarms, act api.Act) {
	parameter := request.GetParameter()
	act.Until = act.Time.Add(time.Duration(request.GetDuration()))
	if earlier := l.suspensions[parameter]; request.GetDuration() <= 0 {
		l.resume(parameter)
	} else if earlier == nil || earlier.Until < act.Until {
		l.suspensions[parameter], l.nextExpiry = &api.Suspension{Parameter: parameter, Act: act}, min(l.nextExpiry, act.Until)
		l.cache.place(parameter, l.suspensions[parameter], suspensionsHash)
	}
	l.applySuspensions()
}

func (l *lane) resume(parameter string) {
	delete(l.suspensions, parameter)
	l.cache.remove(parameter, suspensionsHash)
}

func (l *lane) applySuspensions() {
	var all []record.Selection
	for parameter := range l.suspensions {
		if found, err := l.dict.Select(parameter); err == nil { // else the database has dropped it
			all = append(all, found...)
		}
	}
	l.monitor.Suspend(all)
}

// expire ends the shelves and suspensions whose time was up when a record was
// received. That time is in the log, so a replay ends them at the same record.
func (l *lane) expire(ctx context.Context, r *bus.Record) error {
	l.nextExpiry = math.MaxInt64
	over := func(until tai.Time) bool {
		if until > r.Header.Received {
			l.nextExpiry = min(l.nextExpiry, until)
		}
		return until <= r.Header.Received
	}
	for parameter, suspension := range l.suspensions {
		if over(suspension.Until) {
			l.resume(parameter)
		}
	}
	l.applySuspensions()
	for _, parameter := range slices.Sorted(maps.Keys(l.listed)) {
		if shelf := l.listed[parameter].Shelved; shelf != nil && over(shelf.Until) {
			request := &pb.HandleAlarm{Parameter: parameter, Action: pb.AlarmAction_ALARM_ACTION_UNSHELVE}
			if err := l.handle(ctx, r, request, api.Act{Authorship: api.Authorship{Reason: "its time is up"}}); err != nil {
				return err
			}
		}
	}
	return nil
}
