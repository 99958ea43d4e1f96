package decode

import (
	"errors"
	"fmt"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// A layout turns entries into steps. Numbers at fixed offsets gather in one run.
type layout struct {
	*compiler
	steps []step
	open  *run
}

// maxRunOffset keeps a run's byte offsets within 32 bits.
const maxRunOffset = 1 << 30

// moveTo sets where the next field starts.
func (l *layout) moveTo(from anchor, offset int) {
	if open := l.open; open != nil && from == atPosition && max(open.end, -open.end) < maxRunOffset {
		open.end += offset
		return
	}
	if l.open == nil || from == atPosition || l.open.anchor != from {
		open := &run{anchor: from}
		l.add(open)
		l.open = open
	}
	l.open.end = offset
}

// add appends a step, which closes the open run.
func (l *layout) add(s step) {
	l.steps, l.open = append(l.steps, s), nil
	if waiting, ok := s.(linker); ok {
		l.unlinked = append(l.unlinked, waiting)
	}
}

// nested returns the steps that build adds to a layout of their own.
func (l *layout) nested(build func(*layout) error) ([]step, error) {
	inner := &layout{compiler: l.compiler}
	err := build(inner)
	return inner.steps, err
}

// errDisabled is for an entry whose fault the loader has reported.
var errDisabled = errors.New("disabled")

// entries lays out a container's own entries, as far as they can be placed.
func (l *layout) entries(from *mdb.SequenceContainer) {
	places := l.backwardPlaces(from.Entries)
	sized := sizedAfter(from)
	for i := 0; ; i++ {
		if i == sized {
			if err := l.declareSize(from); err != nil {
				l.halt(from, from.BinaryEncoding.Source, err)
				return
			}
			l.openChecks(from)
		}
		if i == len(from.Entries) {
			l.mark(from)
			return
		}
		if err := l.entry(from.Entries[i], places); err != nil {
			l.halt(from, from.Entries[i].Source, err)
			return
		}
	}
}

func (l *layout) halt(from *mdb.SequenceContainer, at mdb.Source, err error) {
	if !errors.Is(err, errDisabled) {
		l.warnf(at, unsupported, "%v; packets of %s are decoded only up to this entry", err, from.Name)
	}
	l.add(halt{})
}

func (l *layout) entry(entry *mdb.Entry, places map[*mdb.Entry]place) error {
	if entry.Disabled {
		return errDisabled
	}
	placed := func(l *layout) error {
		if err := l.locate(entry, places); err != nil {
			return err
		}
		if entry.Repeat != nil {
			return l.repeat(entry)
		}
		return l.content(entry)
	}
	if entry.IncludeCondition == nil {
		return placed(l)
	}
	when, err := l.conditions.Condition(entry.IncludeCondition)
	if err != nil {
		return err
	}
	body, err := l.nested(placed)
	if err == nil {
		l.add(&include{entryName(entry), when, body})
	}
	return err
}

// content lays out one occurrence of an entry.
func (l *layout) content(entry *mdb.Entry) error {
	return l.timed(entry, func(l *layout) error { return l.untimedContent(entry) })
}

func (l *layout) untimedContent(entry *mdb.Entry) error {
	switch entry.Kind {
	case mdb.ParameterRefEntry, mdb.ArrayParameterRefEntry:
		id, err := l.table.First(entry.Parameter)
		if err != nil {
			return err
		}
		return l.value(id, entry.Parameter.Type, entry.Dimensions)
	case mdb.ContainerRefEntry:
		l.scopedCall(entry.Container)
		return nil
	case mdb.IndirectParameterRefEntry:
		return l.indirect(entry)
	default:
		return l.segment(entry)
	}
}

// entryName returns the qualified name of what an entry refers to.
func entryName(entry *mdb.Entry) string {
	switch {
	case entry.Parameter != nil:
		return entry.Parameter.QualifiedName
	case entry.Container != nil:
		return entry.Container.QualifiedName
	case entry.Stream != nil:
		return entry.Stream.QualifiedName
	}
	return "named by " + entry.ParameterInstance.Parameter.QualifiedName
}

// value lays out a value whose first field is id. The dimensions, if any,
// replace those of its type.
func (l *layout) value(id uint32, of *mdb.DataType, dimensions []mdb.Dimension) error {
	switch {
	case l.table.Count(of) == 0:
	case of.Kind == mdb.ArrayType:
		return l.array(id, of, dimensions)
	case of.Kind == mdb.AggregateType:
		for _, member := range of.Members {
			if err := l.value(id, member.Type, nil); err != nil {
				return err
			}
			id += l.table.Count(member.Type)
		}
	case l.byField[id].fault != nil:
		return l.byField[id].fault
	case l.takesPartInCheck(id):
		l.checkedValue(id)
	case l.byField[id].blob != nil:
		l.add(&blob{id: id, layout: l.byField[id].blob})
	default:
		l.moveTo(atPosition, 0)
		l.open.place(id, l.byField[id])
	}
	if l.placements++; l.placements > maxPlacements {
		return fmt.Errorf("the containers place more than %d values", maxPlacements)
	}
	return nil
}

// maxPlacements bounds a plan in which large aggregates are used many times.
const maxPlacements = 1 << 23

// place adds a field at the end of a run.
func (r *run) place(id uint32, s *scalar) {
	start := r.end
	r.end += s.encoding.Size
	if len(r.fields) == 0 {
		r.low, r.high = start, r.end
	}
	r.low, r.high = min(r.low, start), max(r.high, r.end)
	r.ids, r.fields = append(r.ids, id), append(r.fields, placed{start, s})
}

// halt stands for an entry that cannot be decoded.
type halt struct{}

func (halt) decode(d *Decoder) bool { return d.stop(Disabled) }

// include is an entry with an IncludeCondition.
type include struct {
	name string
	when condition.Condition
	body []step
}

func (i *include) decode(d *Decoder) bool {
	if d.trace != nil {
		return !d.trace.included(d, i) || d.run(i.body)
	}
	return !i.when.Holds(d.cells) || d.run(i.body)
}
