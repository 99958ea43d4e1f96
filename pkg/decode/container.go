package decode

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A container is its own entries, and a table of those that inherit from it.
type container struct {
	name     string
	abstract bool
	steps    []step
	heirs    *table // nil if there are none
}

// decode runs the container, and then each heir whose criteria hold. Outermost
// is false under a ContainerRefEntry, where a container does not name the packet.
func (c *container) decode(d *Decoder, outermost bool) bool {
	nesting := d.nesting
	ok := c.enter(d, outermost)
	for ok {
		only, rest := c.heirs.descend(d.cells)
		if only == nil {
			if rest != nil {
				ok = c.decodeHeirs(d, rest, outermost)
			} else if outermost && !c.abstract {
				d.identified = true
			}
			break
		}
		c = only
		ok = c.enter(d, outermost)
	}
	d.nesting = nesting
	return ok
}

// enter runs the container's own entries.
func (c *container) enter(d *Decoder, outermost bool) bool {
	if d.nesting++; d.nesting > maxNesting {
		return d.stop(TooLarge)
	}
	if outermost && d.nesting > d.deepest {
		d.out.Container, d.deepest = c.name, d.nesting
	}
	return d.turn() && d.run(c.steps)
}

// decodeHeirs is for a table in which several heirs may match. Each starts from the same place.
func (c *container) decodeHeirs(d *Decoder, heirs *table, outermost bool) bool {
	first := len(d.matches)
	d.match(heirs)
	last := len(d.matches)
	if outermost && first == last && !c.abstract {
		d.identified = true
	}
	ok, position, end := true, d.position, d.end
	for i := first; i < last; i++ {
		d.position, d.end = position, end
		ok = d.matches[i].container.decode(d, outermost) && ok
	}
	d.matches = d.matches[:first]
	return ok
}

func carriesTelemetry(from *mdb.SequenceContainer) bool { return !from.InCommandMetaData }

// container compiles a container and all that inherit from it.
func (c *compiler) container(from *mdb.SequenceContainer) *container {
	if done := c.containers[from]; done != nil {
		return done
	}
	result := &container{name: from.QualifiedName, abstract: from.Abstract}
	c.containers[from] = result
	l := &layout{compiler: c}
	size := declaredSize(from)
	if size >= 0 {
		l.add(setEnd(size))
	}
	l.entries(from)
	if size >= 0 && len(c.heirs[from]) == 0 {
		l.add(fillToEnd{})
	}
	if open := l.open; open != nil && open.end < open.high && len(c.heirs[from]) > 0 {
		c.warnf(from.Source, "location", "the last entry of %s is not its furthest; containers that inherit from it go on from the last, where some tools go on from the furthest", from.Name)
	}
	result.steps = l.steps
	result.heirs = c.heirTable(c.heirs[from])
	c.reportContainer(from)
	return result
}

// withBases returns a container that starts with the entries that from inherits.
// If restricted is set, the criteria on the way down to it must hold.
func (c *compiler) withBases(from *mdb.SequenceContainer, restricted bool) *container {
	result := c.container(from)
	for ; from.BaseContainer != nil; from = from.BaseContainer {
		only := &heir{container: result}
		if restricted {
			only.rest, _ = c.restriction(from)
		}
		base := from.BaseContainer
		steps, done := c.baseSteps[base]
		if !done {
			l := &layout{compiler: c}
			l.entries(base)
			steps, c.baseSteps[base] = l.steps, l.steps
		}
		result = &container{name: base.QualifiedName, abstract: true, steps: steps, heirs: &table{candidates: []*heir{only}}}
	}
	return result
}

// setEnd gives a container the size that it declares.
type setEnd int

func (size setEnd) decode(d *Decoder) bool {
	d.end = d.start + int(size)
	return true
}

// fillToEnd consumes the rest of a container that declares its size.
type fillToEnd struct{}

func (fillToEnd) decode(d *Decoder) bool {
	d.position = d.end
	_, ok := d.take(0)
	return ok
}

// call is a ContainerRefEntry. The entry ends at the furthest bit that it reads,
// or at the size that its container declares.
type call struct {
	target *container
	size   int
}

func (l *layout) call(target *mdb.SequenceContainer) error {
	size := declaredSize(target)
	if encoding := target.BinaryEncoding; encoding != nil && encoding.Size != nil && size < 0 {
		return fmt.Errorf("the size of the container %s is not fixed, which is not supported", target.Name)
	}
	if l.included[target] == nil {
		l.included[target] = l.withBases(target, false)
	}
	if only := l.included[target].smallRun(); only != nil && len(l.heirs[target]) == 0 {
		l.moveTo(atPosition, 0)
		start := l.open.end
		for i, field := range only.fields {
			l.open.end = start + field.offset
			l.open.place(only.ids[i], field.scalar)
		}
		l.open.end = start + max(only.end, only.high, 0)
		return nil
	}
	l.add(&call{l.included[target], int(size)})
	return nil
}

// smallRun returns the run that is all of a container, if copying it into its
// users costs little. That saves a call for the usual shared header.
func (c *container) smallRun() *run {
	const maxFields = 32
	if len(c.steps) != 1 || c.heirs != nil {
		return nil
	}
	if only, ok := c.steps[0].(*run); ok && only.anchor != atEnd && len(only.fields) <= maxFields {
		return only
	}
	return nil
}

func (c *call) decode(d *Decoder) bool {
	start, end, reach := d.start, d.end, d.reach
	d.start, d.reach = d.position, d.position
	ok := c.target.decode(d, false)
	d.position = max(d.position, d.reach)
	if c.size >= 0 {
		d.position = d.start + c.size
	}
	d.start, d.end, d.reach = start, end, max(reach, d.reach)
	return ok
}
