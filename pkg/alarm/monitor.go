package alarm

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/record"
)

// Change is a change of alarm state.
type Change struct {
	// ID is the field's id.
	ID uint32
	// Sample is the one that caused the change.
	Sample          record.Sample
	Level, Previous Level
}

// Monitor holds the alarm states of one spacecraft. It is for one goroutine.
type Monitor struct {
	rules *Rules
	// states has one element for each watched field.
	states []fieldState
	// elements counts the states of all array elements.
	elements int
	// histories counts the values whose earlier samples are kept.
	histories int
	inputs    inputState
	failures  []Failure
	suspended map[uint32][]record.Selection

	levels  []Level
	changes []Change
	key     []byte
}

// fieldState is the state of a scalar or, by their indexes, of those elements
// of an array that are not quiet.
type fieldState struct {
	state
	elements map[string]*state
	// histories has, by indexes, one history for each change alarm of the field.
	histories map[string][]history
}

// maxElements bounds the memory that packets can claim by their array indexes.
const maxElements = 1 << 18

// state is quiet, and need not be kept, when its level and its streak are 0.
type state struct {
	level Level
	// streak counts the samples in a row that speak against the level: those in
	// violation while it is Normal, and good ones while it is not.
	streak int
	// raised is the last change, while the level is not Normal.
	raised *Change
}

func (s *state) quiet() bool { return s.level == Normal && s.streak == 0 }

// advance returns the level after a sample that was judged to be at seen.
func (s *state) advance(seen Level, r *rule) Level {
	if (seen == Normal) != (s.level == Normal) {
		needed := r.minViolations
		if seen == Normal {
			needed = r.minConformance
		}
		if s.streak++; s.streak < needed {
			return s.level
		}
	}
	s.streak = 0
	return seen
}

// NewMonitor returns a monitor with no alarm raised.
func (r *Rules) NewMonitor() *Monitor {
	return &Monitor{rules: r, states: make([]fieldState, len(r.watched)), inputs: r.inputs.newState()}
}

// Check takes the values of the next packet. It returns the alarm state after
// each sample, and the changes in packet order. Both slices are valid until the
// next call; a Change that is copied out stays valid. A sample that has no
// engineering value, is invalid or failed its check leaves its state as it is.
func (m *Monitor) Check(values *record.Values) (levels []Level, changes []Change) {
	m.levels = slices.Grow(m.levels[:0], len(values.IDs))[:len(values.IDs)]
	m.changes = m.changes[:0]
	clear(m.levels)
	m.failures = m.failures[:0]
	if len(m.inputs.cells) > 0 {
		m.readInputs(values)
	}
	if len(m.states) > 0 {
		m.checkSamples(values)
	}
	m.catchUp(values, len(values.IDs))
	return m.levels, m.changes
}

// verdict is what a rule makes of one sample.
type verdict struct {
	seen Level
	// rule is nil if the sample says nothing.
	rule *rule
}

func (m *Monitor) checkSamples(values *record.Values) {
	byField, all, states, end := m.rules.byField, m.rules.watched, m.states, 0
	for i, id := range values.IDs {
		field := byField[id]
		end += int(field.dimensions)
		if field.watched == 0 {
			continue
		}
		w, current, seen := &all[field.watched-1], &states[field.watched-1], Normal
		if w.plain != nil {
			word := values.Raw[i]
			if w.converted {
				word = values.Eng[i]
			}
			if seen = w.plain.level(word); seen == Normal && current.quiet() && len(current.elements) == 0 {
				continue
			}
		}
		m.checkSample(values, i, end, seen)
	}
}

// unusable marks the samples that say nothing of the spacecraft.
const unusable = record.NoValue | record.Invalid | record.CheckFailed

// checkSample is for all but a good value of a quiet field with a plain rule.
// The sample's indexes stop at end, and seen is what its plain rule gave.
func (m *Monitor) checkSample(values *record.Values, i, end int, seen Level) {
	entry := m.rules.byField[values.IDs[i]]
	w, field := &m.rules.watched[entry.watched-1], &m.states[entry.watched-1]
	v, indexes := verdict{seen, w.plain}, values.Indexes[end-int(entry.dimensions):end]
	m.key = appendKey(m.key[:0], indexes)
	if values.Status[i]&unusable != 0 {
		v.rule = nil
	} else if w.plain == nil {
		v = m.judge(w, field, values, i, indexes)
	}
	if len(indexes) == 0 {
		m.levels[i] = m.update(&field.state, w, v, values, i, nil)
	} else {
		m.levels[i] = m.updateElement(field, w, v, values, i, indexes)
	}
}

func (m *Monitor) update(s *state, w *watched, v verdict, values *record.Values, i int, indexes []uint32) Level {
	if v.rule == nil {
		return s.level
	}
	if v.seen > s.level && m.isSuspended(w.id, indexes) {
		v.seen = s.level
	}
	level := s.advance(v.seen, v.rule)
	if level == s.level {
		return level
	}
	change := Change{ID: w.id, Level: level, Previous: s.level}
	values.Load(&change.Sample, m.rules.dict, i, slices.Clone(indexes))
	change.Sample.Raw.Bytes = slices.Clone(change.Sample.Raw.Bytes)
	change.Sample.Value.Bytes = slices.Clone(change.Sample.Value.Bytes)
	m.changes = append(m.changes, change)
	if s.raised == nil {
		s.raised = new(Change)
	}
	s.level, *s.raised = level, change
	return level
}

func (m *Monitor) updateElement(field *fieldState, w *watched, v verdict, values *record.Values, i int, indexes []uint32) Level {
	s := field.elements[string(m.key)]
	if s == nil {
		switch {
		case v.seen == Normal || v.rule == nil || m.isSuspended(w.id, indexes):
			return Normal
		case m.elements >= maxElements:
			return v.seen
		}
		s = m.addElement(field, m.key)
	}
	level := m.update(s, w, v, values, i, indexes)
	if s.quiet() {
		delete(field.elements, string(m.key))
		m.elements--
	}
	return level
}

func (m *Monitor) addElement(field *fieldState, key []byte) *state {
	if field.elements == nil {
		field.elements = map[string]*state{}
	}
	s := &state{}
	field.elements[string(key)] = s
	m.elements++
	return s
}

// appendKey writes indexes so that keys sort as they do.
func appendKey(key []byte, indexes []uint32) []byte {
	for _, index := range indexes {
		key = binary.BigEndian.AppendUint32(key, index)
	}
	return key
}

func indexesOf(key string) (indexes []uint32) {
	for at := 0; at < len(key); at += 4 {
		indexes = append(indexes, binary.BigEndian.Uint32([]byte(key[at:])))
	}
	return indexes
}

// Open returns the alarms that are raised, each as the change that set its
// level, in the order of the dictionary.
func (m *Monitor) Open() []Change {
	var open []Change
	m.eachState(func(_ *watched, _ []uint32, s *state) {
		if s.level != Normal {
			open = append(open, *s.raised)
		}
	})
	return open
}

// eachState visits the states that are not quiet, in order.
func (m *Monitor) eachState(visit func(w *watched, indexes []uint32, s *state)) {
	for i := range m.states {
		w, field := &m.rules.watched[i], &m.states[i]
		if !field.quiet() {
			visit(w, nil, &field.state)
		}
		if len(field.elements) == 0 {
			continue
		}
		for _, key := range slices.Sorted(maps.Keys(field.elements)) {
			visit(w, indexesOf(key), field.elements[key])
		}
	}
}
