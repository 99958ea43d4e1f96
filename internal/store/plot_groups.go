package store

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"runtime"
	"slices"
	"sort"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/columnar"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	// plotBatch is how many row groups a plot reads at a time.
	plotBatch  = 32
	maxReaders = 8
)

// plotter takes a row group's summary if the group lies in one bucket and can hold no copy of
// a packet. It reads the others, so that it reads about one group for each bucket, whatever the range.
type plotter struct {
	*grid
	view   *View
	series Series
	dicts  map[string]*record.Dictionary
	// active has the groups that a later one may yet overlap.
	active []*plotGroup
}

// plotGroup is a row group on its way into the buckets.
type plotGroup struct {
	run
	last tai.Time
	// contested says that its packets must be told apart from others, by these columns.
	contested                                            bool
	rowTimes, hashes, received, streams, lanes, ordinals []int64
	mayHide                                              bool
	stream                                               int64 // of all its packets, or 0

	summary *tally
	points  // in order of time
	// leaders has the first packet known that is like each sample's. It is nil until there is one.
	leaders []leader
}

func (p *plotter) run(ctx context.Context) error {
	runs, unread := p.view.runs(p.from, p.to, p.series.holds)
	readers := make([]*View, min(runtime.GOMAXPROCS(0), maxReaders))
	for i := range readers {
		readers[i] = &View{store: p.view.store} // for its buffers
	}
	reach := tai.Min
	for start := 0; start < len(runs); start += plotBatch {
		var batch []*plotGroup
		for i := start; i < min(start+plotBatch, len(runs)); i++ {
			r := runs[i]
			g := &plotGroup{run: r, last: tai.Time(r.segment.Groups[r.group].Last), mayHide: p.view.mayHide(r.segment)}
			g.contested = g.mayHide || r.first.time <= reach || i+1 < len(runs) && runs[i+1].first.time <= g.last
			reach, batch = max(reach, g.last), append(batch, g)
			if err := cmp.Or(ctx.Err(), p.view.open(ctx, r.segment)); err != nil {
				return fmt.Errorf("read %s: %w", r.segment.Name, err)
			}
		}
		if err := p.loadAll(batch, readers); err != nil {
			return err
		}
		for _, g := range batch {
			p.admit(g)
			if unread[g.segment]--; unread[g.segment] == 0 {
				g.segment.release()
			}
		}
	}
	for _, g := range p.active {
		p.retire(g)
	}
	return nil
}

func (p *plotter) loadAll(batch []*plotGroup, readers []*View) error {
	var workers errgroup.Group
	var taken atomic.Int64
	for _, reader := range readers {
		workers.Go(func() error {
			for i := int(taken.Add(1)); i <= len(batch); i = int(taken.Add(1)) {
				g := batch[i-1]
				r := &groupReader{view: reader, segment: g.segment, group: g.group}
				if p.load(g, r); r.err != nil {
					return fmt.Errorf("read %s: %w", r.Name, r.err)
				}
			}
			return nil
		})
	}
	return workers.Wait()
}

func (p *plotter) load(g *plotGroup, r *groupReader) {
	selection := p.series[r.Database]
	id, field := selection.ID, &p.dicts[r.Database].Fields[selection.ID]
	g.contested = g.contested || !slices.Equal(r.summary(columnStream), []byte{0})
	if !g.contested && len(selection.Indexes) == 0 && g.first.time >= p.from {
		if _, end := p.find(g.first.time); g.last <= end {
			g.summary = &tally{}
			if _, err := binary.Decode(r.summary(fieldColumn(id, roleValue)), binary.LittleEndian, g.summary); err != nil {
				r.err = cmp.Or(r.err, errDamagedIndex)
			}
			return
		}
	}
	words := func(column int32) []int64 { return cmp.Or(r.column(column), &columnar.Column{}).Words }
	if g.rowTimes = words(columnTime); g.contested {
		g.hashes, g.received = words(columnHash), words(columnReceived)
		g.streams, g.lanes, g.ordinals = words(columnStream), words(columnLane), words(columnOrdinal)
		if len(g.streams) > 0 && slices.Min(g.streams) == slices.Max(g.streams) {
			g.stream = g.streams[0]
		}
	}
	value, status, offset := r.column(fieldColumn(id, roleValue)), r.optional(fieldColumn(id, roleStatus)), r.optional(fieldColumn(id, roleOffset))
	var indexes *columnar.Column
	if len(selection.Indexes) > 0 {
		indexes = r.optional(fieldColumn(id, roleIndex))
	}
	if r.err != nil {
		return
	}
	g.points = newPoints(field, g.rowTimes, value, status, offset)
	if len(selection.Indexes) > 0 {
		s := series{field: field, value: value, indexes: indexes}
		var at []uint32
		for i := range g.values {
			if at = s.appendIndexes(at[:0], g.row(i), i); !selection.Covers(at) {
				g.values[i] = leftOut
			}
		}
	}
	if offset != nil && !slices.IsSorted(g.times) {
		g.sort()
	}
}

