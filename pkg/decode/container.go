package decode

import (
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A container is its own entries, and a table of those that inherit from it.
type container struct {
	name      string
	abstract  bool
	steps     []step
	heirs     *table // nil if there are none
	schedule  *schedule
	everyHeir []*heir // for explanations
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
	if c.schedule != nil {
		c.schedule.enter(d, outermost)
	}
	if d.trace != nil {
		return d.turn() && d.trace.enter(d, c)
	}
	if !d.turn() {
		return false
	}
	for _, s := range c.steps { // d.run, which is too large to be inlined
		if !s.decode(d) {
			return false
		}
	}
	return true
}

// decodeHeirs is for a table in which several heirs may match. Each starts from the same place.
func (c *container) decodeHeirs(d *Decoder, heirs *table, outermost bool) bool {
	first := len(d.matches)
	d.match(heirs)
	last := len(d.matches)
	if outermost && first == last && !c.abstract {
		d.identified = true
	}
	ok, position, end, size := true, d.position, d.end, d.size
	for i := first; i < last; i++ {
		d.position, d.end, d.size = position, end, size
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
	result := &container{name: from.QualifiedName, abstract: from.Abstract, schedule: c.schedule(from)}
	c.containers[from] = result
	l := &layout{compiler: c}
	l.entries(from)
	if len(c.heirs[from]) == 0 {
		l.fill(from)
	}
	if open := l.open; open != nil && open.end < open.high && len(c.heirs[from]) > 0 {
		c.warnf(from.Source, "location", "the last entry of %s is not its furthest; containers that inherit from it go on from the last, where some tools go on from the furthest", from.Name)
	}
	result.steps = l.steps
	result.heirs, result.everyHeir = c.heirTable(c.heirs[from])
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
			only.criteria = only.rest
		}
		base := from.BaseContainer
		steps, done := c.baseSteps[base]
		if !done {
			l := &layout{compiler: c}
			l.entries(base)
			steps, c.baseSteps[base] = l.steps, l.steps
		}
		result = &container{
			name: base.QualifiedName, abstract: true, steps: steps, schedule: c.schedule(base),
			heirs: &table{candidates: []*heir{only}}, everyHeir: []*heir{only},
		}
	}
	return result
}

// call is a ContainerRefEntry. The entry ends at the furthest bit that it reads,
// or at the size that its container declares.
type call struct {
	target *container
	sized  bool
}

func (l *layout) call(target *mdb.SequenceContainer) {
	if l.included[target] == nil {
		l.included[target] = l.withBases(target, false)
	}
	if only := l.included[target].smallRun(); only != nil && len(l.heirs[target]) == 0 {
		l.moveTo(atPosition, 0)
		start, first := l.open.end, len(l.open.fields)
		l.open.parts = append(l.open.parts, part{target.QualifiedName, first, first + len(only.fields)})
		for i, field := range only.fields {
			l.open.end = start + field.offset
			l.open.place(only.ids[i], field.scalar)
		}
		l.open.end = start + max(only.end, only.high, 0)
		return
	}
	l.add(&call{l.included[target], sizeOf(target) != nil})
}

// A part is the fields of a run that were copied from a referenced container.
type part struct {
	name       string
	first, end int
}

// smallRun returns the run that is all of a container, if copying it into its
// users costs little. That saves a call for the usual shared header.
func (c *container) smallRun() *run {
	const maxFields = 32
	if len(c.steps) != 1 || c.heirs != nil || c.schedule != nil {
		return nil
	}
	if only, ok := c.steps[0].(*run); ok && only.anchor != atEnd && len(only.fields) <= maxFields {
		return only
	}
	return nil
}

func (c *call) decode(d *Decoder) bool {
	start, end, reach, size := d.start, d.end, d.reach, d.size
	d.start, d.reach = d.position, d.position
	ok := c.target.decode(d, false)
	d.position = max(d.position, d.reach)
	if c.sized {
		d.position = d.end
	}
	d.start, d.end, d.reach, d.size = start, end, max(reach, d.reach), size
	return ok
}
