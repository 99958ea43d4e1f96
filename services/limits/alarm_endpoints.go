package limits

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// verbs gives each action's words in routes and in events.
var verbs = map[pb.AlarmAction]struct{ route, past string }{
	pb.AlarmAction_ALARM_ACTION_ACKNOWLEDGE: {"acknowledge", "acknowledged"},
	pb.AlarmAction_ALARM_ACTION_SHELVE:      {"shelve", "shelved"},
	pb.AlarmAction_ALARM_ACTION_UNSHELVE:    {"unshelve", "unshelved"},
	pb.AlarmAction_ALARM_ACTION_CLEAR:       {"clear", "cleared"},
}

func (l *limits) listAlarms(ctx context.Context, spacecraft string) (list api.AlarmList, err error) {
	if list.Alarms, err = readAll[api.Alarm](ctx, l, alarmsHash, spacecraft); err != nil {
		return list, err
	}
	if list.Returned, err = readAll[api.Alarm](ctx, l, returnedHash, spacecraft); err != nil {
		return list, err
	}
	now := tai.Now()
	for _, alarms := range [][]api.Alarm{list.Alarms, list.Returned} {
		for i := range alarms {
			// A lane ends a shelf only at its next record, which may be a pass away.
			if shelf := alarms[i].Shelved; shelf != nil && shelf.Until <= now {
				alarms[i].Shelved = nil
			}
		}
		slices.SortStableFunc(alarms, func(a, b api.Alarm) int {
			return cmp.Or(cmp.Compare(levelNamed(b.Level), levelNamed(a.Level)), cmp.Compare(levelNamed(b.Worst), levelNamed(a.Worst)))
		})
	}
	list.Returned = slices.DeleteFunc(list.Returned, func(a api.Alarm) bool { return a.Acknowledged != nil && a.Shelved == nil })
	return list, nil
}

func (l *limits) handleAlarms(action pb.AlarmAction) func(context.Context, api.Change[api.AlarmRequest]) (api.Handled, error) {
	return func(ctx context.Context, request api.Change[api.AlarmRequest]) (api.Handled, error) {
		duration, err := shelfTime(action, request.Body.For)
		if err != nil {
			return api.Handled{}, err
		}
		worst, err := l.findAlarms(ctx, request.Spacecraft, request.Body.Parameters)
		if err != nil {
			return api.Handled{}, err
		}
		var orders []order
		for _, parameter := range slices.Sorted(maps.Keys(worst)) {
			handle := &pb.HandleAlarm{Parameter: parameter, Action: action, Worst: pb.Level(worst[parameter]), Duration: int64(duration)}
			o := order{
				parameter: parameter, control: &pb.Control{Action: &pb.Control_HandleAlarm{HandleAlarm: handle}},
				kind: "alarm." + verbs[action].past, message: "the " + worst[parameter].String() + " alarm of " + parameter + " was " + verbs[action].past,
				details: map[string]string{"level": worst[parameter].String()},
			}
			if duration > 0 {
				o.message, o.details["for"] = o.message+" for "+duration.String(), duration.String()
			}
			orders = append(orders, o)
		}
		return l.send(ctx, request.Spacecraft, request.Body.Authorship, orders...)
	}
}

func shelfTime(action pb.AlarmAction, text string) (duration time.Duration, err error) {
	if text != "" {
		duration, err = parseQuiet(text)
	}
	if err == nil && duration > 0 != (action == pb.AlarmAction_ALARM_ACTION_SHELVE) {
		err = api.Errorf(http.StatusBadRequest, "shelving needs a time such as 30m, and no other action takes one")
	}
	return duration, err
}

// findAlarms returns the worst level of each listed alarm that the names pick.
func (l *limits) findAlarms(ctx context.Context, spacecraft string, names []string) (map[string]alarm.Level, error) {
	if len(names) == 0 {
		return nil, api.Errorf(http.StatusBadRequest, "name a parameter, or * for all")
	}
	list, err := l.listAlarms(ctx, spacecraft)
	if err != nil {
		return nil, err
	}
	dict, err := l.activeDictionary(ctx, spacecraft)
	if err != nil {
		return nil, err
	}
	listed, worst := slices.Concat(list.Alarms, list.Returned), map[string]alarm.Level{}
	for _, name := range names {
		selections, unknown := dict.Select(name)
		picks, found := picker(dict, selections), false
		for i := range listed {
			// The first two also pick the alarm of a parameter that the database has dropped.
			if a := &listed[i]; name == "*" || name == a.Parameter || unknown == nil && picks(a.Parameter) {
				worst[a.Parameter], found = max(worst[a.Parameter], levelNamed(a.Worst)), true
			}
		}
		if !found && unknown != nil {
			return nil, badRequest(unknown)
		} else if !found {
			return nil, api.Errorf(http.StatusNotFound, "%s has no alarm on %s", spacecraft, name)
		}
	}
	return worst, nil
}

// picker returns a test of whether a sample's name is selected.
func picker(dict *record.Dictionary, selections []record.Selection) func(name string) bool {
	names, byName := fieldNames{}, map[string]record.Selection{}
	for _, selection := range selections {
		names[dict.Fields[selection.ID].Name], byName[dict.Fields[selection.ID].Name] = true, selection
	}
	return func(name string) bool {
		field, indexes := splitElement(name, names)
		return names[name] || field != "" && byName[field].Covers(indexes)
	}
}
