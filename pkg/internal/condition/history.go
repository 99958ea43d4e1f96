package condition

import "fmt"

// MaxInstance bounds how many samples from the latest a reference may reach.
const MaxInstance = 1024

// history names the cells for a value's other instances.
type history struct {
	earlier []int // instances -1, -2 and so on
	later   []int // instances 1, 2 and so on
}

// HasHistory reports whether other instances follow this one, so that its
// cell may be written only by Store.
func (b *Binding) HasHistory() bool { return b.history != nil }

// Store makes a sample the latest in a cell, whose binding is b. It copies the bytes.
func (b *Binding) Store(cells []Cell, cell int, sample Cell) {
	latest := &cells[cell]
	seen := latest.seen
	if h := b.history; h != nil {
		// Each swap moves a sample one back; the oldest ends up here, and its memory is reused.
		for _, earlier := range h.earlier {
			*latest, cells[earlier] = cells[earlier], *latest
		}
		if seen > 0 && int(seen) <= len(h.later) {
			cells[h.later[seen-1]].set(sample)
		}
		seen = min(seen+1, MaxInstance+1)
	}
	latest.set(sample)
	latest.seen = seen
}

func (c *Cell) set(to Cell) {
	c.Word, c.Known, c.Bytes = to.Word, to.Known, append(c.Bytes[:0], to.Bytes...)
}

// CopyCells makes dst hold what src does, in memory of its own.
func CopyCells(dst, src []Cell) {
	for i := range src {
		dst[i].set(src[i])
		dst[i].seen = src[i].seen
	}
}

// PacketCells are the cells of positive instances, which count from the first
// sample in a packet, and those that do the counting. The scripts are those that may have run out of time.
type PacketCells struct {
	counters, instances []int
	scripts             []Script
}

// PacketCells is valid once every expression is compiled.
func (c *Compiler) PacketCells() PacketCells {
	p := PacketCells{scripts: c.Scripts}
	for cell, binding := range c.Bindings {
		if h := binding.history; h != nil && len(h.later) > 0 {
			p.counters, p.instances = append(p.counters, cell), append(p.instances, h.later...)
		}
	}
	return p
}

// Empty reports whether Begin has nothing to do.
func (p *PacketCells) Empty() bool { return len(p.counters)+len(p.scripts) == 0 }

// Begin forgets the samples of the previous packet.
func (p *PacketCells) Begin(cells []Cell) {
	for _, cell := range p.counters {
		cells[cell].seen = 0
	}
	for _, cell := range p.instances {
		cells[cell].Known = false
	}
	for _, s := range p.scripts {
		cells[s.cell].Word = 0
	}
}

// instance returns the cell for another instance of the value in the cell latest.
func (c *Compiler) instance(latest, instance int) (int, error) {
	binding := c.Bindings[latest]
	if instance < -MaxInstance || instance > MaxInstance {
		return 0, fmt.Errorf("instance %d of %s is past the limit of %d", instance, c.dict.Fields[binding.Field].Name, MaxInstance)
	}
	if binding.history == nil {
		c.Bindings[latest].history = &history{}
	}
	h := c.Bindings[latest].history
	list, direction := &h.later, 1
	if instance < 0 {
		list, direction = &h.earlier, -1
	}
	binding.history, binding.Initial = nil, Cell{}
	for len(*list) < direction*instance {
		*list = append(*list, len(c.Bindings))
		binding.Instance = direction * len(*list)
		c.Bindings = append(c.Bindings, binding)
	}
	return (*list)[direction*instance-1], nil
}
