package condition

import "github.com/perigee-ground/perigee/pkg/record"

// Literal reads text as a value of a field. Once compiling is over, goroutines may share it.
func (c *Compiler) Literal(id uint32, kind record.Kind, text string) (Cell, error) {
	return c.literal(id, kind, text)
}

// Initial returns a value before any packet. It is unknown if the database gives none that can be read.
func (c *Compiler) Initial(id uint32, indexes []uint32) Cell {
	cell, _ := c.initial(id, indexes)
	return cell
}
