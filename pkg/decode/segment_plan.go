package decode

import (
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxWholeBits bounds a parameter or a container that comes in segments.
const maxWholeBits = 8 << 20

// A whole is a parameter, a container or a stream that comes in segments.
type whole struct {
	name  string // its kind and qualified name
	index int    // of its assembly in a decoder
	size  int    // in bits, or variable
	// orders counts the different orders of its segments. If it is 0, they join as they come.
	orders int
	body   []step
	feed   *feed // if it is a stream

	segments map[*mdb.Entry]*segment
	fault    error
}

// A site is where an entry stands, for the kinds of entry that need to know.
type site struct {
	container *mdb.SequenceContainer
	resumes   bool // the next entry has a place of its own
}

// segmented returns the definition that a segment entry is a part of, or nil.
func segmented(entry *mdb.Entry) *mdb.Definition {
	switch {
	case entry.Disabled:
		return nil
	case entry.Kind == mdb.ParameterSegmentRefEntry:
		return &entry.Parameter.Definition
	case entry.Kind == mdb.ContainerSegmentRefEntry:
		return &entry.Container.Definition
	case entry.Kind == mdb.StreamSegmentEntry:
		return &entry.Stream.Definition
	}
	return nil
}

// findSites gathers the segments of each whole, in the order of definition.
func (c *compiler) findSites() {
	c.sites, c.segments = map[*mdb.Entry]site{}, map[*mdb.Definition][]*mdb.Entry{}
	c.wholes, c.directories = map[*mdb.Definition]*whole{}, map[string]*directory{}
	for _, from := range c.db.Containers {
		for i, entry := range from.Entries {
			of := segmented(entry)
			if of == nil && entry.Kind != mdb.IndirectParameterRefEntry {
				continue
			}
			at := site{container: from}
			if i+1 < len(from.Entries) && entry.Repeat == nil {
				next := from.Entries[i+1]
				at.resumes = next.IncludeCondition == nil && next.Location != nil && next.Location.Reference != mdb.PreviousEntry
			}
			c.sites[entry] = at
			if of != nil && !from.Disabled && carriesTelemetry(from) {
				c.segments[of] = append(c.segments[of], entry)
			}
		}
	}
}

func (l *layout) segment(entry *mdb.Entry) error {
	of := segmented(entry)
	w := l.wholes[of]
	if w == nil {
		w = &whole{index: len(l.plan.wholes)}
		l.wholes[of], l.plan.wholes = w, append(l.plan.wholes, w)
		if w.fault = l.layOutWhole(w, entry); w.fault == nil {
			l.orderSegments(w, l.segments[of])
		}
	}
	if w.fault != nil {
		return w.fault
	}
	if w.segments[entry] == nil {
		return fmt.Errorf("%s has a segment in a container that it holds, or in one for commands", w.name)
	}
	l.add(w.segments[entry])
	return nil
}

func (l *layout) layOutWhole(w *whole, entry *mdb.Entry) (err error) {
	if entry.Stream != nil {
		return l.layOutStream(w, entry.Stream)
	}
	plain := &mdb.Entry{Kind: mdb.ParameterRefEntry, Parameter: entry.Parameter, Container: entry.Container}
	w.name = "parameter " + segmented(entry).QualifiedName
	if entry.Container != nil {
		w.name, plain.Kind = "container "+entry.Container.QualifiedName, mdb.ContainerRefEntry
	}
	if w.size = int(l.entrySize(plain)); w.size > maxWholeBits {
		return fmt.Errorf("the %s has %d bits, and one that comes in segments may have %d", w.name, w.size, maxWholeBits)
	}
	w.body, err = l.nested(func(l *layout) error { return l.content(plain) })
	return err
}

// orderSegments gives each segment its order, and finds those that open an instance of the whole.
func (c *compiler) orderSegments(w *whole, entries []*mdb.Entry) {
	w.segments = map[*mdb.Entry]*segment{}
	total, carried := 0, map[*mdb.SequenceContainer]int{}
	for _, entry := range entries {
		total += entry.SizeInBits
		carried[c.sites[entry].container] += entry.SizeInBits
	}
	stated := slices.ContainsFunc(entries, func(e *mdb.Entry) bool { return e.Order >= 0 })
	repeated := slices.ContainsFunc(entries, func(e *mdb.Entry) bool { return e.Repeat != nil })
	// Entries that make up the whole exactly are its parts, even if they give no order.
	ordered := stated || w.size > 0 && total%w.size == 0 && !repeated

	sizes := map[int]int{} // by order
	var previous *mdb.SequenceContainer
	var order, opener, held int
	for i, entry := range entries {
		in := c.sites[entry].container
		alone := w.size > 0 && carried[in] >= w.size // one container has all of it
		if w.size > 0 && held >= w.size || in != previous && (alone || carried[previous] >= w.size && w.size > 0) {
			held = 0
		}
		switch order++; {
		case entry.Order >= 0:
			order = entry.Order
		case held == 0:
			order = 0
		}
		if i == 0 {
			opener = order
		}
		s := &segment{whole: w, size: entry.SizeInBits, opens: alone && held == 0 && entry.Repeat == nil}
		if ordered {
			s.order, s.opens = order, s.opens || !alone && order == opener
			sizes[order] = max(sizes[order], s.size)
		}
		w.segments[entry], previous, held = s, in, held+s.size
	}
	w.orders = len(sizes)
	most := 0
	for _, size := range sizes {
		most += size
	}
	if ordered && most < w.size {
		c.warnf(entries[0].Source, "segments", "the %s has %d bits and its segments only %d, so it is never decoded", w.name, w.size, most)
	}
}
