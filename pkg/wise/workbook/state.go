package workbook

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/sheet"
)

var stateSheet = &sheet.Layout{
	Name:     "tlm_conv_state",
	Required: []string{"tlm_mnemonic", "state_value", "state_name"},
	Optional: append([]string{"state_alarm"}, naming...),
}

var stateLevels = map[string]string{"CAUTION": "warning", "BAD": "critical"}

type state struct {
	row         sheet.Row
	value       int64
	name, level string
}

// readState returns false after an error.
func readState(row sheet.Row, owner string, f field, others []state) (state, bool) {
	low, high := f.bounds()
	value, ok := row.Int("state_value", low, high)
	same := slices.IndexFunc(others, func(other state) bool { return other.value == value })
	switch {
	case !row.Need("state_value", "state_name") || !ok:
	case f.kind == text || f.kind == float:
		row.Errorf("state_value", "%s is not an integer, and cannot have states", owner)
	case same >= 0:
		row.Errorf("state_value", "%d is already in %s", value, others[same].row)
	default:
		return state{row: row, value: value, name: row.Text("state_name")}, true
	}
	return state{}, false
}

func (it *item) readState(row sheet.Row) {
	s, ok := readState(row, it.names[0], it.field, it.states)
	s.level = stateLevels[row.Choice("state_alarm", "GOOD", "GOOD", "CAUTION", "BAD")]
	clash := slices.IndexFunc(it.states, func(other state) bool { return other.name == s.name && other.level != s.level })
	switch {
	case !ok:
	case len(it.segments) > 0:
		row.Errorf("tlm_mnemonic", "%s has a polynomial in %s, and cannot have states too", it.names[0], it.segments[0].row)
	case clash >= 0:
		row.Errorf("state_alarm", "the state %s has another alarm in %s", s.name, it.states[clash].row)
	default:
		it.states = append(it.states, s)
	}
}

func enumerations(states []state) *node {
	list := element("EnumerationList")
	for _, s := range states {
		list.add(element("Enumeration", "value", whole(s.value), "label", s.name).from(s.row))
	}
	return list
}

func (it *item) stateAlarms() *node {
	var alarms []*node
	listed := map[string]bool{}
	for _, s := range it.states {
		if s.level != "" && !listed[s.name] {
			alarms = append(alarms, element("EnumerationAlarm", "alarmLevel", s.level, "enumerationLabel", s.name).from(s.row))
			listed[s.name] = true
		}
	}
	return group("DefaultAlarm", group("EnumerationAlarmList", alarms...))
}
