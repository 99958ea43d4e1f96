// Package condition compiles what XTCE works out from the last values of
// parameters: match criteria, dynamic values and discrete lookups. Each value
// that something refers to gets a numbered cell, which its owner keeps current.
package condition

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Cell holds the last value of a field: Bytes for a string or a binary, and
// Word for the rest.
type Cell struct {
	Word  uint64
	Known bool
	seen  int32 // samples in the packet in hand, where a positive instance needs that
	Bytes []byte
}

// Binding says which value belongs in a cell.
type Binding struct {
	Field   uint32
	Indexes []uint32
	// Converted selects the engineering value. It is false where that is the raw word.
	Converted bool
	// Kind is that of the cell's content.
	Kind record.Kind
	// Initial is the cell before any packet.
	Initial Cell
	// Instance is 0 for the latest sample. The owner stores only those, and
	// Store fills the others: -1 is the sample before, and 1 the second in a packet.
	Instance int

	history *history
}

// Operand is a cell, and how a reference reads it.
type Operand struct {
	Cell  int
	Kind  record.Kind
	field uint32
}

// Compiler hands out cells to the expressions that it compiles.
type Compiler struct {
	// Bindings has one element for each cell.
	Bindings []Binding
	// Scripts lists the conditions that are scripts.
	Scripts []Script

	table *fields.Table
	dict  *record.Dictionary
	cells map[cellKey]int
}

type cellKey struct {
	field     uint32
	indexes   string
	converted bool
}

// NewCompiler returns a compiler for the fields of a table, which dict describes.
func NewCompiler(table *fields.Table, dict *record.Dictionary) *Compiler {
	return &Compiler{table: table, dict: dict, cells: map[cellKey]int{}}
}

// Operand returns the cell for a reference.
func (c *Compiler) Operand(ref *mdb.ParameterInstanceRef) (Operand, error) {
	id, indexes, err := c.table.Resolve(ref)
	if err != nil {
		return Operand{}, err
	}
	field := &c.dict.Fields[id]
	operand := Operand{Kind: field.Raw, field: id}
	binding := Binding{Field: id, Indexes: indexes, Kind: field.Raw}
	if ref.UseCalibratedValue {
		operand.Kind = field.Value
		if field.Converted {
			binding.Converted, binding.Kind = true, field.Value
		}
	}
	key := cellKey{field: id, converted: binding.Converted}
	if len(indexes) > 0 {
		key.indexes = fmt.Sprint(indexes)
	}
	cell, known := c.cells[key]
	if !known {
		if binding.Converted == field.Converted {
			if binding.Initial, err = c.initial(id, indexes); err != nil {
				return Operand{}, err
			}
		}
		cell = len(c.Bindings)
		c.cells[key], c.Bindings = cell, append(c.Bindings, binding)
	}
	operand.Cell = cell
	if ref.Instance != 0 {
		operand.Cell, err = c.instance(cell, ref.Instance)
	}
	return operand, err
}

// initial returns a field's engineering value before any packet. The initial
// value of a type does not stand in for telemetry that has not come.
func (c *Compiler) initial(id uint32, indexes []uint32) (Cell, error) {
	source := c.table.Leaves[id].Parameter.DataSource
	text, err := c.table.Initial(id, indexes, source != mdb.Telemetered && source != "")
	if text == nil {
		return Cell{}, err
	}
	return c.literal(id, c.dict.Fields[id].Value, *text)
}
