package decode

import (
	"slices"
	"sort"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// What a sample leans on may come later in its packet: its CRC, its validity
// flag, its time tag. So these are settled after the packet's last entry.

// sampleCompiler is the part of a compiler that plans that work.
type sampleCompiler struct {
	containerChecks map[*mdb.SequenceContainer][]*check
	holderLists     map[uint32]int
	frequent        map[string][]mdb.Problem
}

// samplePlan is the part of a Plan that judges and times finished samples.
type samplePlan struct {
	// roles has an element for each field, or is nil if none has such work.
	roles        []*role
	lists, links int
	datesPacket  func(id uint32) bool
	// checked is set if some check is settled late, and timed if some sample has its own time.
	checked, timed bool
	cellsOf        map[uint32][]int // if checked
	clocks         []uint32         // the fields that time others
}

// A role is the work on a field's samples at the end of a packet.
type role struct {
	list        int // where its occurrences go, or -1 if nothing looks for them
	clock       int // its place in samplePlan.clocks, or -1
	validity    *validity
	offset      *offsetTime
	association *association
}

// sampleState is the part of a Decoder that judges and times samples.
type sampleState struct {
	// The packet in hand.
	occurrences [][]occurrence
	usedLists   []int
	order       []linkOrder
	pending     []pendingCheck
	timedSpans  []timedSpan
	scopeFirst  int // the first sample of the packet's own, or of the referenced container in hand
	decoded     int // how many samples came from the packet's bits
	corrupt     bool
	covered     []byte // a second scratch buffer

	// trusted holds the cells as the last samples that passed their checks left them.
	trusted []condition.Cell
	stamps  []stamp // one for each clock
}

// An occurrence is a sample that others lean on. The bits are for a check value.
type occurrence struct {
	sample int
	bits   bitSpan
}

// A link leads from samples to the occurrences of a field that they lean on.
type link struct{ list, id int }

// linkOrder says which end of a link came first in the packet in hand.
type linkOrder uint8

const (
	unusedLink linkOrder = iota
	partnerBefore
	partnerAfter
)

// savedSamples is sampleState in a checkpoint.
type savedSamples struct {
	Clocks map[string]stamp `json:"clocks,omitempty"`
}

func (c *compiler) role(id uint32) *role {
	p := &c.plan.samplePlan
	if p.roles == nil {
		p.roles = make([]*role, len(c.table.Leaves))
	}
	if p.roles[id] == nil {
		p.roles[id] = &role{list: -1, clock: -1}
	}
	return p.roles[id]
}

func (c *compiler) newList() int {
	c.plan.lists++
	return c.plan.lists - 1
}

func (c *compiler) newLink(list int) *link {
	c.plan.links++
	return &link{list, c.plan.links - 1}
}

// listOf returns the list for the occurrences of a field.
func (c *compiler) listOf(id uint32) int {
	r := c.role(id)
	if r.list < 0 {
		r.list = c.newList()
	}
	return r.list
}

// linkTo returns nil for a reference that only a cell can follow: one to an
// element of an array, or to another instance.
func (c *compiler) linkTo(ref *mdb.ParameterInstanceRef) *link {
	id, indexes, err := c.table.Resolve(ref)
	if err != nil || len(indexes) > 0 || ref.Instance != 0 {
		return nil
	}
	return c.newLink(c.listOf(id))
}

func (c *compiler) compileSamples() {
	for id := range c.table.Leaves {
		c.compileValidity(uint32(id))
		c.compileOffsetTime(uint32(id))
		if association := c.association(c.table.Leaves[id].Parameter.TimeAssociation); association != nil {
			c.role(uint32(id)).association = association
		}
	}
	c.unlinked = append(c.unlinked, &c.plan.samplePlan)
}

func (p *samplePlan) link(c *compiler) {
	p.datesPacket = c.datesPacket
	if p.checked {
		p.cellsOf = map[uint32][]int{}
		for cell, binding := range c.plan.bindings {
			p.cellsOf[binding.Field] = append(p.cellsOf[binding.Field], cell)
		}
	}
	for id, r := range p.roles {
		if r != nil && r.offset != nil {
			r.offset.watches = c.watches[uint32(id)]
		}
	}
}

func (d *Decoder) resetSamples() {
	p := &d.plan.samplePlan
	d.sampleState = sampleState{
		occurrences: make([][]occurrence, p.lists), order: make([]linkOrder, p.links), stamps: make([]stamp, len(p.clocks)),
	}
	if p.checked {
		d.trusted = make([]condition.Cell, len(d.cells))
		condition.CopyCells(d.trusted, d.cells)
	}
}

func (d *Decoder) note(list int, at occurrence) {
	if len(d.occurrences[list]) == 0 {
		d.usedLists = append(d.usedLists, list)
	}
	d.occurrences[list] = append(d.occurrences[list], at)
}

// partner returns the occurrence that the samples from first to before last lean
// on: one among them, or else the nearest on the side where the link's first use found it.
func (d *Decoder) partner(l *link, first, last int) *occurrence {
	if l == nil || len(d.occurrences[l.list]) == 0 {
		return nil
	}
	list := d.occurrences[l.list]
	if d.order[l.id] == unusedLink {
		d.order[l.id] = partnerBefore
		if first < list[0].sample {
			d.order[l.id] = partnerAfter
		}
	}
	i := sort.Search(len(list), func(i int) bool { return list[i].sample >= first })
	if i == 0 || i < len(list) && (list[i].sample < last || d.order[l.id] == partnerAfter) {
		return &list[i]
	}
	return &list[i-1]
}

// settlesSamples reports whether the end of a packet has any such work.
func (p *samplePlan) settlesSamples() bool { return p.roles != nil || p.checked }

// beginSamples forgets the previous packet.
func (d *Decoder) beginSamples() {
	for _, list := range d.usedLists {
		d.occurrences[list] = d.occurrences[list][:0]
	}
	clear(d.order)
	d.usedLists, d.pending, d.timedSpans, d.corrupt = d.usedLists[:0], d.pending[:0], d.timedSpans[:0], false
}

// finishSamples runs after a packet's last entry, before its algorithms.
func (d *Decoder) finishSamples(received tai.Time) {
	if d.plan.settlesSamples() {
		d.settleSamples(received)
	}
}

func (d *Decoder) settleSamples(received tai.Time) {
	changed := d.plan.roles != nil && d.settleRoles()
	if d.plan.checked {
		d.settleChecks()
	}
	if changed || d.corrupt {
		d.redate(received)
	}
	d.decoded = len(d.out.IDs)
}

func (d *Decoder) settleRoles() (changed bool) {
	roles := d.plan.roles
	for at, id := range d.out.IDs {
		if r := roles[id]; r != nil && r.list >= 0 {
			d.note(r.list, occurrence{sample: at})
		}
	}
	for at, id := range d.out.IDs {
		if r := roles[id]; r != nil {
			changed = r.offset != nil && d.rebase(at, 0) || changed
			changed = r.validity != nil && r.validity.settle(d, at) || changed
		}
	}
	return changed
}

// redate chooses the packet's time again, from the samples that are still good.
func (d *Decoder) redate(received tai.Time) {
	out := d.out
	if d.plan.timeField != nil && out.TimeFromPacket && (!d.corrupt || slices.Contains(out.Status[d.scopeFirst:], 0)) {
		return
	}
	out.Time, out.TimeFromPacket = received, false
	for at, id := range out.IDs {
		if at >= d.scopeFirst && out.Status[at] == 0 && d.plan.datesPacket(id) {
			out.Time, out.TimeFromPacket = tai.Time(out.Eng[at]), true
			return
		}
	}
}

// closeSamples runs after a packet's algorithms.
func (d *Decoder) closeSamples(received tai.Time) {
	if d.corrupt {
		d.result = Corrupt
		for at := d.decoded; at < len(d.out.Status); at++ {
			d.out.Status[at] |= failedCheck
		}
	}
	if d.plan.timed {
		d.timeSamples(received)
	}
}

// failedCheck keeps a sample out of values, plots and alarms. Its raw value stays.
const failedCheck = record.CheckFailed | record.NoValue

func (d *Decoder) saveSamples() (saved savedSamples) {
	for i, id := range d.plan.clocks {
		if d.stamps[i].Known {
			if saved.Clocks == nil {
				saved.Clocks = map[string]stamp{}
			}
			saved.Clocks[d.plan.dict.Fields[id].Name] = d.stamps[i]
		}
	}
	return saved
}

func (d *Decoder) restoreSamples(saved savedSamples) {
	d.resetSamples()
	for i, id := range d.plan.clocks {
		d.stamps[i] = saved.Clocks[d.plan.dict.Fields[id].Name]
	}
}
