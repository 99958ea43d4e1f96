package limits

import (
	"context"
	"maps"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// maxListed is where a lane's list stops keeping alarms that are back within limits.
const maxListed = 1 << 16

func levelNamed(name string) alarm.Level {
	level, _ := alarm.ParseLevel(name) // the names come from Level.String
	return level
}

func outOfLimits(a *api.Alarm) bool { return levelNamed(a.Level) != alarm.Normal }

// follow lists and announces a change that a sample in the record cause brought about.
func (l *lane) follow(ctx context.Context, cause *bus.Record, change *alarm.Change) error {
	sample := &change.Sample
	out := &pb.AlarmChange{
		Parameter: string(sample.AppendName(nil)), Level: pb.Level(change.Level), Previous: pb.Level(change.Previous), Packet: cause.Header.ID.String(),
		Time: int64(sample.Time), Raw: string(sample.Raw.AppendText(nil)), Value: string(sample.AppendValue(nil)), Unit: sample.Field.Unit,
	}
	a := l.listed[out.Parameter]
	if a == nil {
		a = &api.Alarm{Parameter: out.Parameter, Lane: l.Number}
	}
	a.Level = change.Level.String()
	if change.Level != alarm.Normal {
		a.Time, a.Raw, a.Value, a.Unit, a.PacketID = sample.Time, out.Raw, out.Value, out.Unit, out.Packet
	}
	raised, worse := change.Previous == alarm.Normal, change.Level > levelNamed(a.Worst)
	if raised {
		a.Count++
		a.Acknowledged = nil
	}
	if worse { // than what was acknowledged or shelved
		a.Worst, a.Acknowledged, a.Shelved = a.Level, nil, nil
	}
	l.list(a)
	out.Shelved = a.Shelved != nil
	return l.publish(ctx, cause, out, (raised || worse) && !out.Shelved)
}

// list puts an alarm where its state says, which may be off the list.
func (l *lane) list(a *api.Alarm) {
	l.listed[a.Parameter] = a
	switch {
	case outOfLimits(a):
		l.cache.place(a.Parameter, a, alarmsHash, returnedHash)
	case a.Shelved != nil || a.Acknowledged == nil && len(l.listed) <= maxListed:
		l.cache.place(a.Parameter, a, returnedHash, alarmsHash)
	default:
		l.unlist(a.Parameter)
	}
}

func (l *lane) unlist(parameter string) {
	delete(l.listed, parameter)
	l.cache.remove(parameter, alarmsHash, returnedHash)
}

// publish sends a change to perigee.alarms and, if it is news, to the webhook.
func (l *lane) publish(ctx context.Context, cause *bus.Record, change *pb.AlarmChange, news bool) error {
	change.Format, change.Spacecraft = pb.Format, l.Spacecraft
	if l.nextAlarm.Stream == 0 {
		// The same after a crash, but new if the log is ever started afresh.
		l.nextAlarm = bus.ID{Stream: xxhash.Sum64String("alarms "+l.Spacecraft+" "+cause.Header.ID.String()) | 1, Lane: l.Number}
	}
	value, err := change.MarshalVT()
	if err != nil {
		return err
	}
	out := bus.Record{Key: cause.Key, Value: value, Header: cause.Header}
	out.Header.ID, out.Header.Control = l.nextAlarm, ""
	l.nextAlarm.Ordinal++
	l.changes.Add(ctx, 1, l.labels)
	if news && l.webhook != nil {
		l.webhook.offer(ctx, notice{ID: out.Header.ID.String(), Spacecraft: l.Spacecraft, Alarm: *l.listed[change.Parameter]})
	}
	return l.Out.Send(ctx, bus.Alarms, l.Spacecraft, &out)
}

// closeOrphans ends the open alarms that the rules in use no longer have.
func (l *lane) closeOrphans(ctx context.Context, cause *bus.Record) error {
	orphans := maps.Clone(l.listed)
	maps.DeleteFunc(orphans, func(_ string, a *api.Alarm) bool { return !outOfLimits(a) })
	for _, kept := range l.monitor.Open() {
		delete(orphans, string(kept.Sample.AppendName(nil)))
	}
	for _, parameter := range slices.Sorted(maps.Keys(orphans)) {
		l.unlist(parameter)
		change := &pb.AlarmChange{
			Parameter: parameter, Previous: pb.Level(levelNamed(orphans[parameter].Level)),
			Time: int64(cause.Header.Received), Packet: cause.Header.ID.String(),
		}
		if err := l.publish(ctx, cause, change, false); err != nil {
			return err
		}
	}
	return nil
}
