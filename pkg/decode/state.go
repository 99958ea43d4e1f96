package decode

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/record"
)

// A watch copies a field's samples to the cell that conditions read.
type watch struct {
	cell             int
	indexes          []uint32
	converted, bytes bool
	history          bool
}

func (w *watch) isRawWord() bool {
	return !w.converted && !w.bytes && !w.history && len(w.indexes) == 0
}

func (d *Decoder) remember(watches []watch, converted bool, word uint64, status record.Status) {
	for i := range watches {
		w := &watches[i]
		if w.converted != converted || !slices.Equal(w.indexes, d.indexes) {
			continue
		}
		sample := condition.Cell{Word: word, Known: status&record.NoValue == 0}
		if w.bytes {
			sample.Word, sample.Bytes = 0, d.out.Blob(word)
		}
		if cell := &d.cells[w.cell]; w.bytes || w.history {
			d.plan.bindings[w.cell].Store(d.cells, w.cell, sample)
		} else {
			cell.Word, cell.Known = word, sample.Known
		}
	}
}

func (p *Plan) initialCells() []condition.Cell {
	cells := make([]condition.Cell, len(p.bindings))
	for i, binding := range p.bindings {
		cells[i] = binding.Initial
		cells[i].Bytes = slices.Clone(binding.Initial.Bytes)
	}
	return cells
}

const checkpointFormat = 1

// checkpoint is described in docs/decoding.md.
type checkpoint struct {
	Format     int             `json:"format"`
	Values     []savedValue    `json:"values"`
	Containers savedContainers `json:"containers,omitzero"`
	Samples    savedSamples    `json:"samples,omitzero"`
	Algorithms savedAlgorithms `json:"algorithms,omitzero"`
}

type savedValue struct {
	cellName
	Word    uint64 `json:"word,string"`
	Bytes   []byte `json:"bytes,omitempty"`
	Unknown bool   `json:"unknown,omitempty"`
}

// cellName identifies a cell in any version of a database.
type cellName struct {
	Name      string `json:"name"`
	Kind      string `json:"kind"`
	Converted bool   `json:"converted,omitempty"`
	Instance  int    `json:"instance,omitempty"`
}

func (p *Plan) cellName(cell int) cellName {
	binding := &p.bindings[cell]
	sample := record.Sample{Field: &p.dict.Fields[binding.Field], Indexes: binding.Indexes}
	return cellName{string(sample.AppendName(nil)), binding.Kind.String(), binding.Converted, binding.Instance}
}

// MarshalBinary saves the last values that later packets may depend on.
func (d *Decoder) MarshalBinary() ([]byte, error) {
	saved := checkpoint{Format: checkpointFormat, Containers: d.saveContainers(), Samples: d.saveSamples(), Algorithms: d.saveAlgorithms()}
	for i, cell := range d.cells {
		initial := d.plan.bindings[i].Initial
		if cell.Known != initial.Known || cell.Known && (cell.Word != initial.Word || !slices.Equal(cell.Bytes, initial.Bytes)) {
			saved.Values = append(saved.Values, savedValue{d.plan.cellName(i), cell.Word, cell.Bytes, !cell.Known})
		}
	}
	return json.Marshal(saved)
}

// UnmarshalBinary replaces the decoder's last values with saved ones. They may
// come from another version of the database: those whose name and kind still
// match are taken. After an error the decoder is unchanged.
func (d *Decoder) UnmarshalBinary(data []byte) error {
	var saved checkpoint
	if err := json.Unmarshal(data, &saved); err != nil {
		return fmt.Errorf("decoder checkpoint: %w", err)
	}
	if saved.Format != checkpointFormat {
		return fmt.Errorf("decoder checkpoint has format %d, and this version reads %d", saved.Format, checkpointFormat)
	}
	byName := make(map[cellName]condition.Cell, len(saved.Values))
	for _, value := range saved.Values {
		byName[value.cellName] = condition.Cell{Word: value.Word, Bytes: value.Bytes, Known: !value.Unknown}
	}
	d.cells = d.plan.initialCells()
	for i := range d.cells {
		if cell, ok := byName[d.plan.cellName(i)]; ok {
			d.cells[i] = cell
		}
	}
	d.restoreContainers(saved.Containers)
	d.restoreSamples(saved.Samples)
	d.restoreAlgorithms(saved.Algorithms)
	return nil
}