// sort is for points that have rows.
func (p *points) sort() {
	order := make([]int, len(p.times))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(p.times[a], p.times[b]), a-b) })
	sorted := points{make([]int64, len(order)), make([]int64, len(order)), make([]int32, len(order))}
	for i, from := range order {
		sorted.times[i], sorted.values[i], sorted.rows[i] = p.times[from], p.values[from], p.rows[from]
	}
	*p = sorted
}

func (g *plotGroup) place(i int) place {
	if !g.contested {
		return place{time: tai.Time(g.times[i])}
	}
	row := g.row(i)
	id := bus.ID{Stream: uint64(g.streams[row]), Lane: uint32(g.lanes[row]), Ordinal: uint64(g.ordinals[row])}
	return place{tai.Time(g.times[i]), tai.Time(g.received[row]), id}
}

// admit takes the groups in order of their first time.
func (p *plotter) admit(g *plotGroup) {
	p.active = slices.DeleteFunc(p.active, func(earlier *plotGroup) bool {
		over := earlier.last < g.first.time
		if over {
			p.retire(earlier)
		}
		return over
	})
	if g.mayHide {
		for i := range g.values {
			if p.view.hides(g.segment, g.place(i).id) {
				g.values[i], g.hashes[g.row(i)] = leftOut, 0
			}
		}
	}
	if p.active = append(p.active, g); g.contested {
		for _, other := range p.active {
			if g.stream == 0 || g.stream != other.stream {
				matchCopies(g, other)
			}
		}
	}
}

// matchCopies finds the samples in two groups, or in one, that are of like packets.
func matchCopies(a, b *plotGroup) {
	start, _ := slices.BinarySearch(b.times, int64(a.first.time))
	for i, time := range a.times {
		for start < len(b.times) && b.times[start] < time {
			start++
		}
		if start == len(b.times) {
			return
		}
		row := a.row(i)
		for j := start; j < len(b.times) && b.times[j] == time && a.hashes[row] != 0; j++ {
			other := b.row(j)
			if (a != b || row != other) && a.hashes[row] == b.hashes[other] && a.rowTimes[row] == b.rowTimes[other] {
				a.meet(i, b, j)
			}
		}
	}
}

// leader is as much of a packet's place as tells which of two streams had it first. No stream is 0.
type leader struct {
	received tai.Time
	stream   uint64
}

func (g *plotGroup) leader(i int) leader {
	if g.leaders != nil && g.leaders[i].stream != 0 {
		return g.leaders[i]
	}
	return leader{tai.Time(g.received[g.row(i)]), uint64(g.streams[g.row(i)])}
}

// meet has the later of two samples of like packets follow the other.
func (g *plotGroup) meet(i int, other *plotGroup, j int) {
	mine, theirs := g.leader(i), other.leader(j)
	switch order := cmp.Or(cmp.Compare(mine.received, theirs.received), cmp.Compare(mine.stream, theirs.stream)); {
	case order == 0:
		return
	case order < 0:
		g, i, theirs = other, j, mine
	}
	if g.leaders == nil {
		g.leaders = make([]leader, len(g.times))
	}
	g.leaders[i] = theirs
}

// retire adds a group to the buckets.
func (p *plotter) retire(g *plotGroup) {
	if g.summary != nil {
		bucket, _ := p.find(g.first.time)
		bucket.add(*g.summary, place{time: tai.Time(g.summary.LastTime)}, g.segment.Database)
		return
	}
	for i, first := range g.leaders {
		// As in sampleQuery.repeats, like packets in the first one's stream all count.
		if first.stream != 0 && first.stream != uint64(g.streams[g.row(i)]) {
			g.values[i] = leftOut
		}
	}
	start, _ := slices.BinarySearch(g.times, int64(p.from))
	for start < len(g.times) && tai.Time(g.times[start]) <= p.to {
		bucket, end := p.find(tai.Time(g.times[start]))
		n := sort.Search(len(g.times)-start, func(i int) bool { return tai.Time(g.times[start+i]) > end })
		t, last := tallyOf(g.times[start:][:n], g.values[start:][:n])
		bucket.add(t, g.place(start+last), g.segment.Database)
		start += n
	}
}
