package decode

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// An array is the loop over one dimension.
type array struct {
	first, last condition.Integer
	body        []step
	// block is several elements as one run, if each is a small run. It is
	// whole bytes long, so an array that starts on a byte stays on the fast path.
	block *run
}

const (
	blockElements    = 16
	maxBlockedFields = 8
)

// array nests the loops so that the last index changes fastest.
func (l *layout) array(id uint32, of *mdb.DataType, dimensions []mdb.Dimension) error {
	if len(dimensions) == 0 {
		dimensions = of.Dimensions
	}
	if rank := fields.Rank(of); len(dimensions) != rank {
		return fmt.Errorf("the array %s has %d dimensions, and sizes for %d", of.Name, rank, len(dimensions))
	}
	return l.loops(id, of.ElementType, dimensions)
}

func (l *layout) loops(id uint32, element *mdb.DataType, dimensions []mdb.Dimension) (err error) {
	if len(dimensions) == 0 {
		return l.value(id, element, nil)
	}
	loop := &array{}
	if loop.first, err = l.conditions.Integer(dimensions[0].StartingIndex); err != nil {
		return err
	}
	if loop.last, err = l.conditions.Integer(dimensions[0].EndingIndex); err != nil {
		return err
	}
	if loop.body, err = l.nested(func(l *layout) error { return l.loops(id, element, dimensions[1:]) }); err == nil {
		l.add(loop)
	}
	return err
}

func (a *array) link(c *compiler) {
	element, ok := a.body[0].(*run)
	if last, fixed := a.last.Fixed(); fixed && last < blockElements-1 {
		return
	}
	if !ok || len(a.body) > 1 || len(element.fields) > maxBlockedFields {
		return
	}
	block := &run{}
	for range blockElements {
		for i, id := range element.ids {
			if len(c.watches[id]) > 0 {
				return // a watch needs to know the index of each element
			}
			block.place(id, element.fields[i].scalar)
		}
	}
	block.link(c)
	a.block = block
}

func (a *array) decode(d *Decoder) bool {
	index, hasFirst := a.first.Value(d.cells)
	last, hasLast := a.last.Value(d.cells)
	if !hasFirst || !hasLast || index < 0 || last < index-1 {
		return d.stop(BadSize)
	}
	if a.block != nil && d.trace == nil {
		index = a.decodeBlocks(d, index, last)
	}
	depth := len(d.indexes)
	d.indexes = append(d.indexes, 0)
	ok := true
	for ; ok && index <= last; index++ {
		d.indexes[depth] = uint32(index)
		ok = d.turn() && d.run(a.body)
	}
	d.indexes = d.indexes[:depth]
	return ok
}

// decodeBlocks takes as many whole blocks as there are, and returns the next index.
func (a *array) decodeBlocks(d *Decoder, index, last int) int {
	samples := len(a.block.fields)
	for index+blockElements-1 <= last && d.position >= 0 && d.position+a.block.end <= d.size && d.turn() {
		bit, _ := d.take(a.block.end)
		a.block.fill(d, bit, samples)
		indexes := d.out.Indexes
		for end := index + blockElements; index < end; index++ {
			for left := samples; left > 0; left -= blockElements {
				if len(d.indexes) > 0 {
					indexes = append(indexes, d.indexes...)
				}
				indexes = append(indexes, uint32(index))
			}
		}
		d.out.Indexes = indexes
	}
	return index
}
