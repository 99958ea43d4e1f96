package decode

import (
	"cmp"
	"maps"
	"slices"

	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// An heir is a container as its base sees it.
type heir struct {
	container *container
	order     int
	// rest is what is left to test once a table has led here.
	rest condition.Condition
	// onlyAnnounced says that it matches only as the NextContainer of the packet before.
	onlyAnnounced bool

	// For building the table.
	from       *mdb.SequenceContainer
	criteria   condition.Condition
	equalities []condition.Equality // those that no table has looked up yet
}

// A table finds the heirs whose criteria hold, by looking up the values that
// the criteria ask for: an APID, say, and then a service type.
type table struct {
	candidates []*heir // they need no more lookups

	cell     int
	words    []uint64 // sorted
	branches []*table // one for each of words or, if dense, for each from the first to the last
	dense    bool
	others   *table // the heirs that ask nothing of this cell

	// Short cuts for descend.
	first       uint64     // of words
	onlyLooksUp bool       // it has no candidates and no others
	only        *container // its one candidate, if that always matches and there is no lookup
}

// descend follows lookups while they leave one way open, as they mostly do. It
// returns the one container that matches, or the table left to match, or neither.
func (t *table) descend(cells []condition.Cell) (only *container, rest *table) {
	for t != nil {
		if !t.onlyLooksUp {
			if t.only != nil {
				return t.only, nil
			}
			return nil, t
		}
		cell := &cells[t.cell]
		if !cell.Known {
			break
		}
		if i := cell.Word - t.first; t.dense && i < uint64(len(t.branches)) {
			t = t.branches[i]
		} else {
			t = t.branch(cell.Word)
		}
	}
	return nil, nil
}

// match appends the heirs that match to d.matches, in the order of definition.
func (d *Decoder) match(t *table) {
	first := len(d.matches)
	d.collect(t)
	if found := d.matches[first:]; len(found) > 1 {
		slices.SortFunc(found, func(a, b *heir) int { return a.order - b.order })
		// A packet that criteria identify is not also the container that was only due.
		if slices.ContainsFunc(found, func(h *heir) bool { return !h.criteria.Always() }) {
			d.matches = d.matches[:first+len(slices.DeleteFunc(found, func(h *heir) bool { return h.onlyAnnounced }))]
		}
	}
}

func (d *Decoder) collect(t *table) {
	for t != nil {
		for _, candidate := range t.candidates {
			if candidate.onlyAnnounced && candidate.from != d.awaited {
				continue
			}
			if candidate.rest.Always() || candidate.rest.Holds(d.cells) {
				d.matches = append(d.matches, candidate)
			}
		}
		if len(t.words) == 0 {
			return
		}
		if t.others != nil {
			d.collect(t.others)
		}
		cell := &d.cells[t.cell]
		if !cell.Known {
			return
		}
		t = t.branch(cell.Word)
	}
}

func (t *table) branch(word uint64) *table {
	if t.dense {
		if i := word - t.words[0]; i < uint64(len(t.branches)) {
			return t.branches[i]
		}
	} else if i, found := slices.BinarySearch(t.words, word); found {
		return t.branches[i]
	}
	return nil
}

// restriction compiles a container's criteria. If they cannot be run, they never hold.
func (c *compiler) restriction(from *mdb.SequenceContainer) (condition.Condition, bool) {
	criteria, err := c.conditions.Condition(from.RestrictionCriteria)
	if err != nil {
		c.warnf(from.RestrictionCriteria.Source, unsupported, "%v; %s never matches", err, from.Name)
		return condition.Never(), false
	}
	return criteria, true
}

func (c *compiler) heirTable(definitions []*mdb.SequenceContainer) (_ *table, every []*heir) {
	var heirs []*heir
	for order, from := range definitions {
		h := &heir{container: c.container(from), order: order, from: from, onlyAnnounced: c.onlyAnnounced[from]}
		every = append(every, h)
		var ok bool
		if h.criteria, ok = c.restriction(from); ok {
			h.equalities, h.rest = h.criteria.Split()
			heirs = append(heirs, h)
		}
	}
	t := buildTable(heirs, maxLookups)
	for _, h := range heirs {
		budget := overlapBudget
		equalities, _ := h.criteria.Split()
		if rival := t.rival(h, equalities, &budget); rival != nil && !h.onlyAnnounced {
			c.warnf(h.from.Source, "overlap", "%s and %s can match the same packet, which then gives the values of both", rival.from.Name, h.from.Name)
		}
	}
	return t, every
}

// maxLookups bounds the passes over a set of heirs that all ask about
// different parameters; those left over are tried one by one.
const maxLookups = 16

func buildTable(heirs []*heir, lookups int) *table {
	if len(heirs) == 0 {
		return nil
	}
	t := &table{}
	askers := map[int]int{}
	var undecided []*heir
	for _, h := range heirs {
		if len(h.equalities) == 0 || lookups == 0 {
			if len(h.equalities) > 0 {
				h.rest = h.criteria
			}
			t.candidates = append(t.candidates, h)
			continue
		}
		undecided = append(undecided, h)
		for _, equality := range h.equalities {
			askers[equality.Cell]++
		}
	}
	if len(undecided) == 0 {
		if h := t.candidates[0]; len(t.candidates) == 1 && h.rest.Always() && !h.onlyAnnounced {
			t.only = h.container
		}
		return t
	}
	t.cell = slices.MaxFunc(slices.Collect(maps.Keys(askers)), func(a, b int) int { return cmp.Or(askers[a]-askers[b], b-a) })
	byWord := map[uint64][]*heir{}
	var others []*heir
	for _, h := range undecided {
		if i := slices.IndexFunc(h.equalities, func(e condition.Equality) bool { return e.Cell == t.cell }); i >= 0 {
			byWord[h.equalities[i].Word] = append(byWord[h.equalities[i].Word], h)
			h.equalities = slices.Delete(h.equalities, i, i+1)
		} else {
			others = append(others, h)
		}
	}
	t.others = buildTable(others, lookups-1)
	t.words = slices.Sorted(maps.Keys(byWord))
	t.first, t.onlyLooksUp = t.words[0], len(t.candidates) == 0 && t.others == nil

	const slotsPerWord = 32
	spread := t.words[len(t.words)-1] - t.words[0]
	t.dense = spread < uint64(slotsPerWord*len(t.words))
	for _, word := range t.words {
		for t.dense && uint64(len(t.branches)) < word-t.words[0] {
			t.branches = append(t.branches, nil)
		}
		t.branches = append(t.branches, buildTable(byWord[word], lookups-1))
	}
	return t
}

// overlapBudget is how many tables and siblings are looked at for each heir,
// which keeps the search for overlaps linear.
const overlapBudget = 512

// rival returns an earlier heir that may match the same packet as h.
func (t *table) rival(h *heir, equalities []condition.Equality, budget *int) *heir {
	if *budget--; t == nil || *budget < 0 {
		return nil
	}
	for _, other := range t.candidates {
		if *budget--; other.order >= h.order || *budget < 0 {
			break
		}
		if !other.onlyAnnounced && !h.criteria.Excludes(&other.criteria) {
			return other
		}
	}
	branches := t.branches
	for _, equality := range equalities {
		if len(t.words) > 0 && equality.Cell == t.cell {
			branches = []*table{t.branch(equality.Word)}
		}
	}
	for _, branch := range branches {
		if rival := branch.rival(h, equalities, budget); rival != nil || *budget < 0 {
			return rival
		}
	}
	return t.others.rival(h, equalities, budget)
}
