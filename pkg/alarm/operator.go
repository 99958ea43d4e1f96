package alarm

import (
	"maps"

	"github.com/perigee-ground/perigee/pkg/record"
)

// Suspend replaces the list of values whose alarms are suspended. Such an alarm
// can improve and end, but is not raised and does not get worse.
func (m *Monitor) Suspend(values []record.Selection) {
	m.suspended = map[uint32][]record.Selection{}
	for _, selection := range values {
		m.suspended[selection.ID] = append(m.suspended[selection.ID], selection)
	}
}

func (m *Monitor) isSuspended(id uint32, indexes []uint32) bool {
	for _, selection := range m.suspended[id] {
		if selection.Covers(indexes) {
			return true
		}
	}
	return false
}

// Clear forgets the alarms of some values, and their counts. A value that stays
// out of limits raises its alarm anew.
func (m *Monitor) Clear(values record.Selection) {
	at := m.rules.byField[values.ID].watched
	if at == 0 {
		return
	}
	field := &m.states[at-1]
	field.state = state{}
	m.elements -= len(field.elements)
	maps.DeleteFunc(field.elements, func(key string, _ *state) bool { return values.Covers(indexesOf(key)) })
	m.elements += len(field.elements)
}
