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

func (it *item) readState(row sheet.Row) {
	low, high := it.bounds()
	value, ok := row.Int("state_value", low, high)
	s := state{row, value, row.Text("state_name"), stateLevels[row.Choice("state_alarm", "GOOD", "GOOD", "CAUTION", "BAD")]}
	clash := slices.IndexFunc(it.states, func(other state) bool {
		return other.value == s.value || other.name == s.name && other.level != s.level
	})
	switch {
	case !row.Need("state_value", "state_name") || !ok:
	case it.kind == text || it.kind == float:
		row.Errorf("tlm_mnemonic", "%s is not an integer, and cannot have states", it.names[0])
	case len(it.segments) > 0:
		row.Errorf("tlm_mnemonic", "%s has a polynomial in %s, and cannot have states too", it.names[0], it.segments[0].row)
	case clash >= 0 && it.states[clash].value == value:
		row.Errorf("state_value", "%d is already in %s", value, it.states[clash].row)
	case clash >= 0:
		row.Errorf("state_alarm", "the state %s has another alarm in %s", s.name, it.states[clash].row)
	default:
		it.states = append(it.states, s)
	}
}

func (it *item) enumerations() *node {
	list := element("EnumerationList")
	for _, s := range it.states {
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
