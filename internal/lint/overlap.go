package lint

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// unknown is a size or a position that only a packet can tell.
const unknown = -1

// maxBits keeps sums and products of sizes far from overflow.
const maxBits = 1 << 31

// span is the bits from start up to end that an entry always takes.
type span struct {
	start, end int64
	entry      *mdb.Entry
}

type layout struct {
	spans []span // of the container's own entries
	next  int64  // where an entry after them would start
	moved bool   // some entry, here or in a base, has a location or a gap
}

type layouts struct {
	ofContainer map[*mdb.SequenceContainer]layout
	ofType      map[*mdb.DataType]int64
	hasHeirs    map[*mdb.SequenceContainer]bool
}

func newLayouts(db *mdb.Database) *layouts {
	l := &layouts{map[*mdb.SequenceContainer]layout{}, map[*mdb.DataType]int64{}, map[*mdb.SequenceContainer]bool{}}
	for _, c := range db.Containers {
		l.hasHeirs[c.BaseContainer] = true
	}
	return l
}

// reportOverlaps names each entry of c that shares bits with another, its own or inherited.
func (l *layouts) reportOverlaps(c *mdb.SequenceContainer, problems *mdb.Problems) {
	own := l.layout(c)
	if !own.moved || len(own.spans) == 0 {
		return
	}
	type candidate struct {
		span
		own bool
	}
	var all []candidate
	for from := c; from != nil; from = from.BaseContainer {
		for _, s := range l.layout(from).spans {
			all = append(all, candidate{s, from == c})
		}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.start, b.start) })
	report := func(here, other span) {
		if slices.ContainsFunc(here.entry.AncillaryData, func(d mdb.AncillaryData) bool { return d.Name == "perigee.overlay" }) {
			return
		}
		problems.Addf(mdb.Warning, here.entry.Source, "bit-overlap", "%s and %s (line %d) share bits %d to %d of %s", entryName(here.entry),
			entryName(other.entry), other.entry.Source.Line, max(here.start, other.start), min(here.end, other.end)-1, c.QualifiedName)
	}
	var furthest, furthestOwn span
	for _, s := range all {
		if s.own && s.start < furthest.end {
			report(s.span, furthest)
		} else if s.start < furthestOwn.end {
			report(furthestOwn, s.span)
			furthestOwn = span{} // once is enough for an entry that lies over a whole header
		}
		if s.end > furthest.end {
			furthest = s.span
		}
		if s.own && s.end > furthestOwn.end {
			furthestOwn = s.span
		}
	}
}

func entryName(e *mdb.Entry) string {
	switch {
	case e.Parameter != nil:
		return e.Parameter.Name
	case e.Container != nil:
		return e.Container.Name
	}
	return "a " + string(e.Kind)
}

func (l *layouts) layout(c *mdb.SequenceContainer) layout {
	result, known := l.ofContainer[c]
	if known {
		return result
	}
	if c.BaseContainer != nil {
		base := l.layout(c.BaseContainer)
		result.next, result.moved = base.next, base.moved
	}
	for _, e := range c.Entries {
		if e.Disabled {
			result.next = unknown
			break
		}
		start, size := startOf(e, result.next), l.entrySize(e)
		result.moved = result.moved || e.Location != nil
		// Entries with conditions are often meant as alternatives in one place.
		if result.next = unknown; start == unknown || size == unknown || e.IncludeCondition != nil {
			continue
		}
		if result.next = start + size; size > 0 {
			result.spans = append(result.spans, span{start, start + size, e})
		}
	}
	l.ofContainer[c] = result
	return result
}

func startOf(e *mdb.Entry, next int64) int64 {
	switch at := e.Location; {
	case at == nil:
		return next
	case !at.Offset.IsFixed():
	case at.Reference == mdb.ContainerStart:
		return max(at.Offset.Fixed, unknown)
	case at.Reference == mdb.PreviousEntry && next != unknown:
		return max(next+at.Offset.Fixed, unknown)
	}
	return unknown
}

// entrySize is unknown too for repeats with gaps, in which other entries may lie.
func (l *layouts) entrySize(e *mdb.Entry) int64 {
	size := int64(unknown)
	switch {
	case e.SizeInBits > 0:
		size = int64(e.SizeInBits)
	case e.Kind == mdb.ArrayParameterRefEntry && e.Dimensions != nil:
		size = times(l.typeSize(e.Parameter.Type.ElementType), elements(e.Dimensions))
	case e.Parameter != nil:
		size = l.typeSize(e.Parameter.Type)
	case e.Container != nil && e.Container.BinaryEncoding == nil && e.Container.BaseContainer == nil && !l.hasHeirs[e.Container]:
		if inner := l.layout(e.Container); !inner.moved {
			size = times(inner.next, 1)
		}
	}
	if repeat := e.Repeat; repeat != nil {
		if !repeat.Count.IsFixed() || repeat.Offset != (mdb.IntegerValue{}) {
			return unknown
		}
		return times(size, repeat.Count.Fixed)
	}
	return size
}

func (l *layouts) typeSize(t *mdb.DataType) int64 {
	switch enc := t.Encoding; {
	case t.Kind == mdb.ArrayType && t.Dimensions != nil:
		return times(l.typeSize(t.ElementType), elements(t.Dimensions))
	case t.Kind == mdb.AggregateType:
		return l.aggregateSize(t)
	case enc != nil && enc.SizeInBits > 0:
		return int64(enc.SizeInBits)
	case enc != nil && enc.Size != nil && enc.Size.IsFixed():
		return enc.Size.Fixed
	}
	return unknown
}

func (l *layouts) aggregateSize(t *mdb.DataType) int64 {
	total, known := l.ofType[t]
	if known {
		return total
	}
	for _, member := range t.Members {
		size := l.typeSize(member.Type)
		if total += size; size == unknown || total > maxBits {
			total = unknown
			break
		}
	}
	l.ofType[t] = total
	return total
}

func elements(dimensions []mdb.Dimension) int64 {
	count := int64(1)
	for _, d := range dimensions {
		if !d.StartingIndex.IsFixed() || !d.EndingIndex.IsFixed() {
			return unknown
		}
		count = times(count, d.EndingIndex.Fixed-d.StartingIndex.Fixed+1)
	}
	return count
}

func times(a, b int64) int64 {
	if a < 0 || b < 0 || a > maxBits || b > maxBits || a*b > maxBits {
		return unknown
	}
	return a * b
}
