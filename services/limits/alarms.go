package limits

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func describeChange(change *alarm.Change) *pb.AlarmChange {
	sample := &change.Sample
	return &pb.AlarmChange{
		Parameter: string(sample.AppendName(nil)), Level: pb.Level(change.Level), Previous: pb.Level(change.Previous),
		Time: int64(sample.Time), Raw: string(sample.Raw.AppendText(nil)), Value: string(sample.AppendValue(nil)), Unit: sample.Field.Unit,
	}
}

// publish announces a change that the record cause brought about.
func (l *lane) publish(ctx context.Context, cause *bus.Record, change *pb.AlarmChange) error {
	change.Format, change.Spacecraft, change.Packet = pb.Format, l.Spacecraft, cause.Header.ID.String()
	if l.nextAlarm.Stream == 0 {
		// The same after a crash, but new if the log is ever started afresh.
		l.nextAlarm = bus.ID{Stream: xxhash.Sum64String("alarms "+l.Spacecraft+" "+change.Packet) | 1, Lane: l.Number}
	}
	value, err := change.MarshalVT()
	if err != nil {
		return err
	}
	out := bus.Record{Key: cause.Key, Value: value, Header: cause.Header}
	out.Header.ID = l.nextAlarm
	l.nextAlarm.Ordinal++
	l.changes.Add(ctx, 1, l.labels)

	if change.Level == pb.Level_LEVEL_NORMAL {
		delete(l.open, change.Parameter)
		l.cache.setAlarm(change.Parameter, "")
	} else {
		l.raise(api.Alarm{
			Parameter: change.Parameter, Level: alarm.Level(change.Level).String(), Time: tai.Time(change.Time),
			Raw: change.Raw, Value: change.Value, Unit: change.Unit, PacketID: change.Packet,
		})
	}
	return l.Out.Send(ctx, bus.Alarms, l.Spacecraft, &out)
}

func (l *lane) raise(open api.Alarm) {
	text, _ := json.Marshal(open) // it has only strings and a time
	l.open[open.Parameter] = open
	l.cache.setAlarm(open.Parameter, string(text))
}

// closeOrphans ends the open alarms that the database in use no longer has.
func (l *lane) closeOrphans(ctx context.Context, cause *bus.Record) error {
	orphans := maps.Clone(l.open)
	for _, kept := range l.monitor.Open() {
		delete(orphans, string(kept.Sample.AppendName(nil)))
	}
	for _, parameter := range slices.Sorted(maps.Keys(orphans)) {
		change := &pb.AlarmChange{Parameter: parameter, Previous: levelNamed(orphans[parameter].Level), Time: int64(cause.Header.Received)}
		if err := l.publish(ctx, cause, change); err != nil {
			return err
		}
	}
	return nil
}

func levelNamed(name string) pb.Level {
	return pb.Level(pb.Level_value["LEVEL_"+strings.ToUpper(name)])
}
