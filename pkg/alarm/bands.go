package alarm

import "github.com/perigee-ground/perigee/pkg/record"

// Band is a limit on an engineering value. Its level is raised outside Min to
// Max or, if Inside is set, within them. An open end is infinite.
type Band struct {
	Level    Level
	Min, Max float64
	Inside   bool
}

// Bands returns the limits that a field or an element has in the context that
// holds now, worst first for a number. contextual says that another context
// could give others. Limits on raw values and on changes are left out.
func (m *Monitor) Bands(of record.Selection) (bands []Band, contextual bool) {
	entry := m.rules.byField[of.ID]
	if entry.watched == 0 {
		return nil, false
	}
	set := m.rules.watched[entry.watched-1].setOf(appendKey(nil, of.Indexes))
	for _, b := range set.ruleFor(m.inputs.cells).bands {
		if low, high := b.interval.Ends(); b.level != Normal {
			bands = append(bands, Band{b.level, low, high, b.inside})
		}
	}
	return bands, len(set.contexts) > 0
}
