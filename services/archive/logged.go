package archive

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// logReader decodes a logged record's Data, and fills in its Time and Class.
type logReader func(*store.Logged) (proto.Message, error)

func (p *partition) addLogged(batch store.Batch, spacecraft string, r *bus.Record) (result outcome, err error) {
	logged := &store.Logged{Offset: r.Offset, Data: r.Value, Received: r.Header.Received}
	message, err := p.read(logged)
	if err != nil {
		return result, badRecord(err)
	}
	result.items = 1
	result.fresh, result.skipped = batch.AddLogged(spacecraft, &r.Header, logged, message)
	return result, nil
}

func readCommandStep(l *store.Logged) (proto.Message, error) {
	step := &pb.CommandStep{}
	if err := proto.Unmarshal(l.Data, step); err != nil {
		return nil, err
	}
	if step.GetFormat() != pb.Format {
		return nil, fmt.Errorf("it is a command step of format %d, not %d", step.GetFormat(), pb.Format)
	}
	l.Time, l.Class = tai.Time(step.GetTime()), uint32(step.GetKind())
	return step, nil
}

func readAlarmChange(l *store.Logged) (proto.Message, error) {
	change := &pb.AlarmChange{}
	if err := proto.Unmarshal(l.Data, change); err != nil {
		return nil, err
	}
	if change.GetFormat() != pb.Format {
		return nil, fmt.Errorf("it is an alarm change of format %d, not %d", change.GetFormat(), pb.Format)
	}
	l.Time, l.Class = tai.Time(change.GetTime()), uint32(change.GetLevel())
	if change.GetAction() != pb.AlarmAction_ALARM_ACTION_NONE {
		l.Time = l.Received // its sample is an old one
	}
	return change, nil
}

func readEvent(l *store.Logged) (proto.Message, error) {
	event := &pb.Event{}
	if err := proto.Unmarshal(l.Data, event); err != nil {
		return nil, err
	}
	if event.GetFormat() != pb.Format {
		return nil, fmt.Errorf("it is an event of format %d, not %d", event.GetFormat(), pb.Format)
	}
	l.Time, l.Class = tai.Time(event.GetTime()), uint32(event.GetSeverity())
	return event, nil
}

// addEvent takes a record that has no id, and may have no spacecraft. Events
// of one instant keep their order by having their offsets as ordinals.
func (p *partition) addEvent(batch store.Batch, r *bus.Record) (result outcome, err error) {
	if r.Malformed != "" {
		return result, badRecord(errors.New(r.Malformed))
	}
	if !utf8.Valid(r.Key) {
		return result, badRecord(errors.New("its key must be UTF-8"))
	}
	logged := &store.Logged{Offset: r.Offset, Data: r.Value}
	event, err := p.read(logged)
	if err != nil {
		return result, badRecord(err)
	}
	result.items = 1
	header := &bus.Header{ID: bus.ID{Ordinal: uint64(r.Offset)}, Received: logged.Time}
	result.fresh, _ = batch.AddLogged(string(r.Key), header, logged, event)
	return result, nil
}
