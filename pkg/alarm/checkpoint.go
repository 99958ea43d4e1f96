package alarm

import (
	"encoding/json"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const checkpointFormat = 1

// checkpoint is described in docs/alarms.md.
type checkpoint struct {
	Format    int            `json:"format"`
	States    []savedState   `json:"states"`
	Inputs    []savedInput   `json:"inputs,omitempty"`
	Histories []savedHistory `json:"histories,omitempty"`
}

type savedState struct {
	Name    string   `json:"name"`
	Indexes []uint32 `json:"indexes,omitempty"`
	Level   Level    `json:"level"`
	Streak  int      `json:"streak,omitempty"`

	// The change that set a level other than Normal.
	Previous Level         `json:"previous,omitempty"`
	Time     int64         `json:"time,string,omitempty"`
	Status   record.Status `json:"status,omitempty"`
	Raw      savedScalar   `json:"raw,omitzero"`
	Value    savedScalar   `json:"value,omitzero"`
}

type savedScalar struct {
	Kind  record.Kind `json:"kind"`
	Word  uint64      `json:"word,string"`
	Bytes []byte      `json:"bytes,omitempty"`
}

// MarshalBinary saves the raised alarms, the counts towards the next changes, and
// the earlier values that alarms depend on. It does not save suspensions.
func (m *Monitor) MarshalBinary() ([]byte, error) {
	saved := checkpoint{Format: checkpointFormat, Inputs: m.saveInputs(), Histories: m.saveHistories()}
	m.eachState(func(w *watched, indexes []uint32, s *state) {
		entry := savedState{Name: m.rules.dict.Fields[w.id].Name, Indexes: indexes, Level: s.level, Streak: s.streak}
		if s.level != Normal {
			sample := &s.raised.Sample
			entry.Previous, entry.Time, entry.Status = s.raised.Previous, int64(sample.Time), sample.Status
			entry.Raw, entry.Value = savedScalar(sample.Raw), savedScalar(sample.Value)
		}
		saved.States = append(saved.States, entry)
	})
	return json.Marshal(saved)
}

// UnmarshalBinary replaces the monitor's states with saved ones. They may come
// from another version of the database: those of fields that still have their
// name and an alarm are taken. After an error the monitor is unchanged.
func (m *Monitor) UnmarshalBinary(data []byte) error {
	var saved checkpoint
	if err := json.Unmarshal(data, &saved); err != nil {
		return fmt.Errorf("alarm checkpoint: %w", err)
	}
	if saved.Format != checkpointFormat {
		return fmt.Errorf("alarm checkpoint has format %d, and this version reads %d", saved.Format, checkpointFormat)
	}
	fields := m.rules.dict.Fields
	byName := make(map[string]int, len(m.rules.watched))
	for i, w := range m.rules.watched {
		if m.rules.byField[w.id].watched != 0 { // an override may have turned it off
			byName[fields[w.id].Name] = i
		}
	}
	restored := m.rules.NewMonitor()
	for _, entry := range saved.States {
		if entry.Level > Severe || entry.Previous > Severe || entry.Streak < 0 {
			return fmt.Errorf("alarm checkpoint: the state of %s is not valid", entry.Name)
		}
		i, known := byName[entry.Name]
		if !known || len(entry.Indexes) != fields[m.rules.watched[i].id].Dimensions {
			continue
		}
		id, s := m.rules.watched[i].id, &restored.states[i].state
		if len(entry.Indexes) > 0 {
			s = restored.addElement(&restored.states[i], appendKey(nil, entry.Indexes))
		}
		*s = state{level: entry.Level, streak: entry.Streak, raised: &Change{
			ID: id, Level: entry.Level, Previous: entry.Previous,
			Sample: record.Sample{
				Field: &fields[id], Indexes: entry.Indexes, Time: tai.Time(entry.Time), Status: entry.Status,
				Raw: record.Scalar(entry.Raw), Value: record.Scalar(entry.Value),
			},
		}}
	}
	restored.restoreInputs(saved.Inputs)
	restored.restoreHistories(saved.Histories, byName)
	restored.suspended = m.suspended
	*m = *restored
	return nil
}
