package live

import (
	"cmp"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// levels is a spacecraft's alarm levels: the limits service's list, then the
// changes on perigee.alarms. A nil one, like one that cannot be trusted, gives "".
type levels struct {
	byName    map[string]level
	listed    bool
	unchecked string
	seen      bus.Seen
}

type level struct {
	now string
	// before is the level up to the packet since. Both are zero for a level from the list.
	before string
	since  bus.ID
}

func (l *levels) known() bool { return l != nil && l.listed && l.unchecked == "" }

func (l *levels) now(name string) string { return l.at(name, bus.ID{}) }

// at returns the level for a packet's sample, which a change can overtake.
func (l *levels) at(name string, packet bus.ID) string {
	if !l.known() {
		return ""
	}
	state := l.byName[name]
	if packet.Stream == state.since.Stream && packet.Lane == state.since.Lane && packet.Ordinal < state.since.Ordinal {
		return state.before
	}
	return cmp.Or(state.now, alarm.Normal.String())
}

// takeAlarm notes a change, and tells those who watch the parameter.
func (f *feed) takeAlarm(r *bus.Record) {
	var change pb.AlarmChange
	if r.Check() != nil || change.UnmarshalVT(r.Value) != nil || change.GetLevel() == change.GetPrevious() {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if fresh, _ := f.levels.seen.Admit(r.Header.ID); !fresh {
		return
	}
	state := level{now: alarm.Level(change.GetLevel()).String(), before: alarm.Level(change.GetPrevious()).String()}
	told := api.LiveNotice{Type: api.LiveAlarm, Parameter: change.GetParameter(), Alarm: state.now}
	if change.GetAction() == pb.AlarmAction_ALARM_ACTION_NONE {
		told.PacketID = change.GetPacket()
		state.since, _ = bus.ParseID(told.PacketID) // without one, the level holds for every packet
	}
	f.levels.byName[told.Parameter] = state
	field, indexes := splitElement(told.Parameter)
	if w := f.watches[field]; w != nil {
		l := notice(told)
		for _, wants := range w.interests {
			if covers(wants.selections, indexes) {
				wants.tell(l)
				wants.wakeIfDue()
			}
		}
	}
}

// takeList takes the open alarms. Redis lags the topic, so a change that was read there stands.
func (f *feed) takeList(open []api.Alarm) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for name, state := range f.levels.byName {
		if state.before == "" {
			delete(f.levels.byName, name)
		}
	}
	for _, a := range open {
		if _, changed := f.levels.byName[a.Parameter]; !changed {
			f.levels.byName[a.Parameter] = level{now: a.Level}
		}
	}
	f.levels.listed = true
}

func (f *feed) setUnchecked(why string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.levels.unchecked = why
}

// whyUnchecked is empty if the levels are known.
func (f *feed) whyUnchecked() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.levels == nil || f.levels.known() {
		return ""
	}
	return cmp.Or(f.levels.unchecked, "the limits service has not answered")
}
