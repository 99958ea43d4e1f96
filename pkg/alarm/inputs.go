package alarm

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/record"
)

// inputPlan says which samples go into the cells that conditions and scripts read.
type inputPlan struct {
	bindings    []condition.Binding
	packetCells condition.PacketCells
	// byField has, for each field, 1 + its place in cellsOf, or 0.
	byField []int32
	cellsOf [][]int
}

// inputState holds the cells.
type inputState struct {
	cells []condition.Cell
	// packet counts packets, and storedIn has the last that gave each cell a sample.
	packet   uint64
	storedIn []uint64
	// repeats[next:] are the samples of this packet that have yet to be stored.
	repeats []repeat
	next    int
}

type repeat struct{ sample, cell int }

func newInputPlan(conditions *condition.Compiler, fieldCount int) inputPlan {
	p := inputPlan{bindings: conditions.Bindings, packetCells: conditions.PacketCells(), byField: make([]int32, fieldCount)}
	for cell, binding := range p.bindings {
		if binding.Instance != 0 {
			continue
		}
		if p.byField[binding.Field] == 0 {
			p.cellsOf = append(p.cellsOf, nil)
			p.byField[binding.Field] = int32(len(p.cellsOf))
		}
		cells := &p.cellsOf[p.byField[binding.Field]-1]
		*cells = append(*cells, cell)
	}
	return p
}

func (p *inputPlan) newState() inputState {
	s := inputState{cells: make([]condition.Cell, len(p.bindings)), storedIn: make([]uint64, len(p.bindings))}
	for i := range p.bindings {
		s.cells[i] = p.bindings[i].Initial
		s.cells[i].Bytes = slices.Clone(s.cells[i].Bytes)
	}
	return s
}

// readInputs stores the first sample of each input in a packet, so that a
// context follows its own packet wherever in it the mode lies. Further samples
// wait for catchUp, so that each repeat is judged by the values of its turn.
func (m *Monitor) readInputs(values *record.Values) {
	plan, s := &m.rules.inputs, &m.inputs
	plan.packetCells.Begin(s.cells)
	s.packet++
	s.repeats, s.next = s.repeats[:0], 0
	end := 0
	for i, id := range values.IDs {
		start := end
		end += int(m.rules.byField[id].dimensions)
		if plan.byField[id] == 0 {
			continue
		}
		for _, cell := range plan.cellsOf[plan.byField[id]-1] {
			switch {
			case !slices.Equal(plan.bindings[cell].Indexes, values.Indexes[start:end]):
			case s.storedIn[cell] == s.packet:
				s.repeats = append(s.repeats, repeat{i, cell})
			default:
				s.storedIn[cell] = s.packet
				m.store(values, i, cell)
			}
		}
	}
}

// catchUp stores the waiting samples that come before the one at end.
func (m *Monitor) catchUp(values *record.Values, end int) {
	for s := &m.inputs; s.next < len(s.repeats) && s.repeats[s.next].sample < end; s.next++ {
		m.store(values, s.repeats[s.next].sample, s.repeats[s.next].cell)
	}
}

func (m *Monitor) store(values *record.Values, i, cell int) {
	binding := &m.rules.inputs.bindings[cell]
	sample := condition.Cell{Word: values.Raw[i], Known: true}
	if binding.Converted {
		sample.Word = values.Eng[i]
	}
	if values.Status[i]&record.NoValue != 0 && (binding.Converted || !m.rules.dict.Fields[binding.Field].Converted) {
		sample = condition.Cell{}
	} else if condition.HasBytes(binding.Kind) {
		sample.Word, sample.Bytes = 0, values.Blob(sample.Word)
	}
	binding.Store(m.inputs.cells, cell, sample)
}

type savedInput struct {
	inputName
	Word    uint64 `json:"word,string"`
	Bytes   []byte `json:"bytes,omitempty"`
	Unknown bool   `json:"unknown,omitempty"`
}

// inputName identifies a cell in any version of a database.
type inputName struct {
	Name      string      `json:"name"`
	Kind      record.Kind `json:"kind"`
	Converted bool        `json:"converted,omitempty"`
	Instance  int         `json:"instance,omitempty"`
}

func (r *Rules) inputName(cell int) inputName {
	binding := &r.inputs.bindings[cell]
	sample := record.Sample{Field: &r.dict.Fields[binding.Field], Indexes: binding.Indexes}
	return inputName{string(sample.AppendName(nil)), binding.Kind, binding.Converted, binding.Instance}
}

// saveInputs leaves out the values that are still initial, since the next database may start them otherwise.
func (m *Monitor) saveInputs() (saved []savedInput) {
	for i, cell := range m.inputs.cells {
		if m.inputs.storedIn[i] != 0 || cell.Known && m.rules.inputs.bindings[i].Instance != 0 {
			saved = append(saved, savedInput{m.rules.inputName(i), cell.Word, cell.Bytes, !cell.Known})
		}
	}
	return saved
}

func (m *Monitor) restoreInputs(saved []savedInput) {
	byName := make(map[inputName]condition.Cell, len(saved))
	for _, input := range saved {
		byName[input.inputName] = condition.Cell{Word: input.Word, Bytes: input.Bytes, Known: !input.Unknown}
	}
	m.inputs.packet = 1
	for i := range m.inputs.cells {
		if cell, ok := byName[m.rules.inputName(i)]; ok {
			m.inputs.cells[i], m.inputs.storedIn[i] = cell, m.inputs.packet
		}
	}
}
