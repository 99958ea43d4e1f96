package store

import (
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// cursor walks one row group in order.
type cursor interface {
	// next moves to the following place, and returns nil at the end.
	next() *place
	// emit answers with what is at that place.
	emit() error
}

// run is a row group that a query has yet to read.
type run struct {
	segment *segment
	group   int
	first   place // none of its rows comes before this
}

type frontEntry struct {
	cursor cursor
	at     *place
}

// front is a heap of the row groups that are being read.
type front []frontEntry

func (f front) Len() int           { return len(f) }
func (f front) Less(i, j int) bool { return f[i].at.compare(f[j].at) < 0 }
func (f front) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *front) Push(entry any)    { *f = append(*f, entry.(frontEntry)) }
func (f *front) Pop() any {
	*f = slices.Delete(*f, len(*f)-1, len(*f))
	return nil
}

// merge walks the wanted segments in order. A row group is loaded only when
// the answer reaches its start, so memory follows how many overlap in time.
func (v *View) merge(ctx context.Context, from, to tai.Time, wanted func(*segment) bool, load func(*groupReader) cursor) error {
	runs, unread := v.runs(from, to, wanted)
	var open front
	for len(runs) > 0 || len(open) > 0 {
		if len(runs) > 0 && (len(open) == 0 || runs[0].first.compare(open[0].at) <= 0) {
			if err := ctx.Err(); err != nil {
				return err
			}
			s := runs[0].segment
			reader := &groupReader{view: v, segment: s, group: runs[0].group, err: v.open(ctx, s)}
			c := load(reader)
			if reader.err != nil {
				return fmt.Errorf("read %s: %w", s.Name, reader.err)
			}
			if unread[s]--; unread[s] == 0 {
				s.release()
			}
			if at := c.next(); at != nil {
				heap.Push(&open, frontEntry{c, at})
			}
			runs = runs[1:]
			continue
		}
		if err := open[0].cursor.emit(); err != nil {
			return err
		}
		if open[0].at = open[0].cursor.next(); open[0].at == nil {
			heap.Pop(&open)
		} else {
			heap.Fix(&open, 0)
		}
	}
	return nil
}

func (v *View) runs(from, to tai.Time, wanted func(*segment) bool) (runs []run, perSegment map[*segment]int) {
	perSegment = map[*segment]int{}
	for _, s := range v.segments {
		if !wanted(s) {
			continue
		}
		for i, g := range s.Groups {
			if g.overlaps(from, to) {
				runs = append(runs, run{s, i, place{time: tai.Time(g.First), received: tai.Time(g.Received)}})
				perSegment[s]++
			}
		}
	}
	slices.SortFunc(runs, func(a, b run) int { return cmp.Or(a.first.compare(&b.first), a.group-b.group) })
	return runs, perSegment
}
